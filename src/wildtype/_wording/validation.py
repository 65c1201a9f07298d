"""A validation in words."""

from collections.abc import Callable

from wildtype._analysis.validation.result import HeldOut, Validation
from wildtype._base.blocks import Block, Lead, Paragraph, Table
from wildtype._data.names import counted
from wildtype._model.goals import goal_of
from wildtype._model.noise import noise_of
from wildtype._wording.doses import plan_blocks
from wildtype._wording.plans import question, unmeasured
from wildtype._wording.scores import NEW, Scoreboard


def validation_blocks(result: Validation) -> list[Block]:
    """The output of `validate`."""
    blocks: list[Block] = [Paragraph(question(result), strong=True), validation_lead(result)]
    blocks += map(Paragraph, [*result.notes, *unmeasured(result)])
    blocks += plan_blocks(result, {"Plan": result})
    for title, section in sections(result).values():
        blocks += [Paragraph(title, strong=True), *section]
    return blocks


def validation_lead(result: Validation) -> Lead:
    """What to expect of the plan, and what the checks add to that."""
    text = goal_of(result.problem).text
    sentences = [Scoreboard.of(result, result.problem, result.provenance).expectation(result)]
    measure = _measures(result)["objective"].lower()
    if result.bootstrap:
        low, high = map(text, result.bootstrap.objective.interval)
        sentences.append(f"Its true {measure} may lie anywhere from {low} to {high}.")
    if held := result.held_out:
        sentences.append(
            f"Plans made from half of the {_units(held)} stated {text(held.planned.objective)} "
            f"for the {measure}, and delivered {text(held.held_out.objective)} on the other half."
        )
    if other := result.other_draws:
        sentences.append(
            f"With `--draws {other.draws}` they stated {text(other.planned.objective)} and "
            f"delivered {text(other.held_out.objective)}."
        )
    if result.measure_next:
        cell = result.measure_next[0]
        genotype = result.genotypes.spelled(cell.genotype)
        sentences.append(f"The first thing to measure again is {genotype} under {cell.drug}.")
    if result.status == "interrupted":
        sentences.append("The checks were interrupted, so some are short or missing.")
    return Lead(" ".join(sentences))


def sections(result: Validation) -> dict[str, tuple[str, list[Block]]]:
    """The title and the text of each check, by the name of its field."""
    return {
        name: (title, [Paragraph(why)] if (why := result.skipped.get(name)) else text(result))
        for name, (title, text) in _SECTIONS.items()
    }


def _measures(result: Validation) -> dict[str, str]:
    """The label of each measure worth showing, by the name of its field."""
    if not noise_of(result.problem).varies:
        return {"objective": "Value at mean rates"}
    name = result.problem.risk.name.capitalize()
    return {"objective": name} | ({} if name == "Average" else {"mean": "Average"})


def _units(held: HeldOut) -> str:
    return "experiments" if held.experiments else "replicates"


def _held_out(result: Validation) -> list[Block]:
    held, goal = result.held_out, goal_of(result.problem)
    assert held
    rows = []
    for name, label in _measures(result).items():
        for kind in filter(None, (held, result.other_draws)):
            each = [getattr(split.held_out, name) for split in kind.splits]
            values = filter(None, (kind.planned, kind.predictive, kind.held_out))
            means = [goal.text(getattr(value, name)) for value in values]
            rows.append(
                [label, kind.draws, *means, f"{goal.text(min(each))} to {goal.text(max(each))}"]
            )
            label = ""
    header = ["", "Draws", "Planning half\n(stated)", *["Forecast"] * bool(held.predictive)]
    header += ["Held-out half\n(delivered)", "Held-out range"]
    count, same = len(held.splits), sum(split.same_plan for split in held.splits)
    opening = (
        f"Each of {count} random splits made a plan from half of the {_units(held)}. Stated is "
        f"its {goal.measure} by that half, and delivered is the same on the other half."
    )
    closing = [
        f"The plan above came back in {same} of {count} splits. On average a split's plan gave "
        f"the same drug for {100 * held.agreement:.0f}% of its doses."
    ]
    if held.predictive:
        opening += f" The forecast is what it was expected to give on {NEW}."
    elif noise_of(result.problem).varies:
        closing.append("Half of these data has no spread, so predictive draws cannot be tried.")
    if held.single and not result.problem.risk.neutral:
        closing.append(
            "With one replicate held out, a split delivers just one outcome, so the delivered "
            "tail is taken over all the splits."
        )
    return [Paragraph(opening), Table(header, rows), Paragraph(" ".join(closing))]


