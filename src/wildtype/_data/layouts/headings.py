"""Which columns hold rates, and what their headers say of them."""

from collections import Counter
from dataclasses import replace

import numpy as np

from wildtype._data.formats.numerals import is_fraction
from wildtype._data.layouts.cells import warn_if_unreadable
from wildtype._data.layouts.evidence import without_other_columns
from wildtype._data.layouts.genotype_axis import note_controls
from wildtype._data.layouts.genotype_header import header_genotypes
from wildtype._data.layouts.measures import REVERSED, SHORT_RATE, Measure, split_measure
from wildtype._data.layouts.runs import NUMBERED, copied_names, longest_run, run_stems, stem_of
from wildtype._data.layouts.spellings import bare, controls, is_digits, split_bits
from wildtype._data.layouts.table import Column, Heading, Levels, Table
from wildtype._data.layouts.vocabulary import (
    RATES,
    SPREADS,
    Role,
    Statistic,
    is_dose,
    role_of,
    split_statistic,
    without_rate,
    without_replicate,
    without_unit,
)
from wildtype._data.names import counted, name_key, quoted
from wildtype._data.notes import NoRatesError, Notes

_CHOSEN_RATES = (Role.RATE, Role.REPLICATE_RATE)
_CHOSEN_SPREADS = {Role.SD: Statistic.SD, Role.VARIANCE: Statistic.VARIANCE}


def headings_of_genotypes(
    table: Table, asked: Measure | None, notes: Notes
) -> tuple[Table, list[Heading]]:
    """For a table with a column per genotype. Its controls are left out."""
    found = header_genotypes(table)
    if marked := controls(header.label for header in found.values()):
        aside = [column for column, header in found.items() if header.label in marked]
        what = counted(len(aside), "control column")
        note_controls(table, what, min(marked), len(aside) == len(found), notes)
        table = table.without(aside)
        found = {column: header for column, header in found.items() if header.label not in marked}
    # Amino acids such as LAG and MIC name no measure.
    if any(c.title != h.label or h.label != h.label.upper() for c, h in found.items()):
        found = {c: found[c] for c in without_other_columns(table, list(found), asked, notes)}
    splits = {column: split_bits(bare(header.label)) for column, header in found.items()}
    affixes = Counter(name_key(split[0]) for split in splits.values() if split)
    headings = []
    for column, header in found.items():
        rest = _heading(column, _as_rate(header.rest, asked))
        drug = "" if is_digits(rest.drug) and column.name != header.label else rest.drug
        label = header.label
        if len(affixes) > 1 and min(affixes.values()) > 1 and (split := splits[column]):
            drug, label = f"{drug} {split[0]}".strip(), split[1]
        statistic = rest.statistic if header.statistic is Statistic.VALUE else header.statistic
        headings.append(Heading(column, drug, _CHOSEN_SPREADS.get(column.role, statistic), label))
    return table, [heading for heading in headings if heading.statistic is not Statistic.OTHER]


def headings_of_rates(
    table: Table, genotypes: Levels, has_drugs: bool, asked: Measure | None, notes: Notes
) -> list[Heading]:
    """For a table with a genotype in each row. `has_drugs` if a column names each row's drug."""
    columns = _numeric_columns(table, genotypes)
    if not any(column.chosen and column.role in _CHOSEN_RATES for column in columns):
        columns = without_other_columns(table, columns, asked, notes)
    else:
        columns = [column for column in columns if column.role is not Role.MEASURE]
    is_fit = bool(table.having(Role.MEASURE))
    found = [
        _heading(c, _as_rate(SHORT_RATE.sub("rate", c.title) if is_fit else c.title, asked))
        for c in columns
    ]
    found = _recognise_replicates(found)
    rates = [heading for heading in found if heading.statistic in RATES]
    chosen = [heading for heading in rates if heading.column.chosen]
    rates = _as_chosen(chosen, has_drugs) if chosen else _as_named(table, rates, has_drugs, notes)
    if not rates:
        # Beside other tables, this one is passed over, and only the warning is seen.
        faults = (warn_if_unreadable(table, column, notes) for column in table.columns)
        raise NoRatesError(
            next(filter(None, faults), None)
            or f"{table.place()}: none of the columns ({table.named(table.columns)}) holds rates. "
            "Name the one that does with --rate-column."
        )
    return [*rates, *_spreads(table, found, rates)]


def _numeric_columns(table: Table, genotypes: Levels) -> list[Column]:
    def may_be_rates(column: Column) -> bool:
        if column.role is Role.MEASURE:
            return column.numeric and bool(column.sample)
        if column.role is not Role.UNKNOWN or without_replicate(column.title) == "":
            return True
        if not (column.title and column.numeric) or _is_factor(column, genotypes):
            return False
        return column is not table.columns[0] or not column.counts_rows

    roles = (Role.UNKNOWN, Role.MEASURE, *_CHOSEN_RATES, *_CHOSEN_SPREADS)
    return list(filter(may_be_rates, table.having(*roles)))


