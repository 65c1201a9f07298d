import itertools
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from reference import plain_cvar
from scipy import stats

import wildtype as wt
from wildtype._analysis.validation.optimality import value_at_edge
from wildtype._base.errors import naming_flags
from wildtype._base.risk import Risk

RATES = wt.generate(loci=3, drugs=4, noise=0.2, seed=1)
PROBLEM = {"start": "011", "steps": 3, "scenarios": 100, "fresh_scenarios": 400}
NOTHING = {"splits": 0, "resamples": 0, "replications": 0, "cells": 0}
LITTLE = {"splits": 3, "resamples": 40, "replications": 3, "cells": 3}
CHECKS = {"held_out", "bootstrap", "optimality", "measure_next"}


def run(data=RATES, **options):
    return wt.validate(data, **PROBLEM | LITTLE | {"threads": 1} | options)


def only(data=RATES, **options):
    return run(data, **NOTHING | options)


def slope(rng, drugs=1, loci=3, replicates=12, noise=0.05):
    """[drug, genotype, replicate]: each mutation costs 1 under every drug."""
    means = -np.bitwise_count(np.arange(2**loci)).astype(float)
    return means[:, None] + noise * rng.normal(size=(drugs, 2**loci, replicates))


def as_rates(table):
    return wt.GrowthRates.from_array([f"D{drug}" for drug in range(len(table))], table)


@pytest.fixture(scope="module")
def validation():
    return run()


def test_the_plan_is_the_one_that_plan_gives(validation):
    result = wt.plan(RATES, **PROBLEM, compare=False)
    assert (validation.plan, validation.out_of_sample) == (result.plan, result.out_of_sample)
    given = wt.validate(RATES, result, **LITTLE)
    assert given.plan_given
    assert all(getattr(given, name) == getattr(validation, name) for name in CHECKS)


def test_threads_change_nothing_and_the_seed_does(validation):
    assert all(getattr(run(threads=3), name) == getattr(validation, name) for name in CHECKS)
    assert only(splits=3, seed=1).held_out != validation.held_out


def test_it_is_saved_shown_and_tabled(validation, tmp_path):
    validation.save(tmp_path / "validation.json")
    assert wt.load(tmp_path / "validation.json") == validation
    assert "of 3 splits" in str(validation)
    sizes = {"splits": 3, "resamples": 40, "replications": 3, "cells": 3}
    assert {name: len(validation.to_dataframe(name)) for name in sizes} == sizes
    summary = validation.to_dataframe().set_index("quantity")
    assert summary.low["corrected_objective"] == validation.bootstrap.objective.interval[0]
    with pytest.raises(wt.InputError, match="Did you mean 'splits'"):
        validation.to_dataframe("split")


@pytest.mark.parametrize("kind", ["static", "dynamic", "timed"])
def test_a_plainly_best_drug_always_comes_back_and_holds_up(kind):
    table = slope(np.random.default_rng(0), drugs=2)
    table[1] *= -1
    result = run(as_rates(table), kind=kind, steps=2)
    held = result.held_out
    assert (held.same_plan, held.agreement) == (1, 1)
    assert held.held_out.objective == pytest.approx(1)
    assert result.bootstrap.objective.interval == pytest.approx((1, 1))
    assert (result.optimality.verdict, result.measure_next) == ("enough", ())


def test_a_plan_fitted_to_pure_noise_fails_on_held_out_replicates():
    # Under every drug the wild type is the fitter of the two exactly half of the time.
    table = np.random.default_rng(0).normal(size=(40, 2, 8))
    result = only(as_rates(table), start="1", steps=1, alpha=1, splits=20, resamples=100)
    assert result.held_out.planned.mean > 0.85
    assert result.held_out.held_out.mean == pytest.approx(0.5, abs=0.12)
    assert result.held_out.same_plan < 0.5
    assert result.bootstrap.mean.optimism > 0.15


def test_the_interval_covers_a_tail_that_the_replicates_seldom_show():
    # The mutant outgrows the wild type 3% of the time, so the worst 10% average 0.7.
    rng = np.random.default_rng(0)
    distance = np.sqrt(2) * stats.norm.ppf(0.97)
    estimates = []
    for seed in range(30):
        table = rng.normal(size=(1, 2, 12)) + np.array([distance, 0])[:, None]
        options = {"start": "1", "steps": 1, "splits": 2, "resamples": 40, "seed": seed}
        estimates.append(only(as_rates(table), **options).bootstrap.objective)
    assert sum(each.apparent == 1 for each in estimates) >= 5
    assert sum(each.interval[0] <= 0.7 <= each.interval[1] for each in estimates) >= 27


