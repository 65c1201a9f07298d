"""Plan on half of the replicates or experiments, and score on the other half."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import get_args

import numpy as np

from wildtype._analysis.validation.replicates import halves
from wildtype._analysis.validation.result import HeldOut, Split, Value
from wildtype._analysis.validation.trials import (
    HALF_PLANNING,
    HALVING,
    Trials,
    Unavailable,
    cells_of,
)
from wildtype._base.arrays import Bools, Floats, Ints
from wildtype._data.rates import GrowthRates
from wildtype._model import evaluator
from wildtype._model.build import build_problem
from wildtype._model.draws import has_spread
from wildtype._model.noise import noise_of
from wildtype._model.options import DrawsName
from wildtype._model.plans import to_plan
from wildtype._model.problem import Problem

_POOLED_OUTCOMES = 1000


def _usable(problem: Problem, rates: GrowthRates) -> Bools:
    """[drug, genotype]: the viable cells that a plan may depend on."""
    return cells_of(problem, problem.drugs) & (rates.counts > 0)


def cell_sizes(problem: Problem, rates: GrowthRates) -> Ints:
    """[cell]: the replicates of each viable cell that a plan may depend on."""
    return rates.counts[_usable(problem, rates)]


def cell_experiments(problem: Problem) -> Ints:
    """[cell]: in how many experiments each was measured. Empty for data without experiments."""
    rates = problem.data
    if not isinstance(rates, GrowthRates) or rates.experiments is None:
        return np.zeros(0, dtype=np.intp)
    count, cells = len(rates.experiment_names), np.arange(rates.counts.size)
    pairs = np.unique(cells.repeat(rates.counts.ravel()) * count + rates.experiments)
    return np.bincount(pairs // count, minlength=len(cells))[_usable(problem, rates).ravel()]


def replicated(trials: Trials) -> GrowthRates:
    """The growth rates, if they have replicates to split or resample."""
    if trials.rates.sd is not None:
        raise Unavailable(
            "These data give a mean and an SD for each cell, and this check needs the replicates "
            "themselves."
        )
    if not (cell_sizes(trials.problem, trials.rates) > 1).any():
        raise Unavailable("Every cell has one replicate, and this check needs at least two.")
    return trials.rates


def hold_out(trials: Trials, count: int) -> tuple[HeldOut, HeldOut | None]:
    """Repeat the planning on `count` random halves, with the problem's own draws first.

    The other kind of draw is tried on the same halves, if those have a spread to predict from.
    """
    rates, problem, options = replicated(trials), trials.problem, trials.problem.options
    doses = _doses(problem, trials.choice)
    used = evaluator.decisive_slots(problem, trials.choice)
    seen, unseen = halves(rates, options.seed, (*HALVING, 0))
    varies = noise_of(options).varies
    predicts = varies and has_spread(seen, options)
    others = [name for name in get_args(DrawsName) if predicts and name != options.draws]
    kinds: list[DrawsName] = [options.draws, *others]
    replicates = float(np.median(cell_sizes(problem, unseen)))
    # One measurement a cell is one scenario, which has no tail of its own.
    single = varies and not options.assume_sd and replicates == 1

    def split(index: int) -> list[tuple[Split, Floats]]:
        """For each kind of draw, the split and its held-out outcomes."""
        seen, unseen = halves(rates, options.seed, (*HALVING, index))
        choices, plans, sames = [], [], []
        for kind in kinds:
            half = build_problem(seen, replace(options, draws=kind), (*HALF_PLANNING, index))
            # No warm start: the plan under test has seen the held-out half.
            choices.append(choice := trials.replan(half).choice)
            plans.append(to_plan(half, choice))
            shared, agrees = used & evaluator.decisive_slots(half, choice), choice == trials.choice
            sames.append(bool(agrees[shared].all() if shared.any() else agrees.all()))

        def scores(choices: list[Ints], data: GrowthRates, kind: DrawsName) -> list[Value]:
            outcomes = trials.outcomes(choices, data, kind, rough=kind == "predictive")
            return list(map(trials.value, outcomes))

        stated = {kind: scores(choices, seen, kind) for kind in kinds}
        delivered, splits = trials.outcomes(choices, unseen), []
        for n, (kind, choice, same) in enumerate(zip(kinds, choices, sames, strict=True)):
            agreement = np.average(choice == trials.choice, weights=doses) if doses.any() else same
            made = Split(
                plan=plans[n],
                planned=stated[kind][n],
                predictive=stated["predictive"][n] if predicts else None,
                held_out=trials.value(delivered[n]),
                pooled=scores([choice], rates, kind)[0],
                same_plan=same,
                agreement=float(agreement),
            )
            splits.append((made, delivered[n, :_POOLED_OUTCOMES].copy()))
        return splits

    def summary(kind: DrawsName, results: Sequence[tuple[Split, Floats]]) -> HeldOut:
        splits, outcomes = zip(*results, strict=True)
        delivered = _average([each.held_out for each in splits])
        return HeldOut(
            draws=kind,
            planned=_average([each.planned for each in splits]),
            predictive=_average([each.predictive for each in splits]) if predicts else None,
            held_out=trials.value(np.concatenate(outcomes)) if single else delivered,
            replicates=replicates,
            single=single,
            experiments=bool((cell_experiments(problem) > 1).any()),
            same_plan=fmean(each.same_plan for each in splits),
            agreement=fmean(each.agreement for each in splits),
            splits=splits,
        )

    done = trials.repeat(split, count, "split", least=2)
    own, *other = map(summary, kinds, zip(*done, strict=True))
    return own, other[0] if other else None


def _doses(problem: Problem, choice: Ints) -> Floats:
    """[slot]: how many doses of a drug the plan gives there in an average treatment."""
    present = np.array([flow.sum(axis=1) for flow in evaluator.mean_flows(problem, choice)])
    visits = np.bincount(problem.slots.ravel(), present.ravel(), len(choice))
    return np.where(choice == problem.no_drug, 0.0, visits)


def _average(values: Sequence[Value]) -> Value:
    return Value(
        objective=fmean(value.objective for value in values),
        mean=fmean(value.mean for value in values),
    )
