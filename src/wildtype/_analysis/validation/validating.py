"""`validate`: find or take a plan, and run each check that the data allow."""

import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any, TypeVar, Unpack

from wildtype._analysis import scoring, solving
from wildtype._analysis.evaluating import GivenPlan, given_plan
from wildtype._analysis.recording import evaluation_fields
from wildtype._analysis.validation.bootstrap import bootstrap
from wildtype._analysis.validation.cells import costliest_cells
from wildtype._analysis.validation.held_out import cell_experiments, cell_sizes, hold_out
from wildtype._analysis.validation.optimality import optimality_gap
from wildtype._analysis.validation.options import ValidateKeywords, ValidationOptions
from wildtype._analysis.validation.result import Bootstrap, HeldOut, Validation
from wildtype._analysis.validation.trials import Trials, Unavailable, search_budget
from wildtype._base.arrays import Ints
from wildtype._base.errors import InputError
from wildtype._base.interrupts import catch_interrupt, nothing_to_keep
from wildtype._base.options import with_keywords
from wildtype._base.risk import tail_name
from wildtype._data.names import counted
from wildtype._data.reader import Readable, read
from wildtype._model.build import build_problem
from wildtype._model.noise import noise_of
from wildtype._model.options import ProblemOptions, Start
from wildtype._model.plans import Plan, to_choice
from wildtype._model.problem import Problem
from wildtype._solvers.options import MethodOptions

T = TypeVar("T")

_FEW_REPLICATES = 6


@with_keywords
def validate(
    data: Readable,
    plan: GivenPlan | None = None,
    *,
    start: Start | None = None,
    steps: int | None = None,
    progress: Callable[[str], None] | None = None,
    stop: threading.Event | None = None,
    **options: Unpack[ValidateKeywords],
) -> Validation:
    """Check how far a plan can be trusted, given that the data are only a few replicates.

    Ctrl-C returns the checks made so far, with status "interrupted". A count of 0 leaves its
    check out.

    Args:
        data: What `read` returns, or anything that it takes.
        plan: A plan in any form that `evaluate` takes. A result's options hold unless others are
            given. Without a plan, give `start` and `steps`, and one is found first.
        progress: Called now and then with a line of text.
        stop: Setting this event, from another thread, acts as Ctrl-C does.
        method: search or enumerate.
        time_limit: Seconds for each search. Without it, each does a small fixed amount of work.

    Returns:
        The plan, its scores and the checks. Print it for the whole answer in words.

    Raises:
        InputError: For bad data, a bad option, or a plan that does not fit the problem.

    Example:
        >>> checked = wt.validate("example", start="0011", steps=2, splits=2, resamples=0, cells=0)
        >>> checked.held_out.draws, checked.other_draws.draws, checked.bootstrap
        ('replicates', 'predictive', None)
    """
    sizes, method = ValidationOptions._of(options), MethodOptions._of(options)
    data, keywords = read(data), {"start": start, "steps": steps, **options}
    if plan is not None:
        plan, keywords, notes = given_plan(data, plan, keywords, limits=True)
    elif start is None or steps is None:
        raise InputError("Give --start and --steps, or a saved result with --plan.")
    if method.method not in ("search", "enumerate"):
        raise InputError(
            f"Validation plans dozens of times, which `--method {method.method}` is too slow for. "
            "Leave it out; a plan made with it can be given with --plan."
        )
    began = time.perf_counter()
    with nullcontext(stop) if stop else catch_interrupt() as interrupt:
        with nothing_to_keep():
            problem = build_problem(data, ProblemOptions._of(keywords))
        if plan is None:
            choice, notes = _found(problem, method, interrupt)
        else:
            choice, notes = _given(problem, plan, notes)
        scored = scoring.score_plans(problem, [choice], interrupt)[0].scored
        trials = Trials(problem, choice, method, interrupt, progress)
        checks = _run_checks(trials, sizes)
        if checks["held_out"] or checks["bootstrap"]:
            notes = (*notes, *_thin_cells(trials, checks["held_out"], checks["bootstrap"]))
        return Validation(
            **evaluation_fields(problem, choice, scored),
            **checks,
            notes=notes,
            status="interrupted" if interrupt.is_set() else "complete",
            plan_given=plan is not None,
            seconds=time.perf_counter() - began,
            options=sizes,
            method=method,
        )