def _is_factor(column: Column, genotypes: Levels) -> bool:
    """Whether a few whole numbers each go with every genotype, as 30 and 37 degrees would."""
    if column.measured or not 1 < len(column.levels.labels) <= len(column.cells) / 2:
        return False
    levels = column.levels
    pairs = np.unique(levels.codes.astype(np.int64) * len(genotypes.labels) + genotypes.codes)
    return len(pairs) >= 0.9 * len(levels.labels) * len(genotypes.labels)


def _as_rate(title: str, asked: Measure | None) -> str:
    """`AMP rate` for `AMP doubling time`, where that is what the rates are made from."""
    measure, renamed = split_measure(title)
    return renamed if asked and measure in REVERSED else title


def _heading(column: Column, text: str) -> Heading:
    subject, statistic = split_statistic(text)
    if column.chosen and column.role in _CHOSEN_RATES:
        subject, statistic = (
            (subject, statistic) if statistic is Statistic.MEAN else (text, Statistic.VALUE)
        )
    if statistic is Statistic.COUNT and column.measured:  # Drug N.
        subject, statistic = text, Statistic.VALUE
    stripped = without_replicate(subject)
    subject = subject if stripped is None else stripped
    drug = "" if role_of(subject) is Role.RATE else subject
    statistic = _CHOSEN_SPREADS.get(column.role, statistic)
    return Heading(column, drug, statistic, replicate=stripped is not None)


def _recognise_replicates(found: list[Heading]) -> list[Heading]:
    """Numbered rates are replicates, unless the numbers may be doses."""
    numbered = {h.column: NUMBERED.fullmatch(without_unit(h.drug)) for h in found}
    rates = {
        c: int(n["number"]) for c, n in numbered.items() if n and role_of(n["stem"]) is Role.RATE
    }
    # rate_1, rate_2 are replicates, and rate_8, rate_16 are doses.
    if max(rates.values(), default=0) > len(set(rates.values())) + 1:
        return found
    return [replace(h, drug="", replicate=True) if h.column in rates else h for h in found]


def _as_chosen(chosen: list[Heading], has_drugs: bool) -> list[Heading]:
    """One --rate-column is the rate, and several are drugs. --replicate-columns are pooled."""
    stems = Counter(stem_of(heading.drug) for heading in chosen)
    headings = []
    for heading in chosen:
        if heading.column.role is Role.REPLICATE_RATE:
            stem = stem_of(heading.drug)
            drug = stem if not has_drugs and stems[stem] > 1 else ""
            heading = replace(heading, drug=heading.drug if heading.replicate else drug)
        elif len(chosen) == 1:
            heading = replace(heading, drug="")
        elif not heading.drug and not heading.replicate:
            heading = replace(heading, drug=heading.column.title)
        headings.append(heading)
    return headings


def _as_named(table: Table, rates: list[Heading], has_drugs: bool, notes: Notes) -> list[Heading]:
    plain = [heading for heading in rates if not heading.drug]
    others = _pool_numbered(table, [heading for heading in rates if heading.drug], notes)
    plain += [heading for heading in others if not heading.drug]
    others = _without_shared_rate_word([heading for heading in others if heading.drug])
    if plain:
        # Beside the rates, other measurements may be drugs, unless a column names those.
        if not has_drugs and any(heading.column.measured for heading in others):
            _refuse_unclear(table, [*plain, *others])
        return _one_measure(table, plain)
    if has_drugs and len({heading.drug for heading in others}) == 1 and not is_dose(others[0].drug):
        return [replace(heading, drug="") for heading in others]
    if has_drugs and not all(is_dose(heading.drug) for heading in others):
        _refuse_unclear(table, others)
    _warn_of_whole_numbers(table, [heading.column for heading in others], notes)
    return others


def _warn_of_whole_numbers(table: Table, drugs: list[Column], notes: Notes) -> None:
    """Among rates with decimals they are likely counts or codes. All zeros is a lethal drug."""
    if not any(column.measured for column in drugs):
        return
    for column in drugs:
        if not any(map(is_fraction, column.sample)) and "".join(column.sample).strip("0."):
            notes.warnings.add(
                f"{quoted(column.title)} was read as a drug, but unlike the others it holds only "
                "whole numbers. If it is a count or a code, leave it out with --ignore.",
                table.place(column),
            )


