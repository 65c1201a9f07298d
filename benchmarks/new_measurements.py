"""What plans state and what they deliver on new measurements, with each kind of draw.

    python benchmarks/new_measurements.py [PART ...] [--trials 15] [--steps 6]

Nothing here is a timing. Every trial has its own seed and every search a fixed amount of work,
so a run repeats exactly.
"""

import argparse
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from common import STARTS, header, problem_of, row
from python_calamine import CalamineWorkbook

import wildtype as wt
from wildtype._analysis.estimates import score_fresh
from wildtype._analysis.solving import best_plan
from wildtype._data.named import MIRA2017
from wildtype._model.noise import fresh_outcomes
from wildtype._model.options import ProblemOptions
from wildtype._model.plans import to_choice
from wildtype._model.region import Region
from wildtype._model.sampler import Sampler
from wildtype._model.sampling import FRESH
from wildtype._solvers.budget import Budget
from wildtype._solvers.options import MethodOptions

SIZES = {"steps": 6, "scenarios": 500, "fresh_scenarios": 2000}
KINDS, DRAWS = ("static", "dynamic"), ("replicates", "predictive")
SPLITS = ("rows", 3), ("rows", 6), ("rows", 9), ("cells", 3)
NOISES = "normal", "skewed", "3% fail", "day effects"
DAYS = {2: 2, 3: 3, 6: 3, 48: 12}
"""Over how many days so many replicates are spread."""
NEW_WELLS = 400


def as_rates(values, days=None):
    names = [f"D{drug}" for drug in range(len(values))]
    return wt.GrowthRates.from_array(names, values, experiments=days)


def paper_wells():
    """[drug, genotype, replicate] of the paper's data. Reading would sort each cell's wells."""
    book, genotypes = CalamineWorkbook.from_path(MIRA2017.fetch()), ["0000", *STARTS]
    sheets = (book.get_sheet_by_name(drug).to_python() for drug in wt.read("mira2017").drugs)
    return np.array([[[r[top.index(g)] for r in rows] for g in genotypes] for top, *rows in sheets])


def real_split(wells, by, replicates, seed):
    """Some replicates and the others: whole rows of each drug's sheet, or each cell's own pick."""
    rng = np.random.default_rng([seed, replicates])
    if by == "rows":
        wells = np.array([rng.permutation(sheet, axis=1) for sheet in wells])
    else:
        wells = rng.permuted(np.sort(wells), axis=2)
    return as_rates(wells[..., :replicates]), as_rates(wells[..., replicates:])


def synthetic_experiment(noise, replicates, seed):
    """An experiment on 10 drugs, and many more wells from the same truth."""
    rng = np.random.default_rng([seed, replicates])
    means = wt.generate(noise=0, replicates=1, seed=seed).means[..., None]
    sds = 0.1 * means * np.exp(rng.normal(0, 0.7, (10, 1, 1)) + rng.normal(0, 0.5, means.shape))

    def measure(count, days):
        shape, day = (10, 16, count), np.arange(count) % days
        errors = 1 - rng.exponential(size=shape) if noise == "skewed" else rng.normal(size=shape)
        values = means + sds * errors
        if noise == "3% fail":
            values[rng.random(shape) < 0.03] = 0
        if noise != "day effects":
            return as_rates(values)
        # A day scales all of a drug's rates, and moves each cell by half its SD besides.
        values += sds * rng.normal(0, 0.5, (10, 16, days))[..., day]
        return as_rates(values * rng.lognormal(0, 0.15, (10, 1, days))[..., day], day)

    return measure(replicates, DAYS[replicates]), measure(NEW_WELLS, NEW_WELLS)


def trial(seen, unseen, start, target, seed, kinds=KINDS):
    """[kind, draws planned with, (own replicates, forecast, delivered), (tail, average)]."""
    asked = {**SIZES, "target": f"{target:04b}", "seed": seed}
    problems = [problem_of(seen, f"{start:04b}", **asked, draws=draws) for draws in DRAWS]
    results = []
    for kind in kinds:
        both = [problem.varied(kind=kind) for problem in problems]
        budget = {"effort": "quick", "gap": 0.002, "seconds": 1e6}
        plans = [best_plan(each, MethodOptions(), Budget(**budget)).choice for each in both]
        outcomes = [fresh_outcomes(each, plans) for each in (*both, replace(both[0], data=unseen))]
        results.append([[(both[0].risk(o[n]), o[n].mean()) for o in outcomes] for n in range(2)])
    return results