def _found(
    problem: Problem, method: MethodOptions, interrupt: threading.Event
) -> tuple[Ints, tuple[str, ...]]:
    best = solving.best_plan(problem, method, search_budget(method, interrupt))
    if best.status == "optimal":
        return best.choice, best.notes
    return best.choice, (
        *best.notes,
        "This is the best plan that a short search found, and is not proven best. To check one "
        "from `wildtype plan`, save it with --out and give it with --plan.",
    )


def _given(problem: Problem, plan: Plan, notes: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
    choice = to_choice(problem, plan)
    if not problem.permits(choice):
        raise InputError("The plan breaks this problem's limits on drugs or pauses.")
    low = (
        "If none of these replicates helped to choose it, the interval's lower end is "
        "needlessly low."
    )
    return choice, tuple(f"{note} {low}" for note in notes)


def _run_checks(trials: Trials, sizes: ValidationOptions) -> dict[str, Any]:
    """The four checks and `skipped`, as fields of a Validation."""
    skipped: dict[str, str] = {}

    def run(name: str, option: str, check: Callable[[Trials, int], T]) -> T | None:
        try:
            if count := sizes[option]:
                return check(trials, count)
            skipped[name] = f"Left out, by `--{option} 0`."
        except Unavailable as reason:
            skipped[name] = str(reason)
        return None

    held, other = run("held_out", "splits", hold_out) or (None, None)
    return {
        "held_out": held,
        "other_draws": other,
        "bootstrap": run("bootstrap", "resamples", partial(bootstrap, held=held)),
        "optimality": run("optimality", "replications", optimality_gap),
        "measure_next": run("measure_next", "cells", costliest_cells),
        "skipped": skipped,
    }


def _thin_cells(trials: Trials, held: HeldOut | None, resampled: Bootstrap | None) -> list[str]:
    """Notes on what the checks cannot show with so few measurements."""
    sizes, notes, risk = cell_sizes(trials.problem, trials.rates), [], trials.problem.risk
    has_tail = noise_of(trials.problem.options).varies and not risk.neutral
    if held and held.replicates and has_tail and held.replicates * risk.alpha < 1:
        luck = ", and may favour either kind of draw by luck" if held.predictive else ""
        notes.append(
            "So few held-out replicates seldom show a rare outcome, such as a failed well. The "
            f"delivered {tail_name(risk.alpha)} therefore tends to flatter a plan{luck}. More "
            "splits cannot mend this, as they share the same replicates."
        )
    if narrow := int((cell_experiments(trials.problem) == 1).sum()):
        notes.append(
            f"Measured in only one experiment, {narrow:,} of the {counted(len(sizes), 'cell')} "
            "are split by replicate. That hides how experiments differ, and flatters the plan."
        )
    if (lone := int((sizes == 1).sum())) and not trials.problem.options.assume_sd:
        notes.append(
            f"With only one replicate, {lone:,} of the {counted(len(sizes), 'cell')} can be "
            "neither split nor resampled. These checks take them as exact, which flatters the plan."
        )
    if (few := int(((sizes > 1) & (sizes < _FEW_REPLICATES)).sum())) and resampled:
        notes.append(
            f"With fewer than {_FEW_REPLICATES} replicates, {few:,} of the "
            f"{counted(len(sizes), 'cell')} say little of their spread, so the interval rests "
            "mostly on taking it to be normal, and its best estimate tends to be too cautious."
        )
    return notes
