"""The search's entry point."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wildtype._base.arrays import Bools, Ints
from wildtype._model.options import Kind
from wildtype._model.problem import Problem
from wildtype._solvers.budget import Budget
from wildtype._solvers.cuts import no_cuts
from wildtype._solvers.search.compiling import Interrupted, compile_ahead
from wildtype._solvers.search.dynamic import policy_tree, search_policies
from wildtype._solvers.search.endings import sequence_tree
from wildtype._solvers.search.kernels import policies
from wildtype._solvers.search.local_search import LocalSearch
from wildtype._solvers.search.state import Found, State
from wildtype._solvers.search.static import search_sequences


def search(
    problem: Problem, budget: Budget, cuts: Bools, starts: Sequence[Ints] = (), floor: float = -1.0
) -> Found:
    """The best plan that is not cut, and a bound on all such plans.

    It climbs from `starts`, which may be cut. It looks only for plans better than `floor`.
    """
    state = State(problem, budget, cuts, floor)
    with state.crew, suppress(Interrupted):
        for choice in (problem.default_choice(), *starts):
            state.offer(choice)
        if problem.kind == "static":
            return search_sequences(state)
        if budget.threads > 1:
            compile_ahead(policies.explore, problem.kind, state.dtype.__name__)
        if problem.kind == "timed":
            starts = [*starts, *_simpler_plans(state)]
        return search_policies(state, starts)
    return state.found()


def warm_up(problem: Problem, budget: Budget) -> None:
    """Compile or load, off the clock, the kernels that a search of this problem may need."""
    state = State(problem, budget, no_cuts(problem))
    with state.crew, suppress(Interrupted):
        LocalSearch(state, problem)
        sequence_tree(state, problem) if problem.kind == "static" else policy_tree(state)


def _simpler_plans(state: State) -> list[Ints]:
    """A good policy and a good sequence. A timed policy that starts from them is never worse."""
    problem = state.problem
    plans: list[Ints] = []
    if len(problem.scenarios) == 1 and not problem.options.max_drugs:
        return []
    kinds: list[Kind] = ["dynamic"] if problem.options.allow else ["dynamic", "static"]
    for kind in kinds:
        simpler = problem.varied(kind=kind)
        budget = state.budget.part(state.budget.remaining() / 3, listener=state.relay)
        if kind == "dynamic" and budget.effort != "quick":
            budget = replace(budget, effort="plan-only")
        found = search(simpler, budget, no_cuts(simpler), floor=state.value if plans else -1.0)
        if found.choice is not None:
            timed = found.choice[simpler.slots].ravel()
            permitted = problem.choices[np.arange(len(timed)), timed]
            plans.append(np.where(permitted, timed, problem.no_drug))
            state.offer(plans[-1])
    return plans
