"""What `validate` returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from wildtype._analysis.result import Evaluation
from wildtype._analysis.validation.options import ValidationOptions
from wildtype._base.errors import unknown
from wildtype._model.goals import Interval
from wildtype._model.options import DrawsName
from wildtype._model.plans import Plan
from wildtype._solvers.options import MethodOptions

if TYPE_CHECKING:
    import pandas as pd

Rows = list[dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Value:
    """A plan's chance of success or its growth rate, on scenarios from some of the replicates."""

    objective: float
    """The problem's own measure: the CVaR, the mean or their blend."""
    mean: float

    def _named(self, prefix: str) -> dict[str, float]:
        return {f"{prefix}_{name}": number for name, number in vars(self).items()}


@dataclass(frozen=True, kw_only=True)
class Split:
    """The plan made from a random half of the replicates or experiments, and how it does."""

    plan: Plan
    planned: Value
    """On fresh scenarios from the half that it was made from, drawn as in planning."""
    predictive: Value | None = None
    """On predictive scenarios from that half, if it gives any."""
    held_out: Value
    """On scenarios that pick among the replicates of the other half."""
    pooled: Value
    """On scenarios from all the replicates, drawn as in planning."""
    same_plan: bool
    """Whether it agrees with the validated plan at every step or genotype that both use."""
    agreement: float
    """The share of the validated plan's doses at which this one gives the same drug."""


@dataclass(frozen=True, kw_only=True)
class HeldOut:
    """Planning on half of the replicates and scoring on the rest: averages over the splits."""

    draws: DrawsName = "replicates"
    """The kind of draw that the splits planned with."""
    planned: Value
    predictive: Value | None = None
    held_out: Value
    replicates: float | None = None
    """How many replicates of a typical cell were held out: the median, in the first split."""
    single: bool = False
    """Whether most cells held out one replicate. A split then has no tail of its own, so
    `held_out` is taken over the outcomes of all the splits together."""
    experiments: bool = False
    """Whether whole experiments were held out."""
    same_plan: float
    """The share of splits in which the validated plan came back."""
    agreement: float
    splits: tuple[Split, ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What the plan would achieve if every cell had been measured without end."""

    apparent: float
    """On fresh scenarios from the replicates at hand."""
    corrected: float
    """The median of `resampled`."""
    optimism: float
    """How much better the splits' plans did on their own half than on all the replicates."""
    interval: Interval
    """The middle 95% of `resampled`, with its worse end moved out by `optimism`."""
    resampled: tuple[float, ...] = field(repr=False)
    """The plan's value under each draw of the distributions behind the replicates."""


@dataclass(frozen=True, kw_only=True)
class Bootstrap:
    """The uncertainty that comes from having few replicates."""

    objective: Estimate
    mean: Estimate


@dataclass(frozen=True, kw_only=True)
class Replication:
    """The problem solved again on an independent sample of scenarios."""

    upper_bound: float
    """No plan does better there. Where lower is better, it lies below the other two."""
    best_found: float
    plan_value: float
    """The validated plan's value there, with its tail's edge fixed beforehand."""


@dataclass(frozen=True, kw_only=True)
class OptimalityGap:
    """How far the plan is from the best one for all the scenarios that the data allow."""

    bound: float
    """With 95% confidence, no plan's objective is better by more."""
    sampling: float
    """What the bound would be if the best plan found in each replication were proven best."""
    verdict: Literal["enough", "more_scenarios", "unproven"]
    """`bound` is within 1 point; or else `sampling` is not; or else only proof is lacking."""
    replications: tuple[Replication, ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Cell:
    """A drug and a genotype, and what the plan would gain if their rate kept to its median."""

    drug: str
    genotype: str
    """As a bit string."""
    replicates: int | None
    """None for data given as a mean and an SD."""
    median: float
    sd: float
    cost: float
    """The gain in the objective."""
    cost_ci: Interval
    """A 95% interval for the error of sampling scenarios."""
    mean_cost: float
    """The gain in the mean."""


@dataclass(frozen=True, kw_only=True)
class Validation(Evaluation):
    """A plan and four checks of it. A check that was not made is None, and `skipped` says why."""

    type: Literal["validation"] = field(default="validation", repr=False)
    status: Literal["complete", "interrupted"]
    held_out: HeldOut | None
    other_draws: HeldOut | None = None
    """The same splits, planned with the other kind of draw, if half of the data has a spread."""
    bootstrap: Bootstrap | None
    optimality: OptimalityGap | None
    measure_next: tuple[Cell, ...] | None
    """The costliest first."""
    skipped: Mapping[str, str]
    """The reason for each check that is None, by the name of its field."""
    plan_given: bool
    """Whether the plan came from an earlier result, rather than being found here."""
    seconds: float
    options: ValidationOptions
    method: MethodOptions

    def to_dataframe(self, table: str = "summary") -> "pd.DataFrame":
        """One of the tables "summary", "splits", "resamples", "replications" and "cells"."""
        import pandas as pd

        tables: dict[str, Callable[[], Rows]] = {
            "summary": self._summary,
            "splits": self._splits,
            "resamples": self._resamples,
            "replications": self._replications,
            "cells": self._cells,
        }
        if table not in tables:
            raise unknown("table", table, tables)
        return pd.DataFrame(tables[table]())

    def _summary(self) -> Rows:
        def row(quantity: str, value: float, *ends: float) -> dict[str, Any]:
            low, high = ends or (None, None)
            return {"quantity": quantity, "value": value, "low": low, "high": high}

        rows = [row("objective", self.objective)]
        if held := self.held_out:
            numbers = held.planned._named("planned") | held.held_out._named("held_out")
            numbers |= {"same_plan": held.same_plan, "agreement": held.agreement}
            numbers |= held.predictive._named("predictive") if held.predictive else {}
            if other := self.other_draws:
                numbers |= other.planned._named("other_draws_planned")
                numbers |= other.held_out._named("other_draws_held_out")
            rows += [row(name, value) for name, value in numbers.items()]
        if self.bootstrap:
            for name, estimate in vars(self.bootstrap).items():
                rows.append(row(f"apparent_{name}", estimate.apparent))
                rows.append(row(f"corrected_{name}", estimate.corrected, *estimate.interval))
        if self.optimality:
            rows.append(row("gap_bound", self.optimality.bound))
        return rows

    def _splits(self) -> Rows:
        other = self.other_draws
        return [
            {
                "plan": split.plan._line(self.genotypes),
                "same_plan": split.same_plan,
                "agreement": split.agreement,
                **split.planned._named("planned"),
                **split.held_out._named("held_out"),
                **split.pooled._named("pooled"),
                **(split.predictive._named("predictive") if split.predictive else {}),
                **(other.splits[n].held_out._named("other_draws_held_out") if other else {}),
            }
            for n, split in enumerate(self.held_out.splits if self.held_out else ())
        ]

    def _resamples(self) -> Rows:
        if not self.bootstrap:
            return []
        pairs = zip(self.bootstrap.objective.resampled, self.bootstrap.mean.resampled, strict=True)
        return [{"objective": objective, "mean": mean} for objective, mean in pairs]

    def _replications(self) -> Rows:
        return [vars(each) for each in self.optimality.replications] if self.optimality else []

    def _cells(self) -> Rows:
        rows = []
        for cell in self.measure_next or ():
            row = dict(vars(cell))
            row["cost_low"], row["cost_high"] = row.pop("cost_ci")
            rows.append(row)
        return rows