def compare(label, make, trials, anywhere=False, kinds=KINDS):
    """A row for each kind, from the data sets that `make(seed)` gives and each start in turn.

    `anywhere` takes each genotype in turn as the target. All plans to the wild type end through
    the same few cells, and so share those cells' luck.
    """
    ends = [(seed % 15 + 1, seed % 16 * anywhere) for seed in range(trials)]
    results = [trial(*make(n), end ^ way, end, n, kinds) for n, (way, end) in enumerate(ends)]
    for kind, each in zip(kinds, 100 * np.swapaxes(results, 0, 1), strict=True):
        paper, new = each.mean(axis=0)
        gains = each[:, 1, 2, 0] - each[:, 0, 2, 0]
        errors = each[:, :, 1] - each[:, :, 2]
        row(
            *label,
            kind,
            *(f"{value:.0f}" for value in (*paper[:, 0], *new[1:, 0])),
            *map(with_error, (gains, *errors[..., 0].T, *errors[..., 1].T)),
        )


def with_error(values):
    return f"{values.mean():+.1f} ± {values.std(ddof=1) / len(values) ** 0.5:.1f}"


def comparison_header(*first):
    print("\nThe worst 10% in percent. R is planned on replicates, and P on predictive draws.")
    values = "R states", "R forecast", "R delivers", "P forecast", "P delivers"
    errors = (f"{of} forecast - delivered{what}" for what in ("", ", average") for of in "RP")
    header(*first, "Kind", *values, "P - R delivered", *errors)


def real(trials):
    wells = paper_wells()
    comparison_header("Target", "Split by", "Replicates")
    for target, case in product(("0000", "each"), SPLITS):
        make = partial(real_split, wells, *case)
        compare((target, *case), make, 8 * trials, target == "each", (*KINDS, "timed"))


def synthetic(trials):
    comparison_header("Noise", "Replicates")
    for case in product(NOISES, DAYS):
        compare(case, partial(synthetic_experiment, *case), trials)


def drawn(rates, draws, seed, count=2000):
    """[drug, genotype, scenario]. The simple model is a moderated t with borrowed residuals."""
    if draws != "simple":
        options = ProblemOptions(start="0001", steps=1, draws=draws, seed=seed)
        sampler = Sampler(rates, rates.drugs, options, Region.whole(rates.genotypes))
        drugs = range(len(rates.drugs))
        return np.array([sampler.rates(d, np.arange(16), FRESH, range(count)) for d in drugs])
    rng, shape = np.random.default_rng(seed), (len(rates.drugs), 16, count)
    wells, means = rates.values.reshape(*shape[:2], -1), rates.means[..., None]
    own, n = rates.variances[..., None], wells.shape[2]
    usual = 1.2 * np.exp(np.nanmean(np.log(np.where(own > 0, own, np.nan)), 1, keepdims=True))
    sds = np.sqrt((4 * usual + (n - 1) * own) / (n + 3) * (1 + 1 / n))
    residuals = ((wells - means) * n / (n - 1)).reshape(len(wells), -1)
    borrowed = [rng.choice(each, shape[1:]) for each in residuals]
    return means + np.where(rng.random(shape) < 0.15, borrowed, sds * rng.standard_t(n + 3, shape))


def twins(trials):
    """How much the figures for policies to the wild type depend on one experiment's luck.

    A twin is 12 new wells a cell from the model of the paper's data, with 30 splits of its own.
    """
    paper = as_rates(paper_wells())
    made = [drawn(paper, "predictive", twin, 12) for twin in range(trials)]
    print("\nPolicies' worst 10% in percent: the mean, and the range of the twins.")
    header("Replicates", "P - R delivered", "R forecast - delivered", "P forecast - delivered")

    def figures(wells, replicates):
        splits = (real_split(wells, "rows", replicates, n) for n in range(30))
        results = [trial(*split, n % 15 + 1, 0, n, ["dynamic"]) for n, split in enumerate(splits)]
        _, forecast, delivered = 100 * np.mean(results, axis=0)[0, :, :, 0].T
        return delivered[1] - delivered[0], *(forecast - delivered)

    for replicates in (3, 6, 9):
        columns = np.transpose([figures(wells, replicates) for wells in made])
        row(replicates, *(f"{x.mean():+.0f} ({x.min():+.0f} to {x.max():+.0f})" for x in columns))