def _one_measure(table: Table, plain: list[Heading]) -> list[Heading]:
    """Replicates are pooled. Two different measures, such as fitness and growth rate, are not."""
    if any(heading.replicate for heading in plain):
        stems = {name_key(stem_of(heading.column.name)) for heading in plain if heading.replicate}
        return [h for h in plain if h.replicate or name_key(h.column.name) in stems]
    if len({name_key(heading.column.title) for heading in plain}) > 1:
        _refuse_unclear(table, plain)
    return plain


def _refuse_unclear(table: Table, headings: list[Heading]) -> None:
    columns = [heading.column for heading in headings]
    raise table.refuse(
        columns[0],
        f"several columns could hold the rates: {table.named(columns)}. Name one with "
        "--rate-column; or several with --rate-column if each is a drug or a dose, or with "
        "--replicate-columns if they are replicates ('*' names them all); or leave some out "
        "with --ignore.",
    )


def _without_shared_rate_word(headings: list[Heading]) -> list[Heading]:
    """The drugs of `fitness_AMP` and `fitness_CTX` are `AMP` and `CTX`."""
    drugs = {heading.column: without_rate(heading.drug) for heading in headings}
    if not all(drugs.values()):
        return headings
    return [replace(heading, drug=drugs[heading.column] or "") for heading in headings]


def _pool_numbered(table: Table, headings: list[Heading], notes: Notes) -> list[Heading]:
    """Pool `AMP_1`, `AMP_2`, `AMP_3`, unless the numbers may be doses or name the drugs."""
    if not headings or any(heading.replicate for heading in headings):
        return headings
    names = [heading.drug for heading in headings]
    stems, are_copies = run_stems(names), bool(copied_names(names))
    if not stems:
        if longest_run(names) == 2 and all(stem_of(name) != name for name in names):
            _refuse_unclear(table, headings)
        return headings
    # What pandas adds to `AMP` is plain, but `AMP 1.1` may be a dose.
    if doubtful := [name for name, stem in stems.items() if not are_copies or stem[-1].isdigit()]:
        notes.warnings.add(
            f"numbered columns, such as {quoted(doubtful[0])}, were pooled as replicates. If they "
            "are drugs or doses, give `--rate-column '*'`; if not, `--replicate-columns '*'`.",
            table.grid.origin,
        )
    return [replace(h, drug=stems.get(h.drug, h.drug), replicate=True) for h in headings]


def _spreads(table: Table, found: list[Heading], rates: list[Heading]) -> list[Heading]:
    """Give each column of spreads or counts the drug of the rates that it goes with."""
    by_column = {heading.column: heading for heading in rates}
    by_name = {name_key(h.drug): by_column[h.column] for h in found if h.column in by_column}
    all_names = {name_key(h.drug) for h in found if h.statistic in RATES}
    spreads: list[Heading] = []
    before: Heading | None = None
    # A spread stands at the right of its rate, unless the first of them has none at its left.
    for heading in found[::-1] if found[0].statistic in SPREADS else found:
        if heading.statistic in RATES:
            before = by_column.get(heading.column)
        elif heading.statistic is not Statistic.OTHER:
            key = name_key(heading.drug)
            owner = by_name.get(key) if key in all_names else before
            if len(rates) == 1 and (heading.column.chosen or not key) and len(all_names) == 1:
                owner = rates[0]
            if owner:
                spreads.append(replace(heading, drug=owner.drug))
    _check_spreads(table, spreads, rates)
    counts = [heading for heading in spreads if heading.statistic is Statistic.COUNT]
    if len(counts) == 1 and not split_statistic(counts[0].column.title)[0]:  # One `n` for all.
        others = dict.fromkeys(heading.drug for heading in rates if heading.drug != counts[0].drug)
        spreads += [replace(counts[0], drug=drug) for drug in others]
    return spreads


def _check_spreads(table: Table, spreads: list[Heading], rates: list[Heading]) -> None:
    """Among drugs that have no spread, a column `SD` may be one more drug."""
    uses = Counter((heading.drug, heading.statistic) for heading in spreads)
    lacking = {heading.drug for heading in rates} - {heading.drug for heading in spreads}
    for heading in spreads:
        title = heading.column.title
        subject = name_key(split_statistic(title)[0])
        is_tied = subject.endswith(name_key(heading.drug)) or "(" in title or heading.column.chosen
        unclear = uses[heading.drug, heading.statistic] > 1 or (lacking and not is_tied)
        if unclear and not any(rate.replicate for rate in rates):
            raise table.refuse(
                heading.column,
                f"it is not clear what {quoted(heading.column.title)} is the spread of. Name it "
                "after its drug, as in 'AMP SD'; or leave it out with --ignore; or, if every "
                "column is a drug, give `--rate-column '*'`.",
            )