def test_many_replicates_make_the_interval_narrow():
    table = np.random.default_rng(0).normal(size=(1, 2, 1000)) + np.array([1, 0])[:, None]
    options = {"start": "1", "steps": 1, "fresh_scenarios": 2000, "splits": 2, "resamples": 40}
    low, high = only(as_rates(table), **options).bootstrap.mean.interval
    assert low < stats.norm.cdf(1 / np.sqrt(2)) < high < low + 0.1


@pytest.mark.parametrize("weight", [0, 0.4])
def test_a_fixed_edge_removes_the_upward_bias_of_a_sample_cvar(weight):
    values, risk = np.array([0.0, 0.3, 0.4, 0.9]), Risk(0.4, weight)
    truth = (1 - weight) * plain_cvar(values, 0.4) + weight * values.mean()
    samples = np.array(list(itertools.product(values, repeat=4)))
    assert np.mean([risk(sample) for sample in samples]) > truth + 0.02
    means = [np.mean([value_at_edge(s, risk, edge) for s in samples]) for edge in (*values, 0.6)]
    assert max(means) == pytest.approx(truth)


def test_the_bound_covers_the_true_gap_of_a_poor_plan():
    large = PROBLEM | {"scenarios": 20_000}
    best = wt.plan(RATES, **large, top=4, compare=False)
    poor = wt.evaluate(RATES, best.alternatives[-1].plan, **large)
    gap = best.objective - poor.objective
    assert gap > 0.02
    checks = NOTHING | {"replications": 10, "scenarios": 500, "fresh_scenarios": 2000}
    found = wt.validate(RATES, poor, **checks).optimality
    assert gap <= found.bound < gap + 0.05
    assert found.verdict == "more_scenarios"


def test_the_bound_rests_on_upper_bounds_when_the_searches_are_cut_short():
    found = only(replications=3, method="enumerate", time_limit=1e-9)
    assert [each.upper_bound for each in found.optimality.replications] == [1, 1, 1]
    assert found.optimality.bound >= 1 - found.out_of_sample.cvar - 0.05
    assert found.optimality.bound > found.optimality.sampling
    assert "unproven" in str(found)


@pytest.mark.parametrize("kind", ["static", "dynamic"])
@pytest.mark.parametrize("genotype", ["111", "101", "010", "000"])
def test_a_planted_noisy_cell_is_ranked_first(kind, genotype):
    rng = np.random.default_rng(0)
    table = slope(rng, drugs=2, noise=0.2)
    table[1] *= -1
    table[0, int(genotype, 2)] += 1.5 * stats.norm.ppf(np.linspace(0.04, 0.96, 12))
    # Far noisier, but under a drug that the plan never gives.
    table[1, 0] += 5 * rng.normal(size=12)
    cells = only(as_rates(table), start="111", kind=kind, cells=2).measure_next
    assert (cells[0].drug, cells[0].genotype) == ("D0", genotype)
    assert cells[0].cost_ci[0] > 0


def test_a_cell_costs_what_evaluating_without_its_spread_gains(validation):
    for cell in validation.measure_next:
        table = RATES.values.reshape(4, 8, 12).copy()
        table[RATES.drugs.index(cell.drug), int(cell.genotype, 2)] = cell.median
        steady = wt.evaluate(wt.GrowthRates.from_array(RATES.drugs, table), validation)
        assert cell.cost == pytest.approx(steady.out_of_sample.cvar - validation.out_of_sample.cvar)


@pytest.mark.parametrize(
    ("options", "skipped"),
    [
        ({"noise": "none"}, {"optimality", "measure_next"}),
        ({"noise": "per-step"}, {"optimality"}),
        ({"mean_weight": 0.5, "model": "epm", "exclude": "A"}, set()),
        ({"start": "011:0.7,111:0.3", "target": "000,100", "max_drugs": 2}, set()),
        ({"start": "000", "pauses": False}, set()),
        ({"kind": "dynamic", "allow": {"011": ["B"]}}, set()),
        ({"start": "111", "steps": 1}, set()),
        ({"start": "000"}, set()),
        ({"draws": "predictive"}, set()),
        ({"goal": "low-growth", "kind": "dynamic"}, set()),
        ({"start": "uniform", "avoid": "111", "last_drug": "B", "moves_per_step": "peak"}, set()),
    ],
)
def test_each_kind_of_problem_is_checked_or_says_why_not(options, skipped):
    result = run(**options)
    assert set(result.skipped) == {name for name in CHECKS if getattr(result, name) is None}
    assert set(result.skipped) == skipped
    assert all(reason in str(result) for reason in result.skipped.values())
    for split in result.held_out.splits:
        again = wt.evaluate(RATES, replace(result, plan=split.plan))
        scores = again.in_sample if options.get("noise") == "none" else again.out_of_sample
        assert split.pooled.mean == pytest.approx(scores.mean)
        assert len(split.plan.drugs) <= options.get("max_drugs", 4)