def _bootstrap(result: Validation) -> list[Block]:
    assert result.bootstrap
    rows, text = [], goal_of(result.problem).text
    for name, label in _measures(result).items():
        each = getattr(result.bootstrap, name)
        interval = " to ".join(map(text, each.interval))
        rows.append([label, text(each.apparent), text(each.corrected), interval])
    count = len(result.bootstrap.objective.resampled)
    chosen = "" if result.held_out else "the luck of choosing the plan, which takes --splits, for "
    return [
        Table(["", "On these replicates", "Best estimate", "95% interval"], rows),
        Paragraph(
            "A few replicates miss a cell's rarer rates, and flatter the plan. The estimate and "
            f"the interval allow for this ({count:,} smoothed resamples). They do not allow for "
            f"{chosen}errors in the model, or for a bias that all replicates share."
        ),
    ]


def _optimality(result: Validation) -> list[Block]:
    gap, scenarios = result.optimality, result.problem.scenarios
    assert gap
    bound, sampling = (
        goal_of(result.problem).difference(x, True) for x in (gap.bound, gap.sampling)
    )
    sentences = [
        "With 95% confidence, over all the scenarios that these data allow, no plan's "
        f"{result.problem.risk.name} is more than {bound} better "
        f"({counted(len(gap.replications), 'independent sample')})."
    ]
    if gap.verdict == "unproven" or (gap.verdict != "enough" and gap.sampling < 0.9 * gap.bound):
        sentences.append(
            "The bound is loose because the searches ended unproven (--time-limit gives each "
            f"longer); against the best plans that they found, it is {sampling}."
        )
    if gap.verdict == "more_scenarios":
        sentences.append(f"Planning with `--scenarios {4 * scenarios}` may give a better plan.")
    elif gap.verdict == "unproven":
        sentences.append(f"Nothing suggests that more than {scenarios:,} scenarios are needed.")
    else:
        sentences.append(f"More than {counted(scenarios, 'scenario')} would gain little.")
    return [Paragraph(" ".join(sentences))]


def _measure_next(result: Validation) -> list[Block]:
    goal, measures = goal_of(result.problem), list(_measures(result).values())
    if not result.measure_next:
        return [Paragraph(f"No single cell's spread worsens this plan's {goal.measure}.")]

    def size(gain: float) -> str:
        return f"{gain:+.2g}" if goal.scores_growth else f"{100 * gain:+.1f}"

    rows = [
        [
            cell.drug,
            result.genotypes.spelled(cell.genotype),
            f"{cell.median:.3g}",
            f"{cell.sd:.2g}",
            "{} ({} to {})".format(*map(size, (cell.cost, *cell.cost_ci))),
            *([size(cell.mean_cost)] if measures[1:] else []),
        ]
        for cell in result.measure_next
    ]
    gain = (
        "How far growth would fall" if goal.scores_growth else "The points that the plan would gain"
    )
    return [
        Paragraph(
            f"{gain} if one growth rate always took its median. More replicates of these cells "
            "would show whether their spread is real."
        ),
        Table(["Drug", "Genotype", "Median", "SD", *measures], rows),
    ]


_SECTIONS: dict[str, tuple[str, Callable[[Validation], list[Block]]]] = {
    "held_out": ("Does planning hold up on replicates that it never saw?", _held_out),
    "bootstrap": ("What is this plan's true value?", _bootstrap),
    "optimality": ("Are there enough scenarios?", _optimality),
    "measure_next": ("What should be measured next?", _measure_next),
}