def held_out(trials):
    """What `validate` says of its splits' sequences, against their value on many new wells."""
    print("\nThe worst 10% in percent.")
    values = (f"{of} {what}" for of in "RP" for what in ("forecast", "truth", "delivered"))
    header("Noise", "Replicates", *values)

    def figures(seen, unseen, seed):
        asked = {"start": STARTS[seed % 15], "steps": 4, "scenarios": 500, "seed": seed}
        only_splits = {"resamples": 0, "replications": 0, "cells": 0, "threads": 1}
        checked = wt.validate(seen, **asked, **only_splits, fresh_scenarios=1000)
        problem = problem_of(unseen, **asked, fresh_scenarios=2000)
        for held in (checked.held_out, checked.other_draws):
            outcomes = fresh_outcomes(problem, [to_choice(problem, s.plan) for s in held.splits])
            yield held.predictive.objective
            yield np.mean([problem.risk(each) for each in outcomes])
            yield held.held_out.objective

    for case in product(NOISES, (3, 6, 48)):
        results = [list(figures(*synthetic_experiment(*case, n), n)) for n in range(2 * trials)]
        row(*case, *(f"{100 * value:.0f}" for value in np.mean(results, axis=0)))


def fitter(rates):
    """[drug, pair of neighbours]: how often the first grows faster, but never quite 0 or 1."""
    first, second = np.transpose([(g, g | b) for g in range(16) for b in (1, 2, 4, 8) if ~g & b])
    wins = (1 + np.sign(rates[:, first] - rates[:, second])) / 2
    return (wins.sum(axis=2) + 0.5) / (wins.shape[2] + 1)


def order(trials):
    """The log loss in foretelling which of two neighbours a new pair of wells shows as fitter."""
    makers = {f"{by}, {n}": partial(real_split, paper_wells(), by, n) for by, n in SPLITS}
    makers |= {f"{noise}, 3": partial(synthetic_experiment, noise, 3) for noise in NOISES}
    models = "replicates", "simple", "predictive"
    header("Data and replicates", *models)
    for name, make in makers.items():
        losses = []
        for seed in range(trials):
            seen, unseen = make(seed)
            truth = fitter(drawn(unseen, "replicates", seed + trials))
            said = np.array([fitter(drawn(seen, model, seed)) for model in models])
            losses.append(-(truth * np.log(said) + (1 - truth) * np.log1p(-said)).mean(axis=(1, 2)))
        row(name, *(f"{loss:.3f}" for loss in np.mean(losses, axis=0)))


def tail(trials):
    """Samples from a million scenarios of a sequence whose outcomes jump near the tail's edge."""
    problem = problem_of(wt.read("example"), "1111", 6, scenarios=2, fresh_scenarios=10**6)
    plan = np.array([problem.drugs.index(drug) for drug in "HHHHHA"])
    outcomes, rng = fresh_outcomes(problem, [plan])[0], np.random.default_rng(0)
    truth = problem.risk(outcomes)
    header("Fresh scenarios", "Covers the worst 10% of HHHHHA")
    for count in (200, 2000, 10_000):
        samples = (outcomes[rng.integers(len(outcomes), size=count)] for _ in range(100 * trials))
        low, high = np.transpose([score_fresh(sample, 0.1).cvar_ci for sample in samples])
        row(f"{count:,}", f"{np.mean((low <= truth) & (truth <= high)):.1%}")


def main():
    parts = {part.__name__: part for part in (real, twins, synthetic, held_out, order, tail)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {list(parts)}; default: all")
    parser.add_argument("--trials", type=int, default=15, help="data sets a row; 8 times if real")
    parser.add_argument("--steps", type=int, default=6, help="4 or more, for the compared plans")
    asked = parser.parse_args()
    SIZES["steps"] = asked.steps
    for name in asked.parts or parts:
        parts[name](asked.trials)


if __name__ == "__main__":
    main()