def test_a_mean_and_an_sd_cannot_be_split_but_can_be_ranked():
    means = wt.GrowthRates.from_array(["A"], slope(np.random.default_rng(0), replicates=1))
    result = run(replace(means, sd=np.where(np.arange(8) == 0, 1.0, 0.01)[None]))
    assert set(result.skipped) == {"held_out", "bootstrap"}
    assert "a mean and an SD" in result.skipped["bootstrap"]
    assert (result.measure_next[0].genotype, result.measure_next[0].replicates) == ("000", None)


def test_lone_replicates_are_declared():
    table = slope(np.random.default_rng(0))
    assert "one replicate" in run(as_rates(table[:, :, :1])).skipped["held_out"]
    table[0, :3, 1:] = np.nan
    table[0, 3, 2:] = np.nan
    text = str(run(as_rates(table)))
    assert "only one replicate, 3 of the 8 cells" in text
    assert "fewer than 6 replicates, 1 of the 8 cells" in text


@pytest.mark.parametrize(
    ("replicates", "options", "warned"),
    [
        (3, {}, True),
        (19, {}, True),
        (20, {}, False),
        (20, {"alpha": 0.05}, True),
        (3, {"alpha": 1}, False),
        (3, {"noise": "none"}, False),
        (3, {"splits": 0, "resamples": 40}, False),
    ],
)
def test_a_tail_too_rare_for_the_held_out_replicates_is_declared(replicates, options, warned):
    rates = as_rates(slope(np.random.default_rng(0), replicates=replicates))
    notes = only(rates, **{"splits": 2} | options).notes
    assert any("So few held-out replicates" in note for note in notes) == warned


def test_the_note_counts_the_replicates_that_are_really_held_out():
    # Half of the 21 would be enough, but two of the three experiments go to planning.
    table = slope(np.random.default_rng(0), drugs=2, replicates=21)
    result = only(wt.GrowthRates.from_array(["A", "B"], table, experiments="abc" * 7), splits=2)
    assert result.held_out.replicates == 7
    assert any("So few held-out replicates" in note for note in result.notes)


@pytest.mark.parametrize("replicates", [2, 3])
def test_the_note_speaks_of_both_draws_only_if_both_were_tried(replicates):
    result = only(as_rates(slope(np.random.default_rng(0), replicates=replicates)), splits=2)
    [note] = (note for note in result.notes if "So few held-out replicates" in note)
    assert ("either kind of draw" in note) == (result.other_draws is not None) == (replicates == 3)


def test_a_scenario_file_gets_no_check(tmp_path):
    wt.export(RATES, tmp_path / "scenarios.npz", scenarios=20)
    result = wt.validate(tmp_path / "scenarios.npz", start="011", steps=3)
    assert all(".npz" in result.skipped[name] for name in CHECKS)


def test_an_interrupt_keeps_the_finished_checks(validation):
    def interrupt_once(text):
        if text == "resample 1 of 4000":
            signal.raise_signal(signal.SIGINT)

    result = run(progress=interrupt_once, resamples=4000)
    assert (result.status, result.held_out) == ("interrupted", validation.held_out)
    assert "Interrupted" in result.skipped["optimality"]
    assert "Interrupted" in result.skipped["measure_next"]


def test_a_plan_from_other_data_is_flagged(validation):
    other = wt.generate(loci=3, drugs=4, seed=2)
    assert "made from other data" in wt.validate(other, validation, **NOTHING).notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": None}, "--start and --steps"),
        ({"splits": 1}, "at least 2, or 0"),
        ({"splits": 10**9}, "1,?000"),
        ({"resamples": 10**9}, "10,?000"),
        ({"replications": 10**9}, "1,?000"),
        ({"cells": 10**9}, "1,?000"),
        ({"resamples": 10}, "at least 40"),
        ({"cells": -1}, "cells must be"),
        ({"method": "milp"}, "too slow"),
        ({"reach": 0.5}, "Unknown option"),
    ],
)
def test_bad_options_are_refused(options, message):
    with naming_flags(), pytest.raises(wt.InputError, match=message):
        run(**options)


