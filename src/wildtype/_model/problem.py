"""The one problem type that every solver takes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypedDict, Unpack

import numpy as np

from wildtype._base.arrays import Bools, Floats, Ints
from wildtype._base.risk import Risk
from wildtype._data.rates import Data
from wildtype._model.goals import Scale
from wildtype._model.options import Kind, ProblemOptions
from wildtype._model.region import Region
from wildtype._model.scenarios import NEVER, Scenarios


class Variation(TypedDict, total=False):
    """The options that can change while the scenarios stay as they are."""

    steps: int
    kind: Kind
    alpha: float
    mean_weight: float
    max_drugs: int | None
    pauses: bool
    drugs: None
    allow: None


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose one action per slot, to maximise the risk measure of the outcome.

    The outcome is what the steps earn, plus the worth of the genotype at the end: for the
    paper's goal, the chance of ending at a target. A genotype here is a place of `region`.

    An action is an index into `drugs`, or `no_drug`. A slot is a step (static), a genotype
    (dynamic), or step * genotypes + genotype (timed). A `choice` is an array of one action
    per slot.
    """

    data: Data
    options: ProblemOptions
    drugs: tuple[str, ...]
    """The drugs that the options leave, in the data's order."""
    scenarios: Scenarios
    start: Floats
    """[genotype]: the starting population, summing to 1."""
    worth: Floats
    """[genotype]: what it adds to the outcome to be there when the whole treatment ends."""
    allowed: Bools
    """[genotype, drug]."""
    region: Region
    scale: Scale
    """Turns an outcome into the value that users see."""
    built_from: ProblemOptions
    """The options that chose the region and drew the scenarios, before any were `varied`."""

    @property
    def kind(self) -> Kind:
        return self.options.kind

    @property
    def steps(self) -> int:
        """The steps that a plan chooses, which are all but that of a fixed last drug."""
        return self.options.steps - (self.options.last_drug is not None)

    @cached_property
    def target(self) -> Bools:
        """[genotype]: where the outcome may be above 0 after the steps that a plan chooses."""
        if self.scenarios.reward is not None:
            return np.ones(len(self.start), dtype=bool)
        final = self.scenarios.final
        return self.worth > 0 if final is None else np.asarray(final.any(axis=1))

    @property
    def no_drug(self) -> int:
        """The action that leaves the population as it is."""
        return len(self.drugs)

    @property
    def risk(self) -> Risk:
        return self.options.risk

    def varied(self, **options: Unpack[Variation]) -> "Problem":
        """The same scenarios with other options.

        `steps` counts as the property does, and may not grow, as the region fits the steps.
        """
        if "steps" in options:
            options["steps"] += self.options.steps - self.steps
        return self._twin(options=replace(self.options, **options))

    def on(self, which: Ints) -> "Problem":
        """The same problem on some of the scenarios. The same slots are relevant in it."""
        return self._twin(scenarios=self.scenarios.take(which))

    def _twin(self, **fields: Any) -> "Problem":
        other = replace(self, **fields)
        for name in ("target", "support", "from_start", "to_target"):
            other.__dict__[name] = getattr(self, name)
        return other

    @cached_property
    def slots(self) -> Ints:
        """[step, genotype]: the slot whose action applies. `choice[slots]` is the action."""
        step, genotype = np.indices((self.steps, len(self.start)))
        timed = step * len(self.start) + genotype
        return {"static": step, "dynamic": genotype, "timed": timed}[self.kind]

    @cached_property
    def choices(self) -> Bools:
        """[slot, action]: what a plan may do. A policy pauses where that is sure to be best."""
        pauses = self.options.pauses
        if self.kind == "static":
            return np.tile(np.append(self.allowed.all(axis=0), pauses), (self.steps, 1))
        resting = self.target & pauses & (self.scenarios.final is None)
        drugs = self.allowed & ~resting[:, None]
        actions = np.column_stack([drugs, np.full(len(drugs), pauses)])
        return np.tile(actions, (self.steps if self.kind == "timed" else 1, 1))

    def permits(self, choice: Ints) -> bool:
        """Whether a plan keeps to the allowed actions and the limit on distinct drugs."""
        distinct = len(set(choice.tolist()) - {self.no_drug})
        return bool(self.choices[np.arange(len(choice)), choice].all()) and distinct <= (
            self.options.max_drugs or distinct
        )

    def default_choice(self) -> Ints:
        """A plan that is always permitted: no drug, or else the first allowed one."""
        if self.options.pauses:
            return np.full(len(self.choices), self.no_drug)
        return np.asarray(self.choices.argmax(axis=1))

    @cached_property
    def support(self) -> Bools:
        """[drug, genotype, move]: whether some scenario makes this move."""
        return np.asarray(self.scenarios.entries != NEVER)

    @cached_property
    def _edges(self) -> tuple[Ints, Ints]:
        genotype, move = np.nonzero((self.support & self.allowed.T[:, :, None]).any(axis=0))
        return genotype, self.scenarios.moves[genotype, move]

    def distances(self, origin: Bools, backward: bool = False) -> Floats:
        """[genotype]: the fewest moves from `origin`, or to it, that any scenarios allow."""
        tails, heads = self._edges[::-1] if backward else self._edges
        distance = np.where(origin, 0.0, np.inf)
        level = 0
        while (found := heads[(distance[tails] == level) & np.isinf(distance[heads])]).size:
            level += 1
            distance[found] = level
        return distance

    @cached_property
    def from_start(self) -> Floats:
        """[genotype]: no plan gets there in fewer steps, in any scenario. Infinite if never."""
        return self.distances(self.start > 0)

    @cached_property
    def to_target(self) -> Floats:
        """[genotype]: no plan gets from there to a target in fewer steps. Infinite if never."""
        return self.distances(self.target, backward=True)

    @property
    def steps_needed(self) -> float:
        """No plan reaches a target in fewer steps. Infinite if none ever does."""
        needed = float(self.from_start[self.target].min(initial=np.inf))
        if needed > self.steps and self.region.has_sink:
            # A way that leaves the region may be shorter than any inside it, but not short enough.
            nearest = self.region.to_target[self.region.from_start == 0].min()
            return float(max(nearest - (self.options.steps - self.steps), self.steps + 1))
        return needed

    @property
    def shortest_length(self) -> int:
        """The shortest length worth solving, from 1 to `steps`."""
        return int(np.clip(self.steps_needed, 1, self.steps))

    @cached_property
    def relevant(self) -> Bools:
        """[step, genotype]: where a population may be, with time left to reach a target."""
        step = np.arange(self.steps)[:, None]
        return (self.from_start <= step) & (self.to_target <= self.steps - step)
