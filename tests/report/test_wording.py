"""What the terminal, a notebook and the page say of a result."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest
from rich.console import Console

import wildtype as wt
from wildtype._base.blocks import Table, print_blocks
from wildtype._base.errors import naming_flags

SMALL = {"scenarios": 20, "fresh_scenarios": 20, "threads": 1}


def _tables(result):
    return [block for block in result._blocks() if isinstance(block, Table)]


def _lead(result):
    return str(result).split("\n\n")[1]


def _on_screen(blocks, width, terminal=True):
    screen = io.StringIO()
    print_blocks(blocks, Console(file=screen, width=width, force_terminal=terminal))
    return screen.getvalue().splitlines()


def _in_order(text, *phrases):
    places = [text.index(phrase) for phrase in phrases]
    return places == sorted(places)


@pytest.mark.parametrize("case", ["timed", "given policy", "low growth"])
def test_new_measurements_lead_and_the_replicates_follow(made, case):
    result = made(case)
    result = replace(result, recommended=None) if isinstance(result, wt.Result) else result
    show = "{:#.3g}".format if case == "low growth" else "{:.1%}".format
    new, own = result.predictive, result.out_of_sample
    said = f"{show(new.mean)} on average, and {show(new.cvar)} in the worst"
    then = f"On these replicates it scores {show(own.mean)} and {show(own.cvar)}."
    assert _in_order(_lead(result), "On new measurements, expect", said, then)
    assert _lead(result).replace("'", "&#x27;") in result._repr_html_()


def test_a_frontier_and_a_study_lead_with_new_measurements(made):
    found, study = made("frontier"), made("study")
    assert f"{found.points[0].predictive.cvar:.1%} in the worst 10%" in _lead(found)
    tail = np.mean([result.predictive.cvar for result in study.results])
    assert _in_order(_lead(study), "new measurements", f"{tail:.1%} in the", "these replicates")


def test_a_plan_made_for_new_measurements_has_one_set_of_scores(made):
    text = str(made("steering"))
    assert "On new measurements, expect" in text
    assert "replicates" not in text


def test_the_recommended_plan_comes_first_and_fits_a_screen(made):
    result = made("recommended")
    doses, scores = _tables(result)
    assert doses.header[1:3] == ["Recommended plan", "Risk-averse plan"]
    assert doses.rows[0][1] == result.recommended.plan.sequence[0]
    assert scores.rows[0][2] == f"{result.recommended.predictive.cvar:.1%}"
    assert _in_order(_lead(result), scores.rows[0][2], f"{result.out_of_sample.cvar:.1%}")
    assert "The search was for the risk-averse plan. Proven best" in str(result)
    assert len(_on_screen(result._blocks(), 80)) <= 36


@pytest.mark.parametrize(
    ("width", "terminal", "lines"), [(80, True, 8), (30, True, 15), (80, False, 15)]
)
def test_a_long_table_stands_in_halves_only_on_a_terminal_with_room(width, terminal, lines):
    rows = [(f"{genotype:04b}", f"AMP {genotype}") for genotype in range(15)]
    shown = _on_screen([Table(["Genotype", "Plan"], rows)], width, terminal)[2:]
    assert len(shown) == lines
    assert sorted(re.findall(r"([01]{4}) +(AMP \d+)", "\n".join(shown))) == rows


def test_advice_is_spelled_for_its_reader_and_a_page_for_all(made, page, tmp_path):
    result = made("recommended")
    assert "use draws='predictive'." in str(result)
    with naming_flags():
        assert "use --draws predictive." in str(result)
        wt.report(result, tmp_path / "page.html")
    assert (tmp_path / "page.html").read_bytes() == page("recommended").read_bytes()
    assert b"use --draws predictive." in page("recommended").read_bytes()


def test_low_growth_has_a_bound_from_below_and_its_baselines(made):
    result = made("low growth")
    assert f"no plan can go below {result.lower_bound:#.5g}" in str(result)
    rows = {row[0].split(":")[0]: row for row in _tables(result)[1].rows}
    for baseline in result.baselines:
        assert rows[baseline.name.capitalize()][-1] == f"{baseline.out_of_sample.cvar:#.3g}"
    assert len(result.baselines) == 3


def test_the_table_says_why_there_is_no_drug():
    # From 011 the one drug leads to 001, and so to 000, or else to 111, which is a peak.
    rates = wt.GrowthRates.from_array(["A"], [[[r] for r in (9, 5, 0, 1, 0, 0, 0, 5)]])
    result = wt.plan(rates, start="011", steps=3, kind="dynamic", **SMALL)
    assert dict(_tables(result)[0].rows) == {
        "011": "A",
        "001": "A",
        "111": "none: too far",
        "000": "none: at target",
        "Any other": "none: not reached",
    }
    idle = wt.evaluate(rates, result.plan.policy | {"001": None}, start="011", steps=3)
    assert dict(_tables(idle)[0].rows)["001"] == "none: waits"


def test_a_timed_policy_is_shown_whole_in_a_row_for_each_genotype():
    result = wt.plan("example", start="1111", steps=6, kind="timed", gap=0.5, **SMALL)
    rows, plan = dict(_tables(result)[0].rows), (result.recommended or result).plan
    shown = {
        (genotype, step): drug
        for genotype, cell in rows.items()
        for drug, steps in re.findall(r"\b([A-J]) \((.*?)\)", cell)
        for run in steps.split(", ")
        for step in range(int(run[0]), int(run[-1]) + 1)
    }
    steps = enumerate(plan.policies, 1)
    assert shown == {(g, n): drug for n, policy in steps for g, drug in policy.items() if drug}
    assert len(rows) <= 17


def test_a_long_policy_is_cut_in_the_terminal_and_whole_on_the_page(made, page):
    result = made("eight loci")
    assert len(str(result).splitlines()) < 60
    assert _tables(result)[0].rows[0] == ["11111111", "A"]
    assert "32 of the plan's 256 genotypes" in str(result)
    assert "Show the 256 rows" in page("eight loci").read_text(encoding="utf-8")


def test_unmeasured_neighbours_are_counted(made):
    result = made("alleles")
    holes = result.unmeasured
    assert f"{holes.neighbours} neighbours along the plan's way, {holes.count} had no" in str(
        result
    )


@pytest.mark.parametrize("kind", ["static", "dynamic", "timed"])
def test_a_plan_that_is_only_its_last_drug_says_so(kind):
    result = wt.plan("example", start="0001", steps=1, kind=kind, last_drug="A", **SMALL)
    assert "Give only the last drug, A." in str(result)