def test_a_plan_that_breaks_the_limits_is_refused():
    given = wt.evaluate(RATES, ["A", "B"], **PROBLEM)
    with pytest.raises(wt.InputError, match="breaks this problem's limits"):
        wt.validate(RATES, given, max_drugs=1)


def test_the_interval_can_do_without_the_splits(validation):
    alone = run(splits=0)
    assert set(alone.skipped) == {"held_out"}
    assert alone.bootstrap.objective.resampled == validation.bootstrap.objective.resampled
    assert alone.bootstrap.objective.optimism == 0


def test_a_stop_event_acts_as_ctrl_c():
    stop = threading.Event()
    result = only(splits=1000, stop=stop, progress=lambda text: "split 2 " in text and stop.set())
    assert result.status == "interrupted"
    assert 2 <= len(result.held_out.splits) < 1000


def test_both_kinds_of_draw_are_tried_on_the_same_splits(validation):
    predictive = only(splits=3, draws="predictive")
    assert (validation.held_out.draws, validation.other_draws.draws) == ("replicates", "predictive")
    assert predictive.held_out.held_out == validation.other_draws.held_out
    assert predictive.other_draws.planned == validation.held_out.planned
    assert predictive.held_out.planned == predictive.held_out.predictive
    assert f"delivered {validation.other_draws.held_out.objective:.1%}" in str(validation)


def test_one_held_out_replicate_gets_its_tail_from_all_the_splits():
    table = np.random.default_rng(0).normal(size=(4, 2, 3))
    held = only(as_rates(table), start="1", steps=1, splits=10).held_out
    each = [split.held_out.objective for split in held.splits]
    assert held.single
    assert (held.held_out.objective, held.held_out.mean) == pytest.approx(
        (min(each), np.mean(each))
    )
    assert only(as_rates(table[..., :2]), start="1", steps=1, splits=2).other_draws is None


def test_whole_experiments_are_held_out():
    # Each drug leads to the wild type on one day, and away from it on the other.
    table = slope(np.random.default_rng(0), drugs=2, replicates=4) * [1, 1, -1, -1]
    table[1] *= -1
    result = run(wt.GrowthRates.from_array(["A", "B"], table, experiments="aabb"), steps=2)
    held = result.held_out
    assert held.experiments
    assert (held.planned.mean, held.held_out.mean) == pytest.approx((1, 0))
    assert set(result.skipped) == {"bootstrap"}


@pytest.mark.parametrize("draws", ["replicates", "predictive"])
def test_a_noisy_cell_is_found_among_experiments_that_ran_warm_and_cold(draws):
    table = slope(np.random.default_rng(0)) + np.repeat([5, 10, 15], 4)
    table[0, 0] += np.tile([-1.5, -0.1, 0.1, 1.5], 3)
    rates = wt.GrowthRates.from_array(["A"], table, experiments=np.repeat(list("abc"), 4))
    cell = only(rates, cells=1, draws=draws).measure_next[0]
    assert (cell.genotype, cell.cost > 0.5) == ("000", True)


def test_an_assumed_sd_lets_single_rates_be_ranked():
    rates = as_rates(slope(np.random.default_rng(0), replicates=1))
    result = run(rates, assume_sd=0.5)
    assert set(result.skipped) == {"held_out", "bootstrap"}
    assert result.measure_next[0].sd == 0.5


def test_low_growth_is_checked_in_growth_rates():
    small, large = (
        run(replace(RATES, values=RATES.values * unit), goal="low-growth") for unit in (1, 64)
    )
    estimate, gap = small.bootstrap.objective, small.optimality
    assert estimate.apparent == pytest.approx(small.out_of_sample.cvar)
    assert estimate.apparent > small.bootstrap.mean.apparent
    assert estimate.interval[1] - estimate.optimism == pytest.approx(max(estimate.resampled), 0.01)
    assert all(each.upper_bound <= each.best_found <= each.plan_value for each in gap.replications)
    assert large.optimality.bound == pytest.approx(64 * gap.bound)
    assert large.measure_next[0].cost == pytest.approx(64 * small.measure_next[0].cost)
    assert large.held_out.held_out.mean == pytest.approx(64 * small.held_out.held_out.mean)


@pytest.mark.parametrize("kind", ["static", "dynamic"])
def test_a_landscape_that_is_cut_down_names_its_cells_rightly(kind):
    table = slope(np.random.default_rng(0), loci=7, replicates=4)
    table[0, 0b0100000] += [-3, 0, 0, 3]
    result = run(as_rates(table), start="1100000", steps=2, kind=kind)
    assert not result.skipped
    assert result.measure_next[0].genotype == "0100000"
