"""Columns that have no role: set them aside, unless they split the data."""

import numpy as np

from wildtype._base.arrays import Ints
from wildtype._base.errors import listing
from wildtype._data.formats.gpmap import logarithms_unclear
from wildtype._data.formats.numerals import canonical
from wildtype._data.layouts.cells import warn_if_unreadable
from wildtype._data.layouts.drug_axis import counts_replicates, is_named_sample
from wildtype._data.layouts.failures import marks_failure
from wildtype._data.layouts.measures import Measure, measures_of
from wildtype._data.layouts.table import Column, Table
from wildtype._data.layouts.vocabulary import Role, Statistic, is_control, split_statistic
from wildtype._data.names import advice, name_key, quoted
from wildtype._data.notes import Notes


def check_extras(
    table: Table, extras: list[Column], cells: Ints, genotypes: int, notes: Notes
) -> None:
    """Set aside columns that have no role, unless rows that differ in one would be pooled.

    cells[row] is equal for rows whose rates are taken as replicates. `genotypes` counts the
    genotypes that label rows, and is 1 if they are in the header.
    """
    for column in extras:
        if column.name == "log_transform" and {"true", "1"} & set(map(str.lower, column.labels)):
            raise logarithms_unclear(table.place(column))
        if column.role in (Role.REPLICATE, Role.MEASURE, Role.ASIDE) or not column.sample:
            continue
        if not column.title and column.numeric and not _is_row_names(column, table):
            raise table.refuse(column, _unnamed(table, column))
        if column.role is not Role.FACTOR and genotypes > 1 and _describes_rows(column, genotypes):
            _warn_of_unused_numbers(table, column, notes)
            warn_if_unreadable(table, column, notes)
        elif _splits(column.levels.map(lambda label: name_key(canonical(label))).codes, cells):
            _check_replicates(table, column, notes)
    if shown := [column for column in extras if column.sample]:
        noun = "column" if len(shown) == 1 else "columns"
        notes.set_aside.add(f"{noun} {table.named(shown)}", table.grid.origin)


def _is_row_names(column: Column, table: Table) -> bool:
    """pandas and R put one more unnamed column first each time that they save a table."""
    before = table.columns[: table.columns.index(column)]
    return not before or (column.counts_rows and not any(other.title for other in before))


def _check_replicates(table: Table, column: Column, notes: Notes) -> None:
    """Refuse a column that splits the data, unless it only tells replicates apart."""
    if column.role is Role.BATCH and not is_named_sample(column):
        notes.warnings.add(
            f"rows that differ in {quoted(column.title)} were pooled as replicates. If they are "
            f"separate experiments, give {advice('experiment-column', column.title)}. "
            "Otherwise confirm that with --pool, or choose rows with --select.",
            table.grid.origin,
        )
    elif not counts_replicates(column) or (column.title and column.numeric):
        raise table.refuse(column, _splitting(table, column))


def _warn_of_unused_numbers(table: Table, column: Column, notes: Notes) -> None:
    """They may be a replicate whose name has a slip, or a spread of a kind that is not used."""
    unexplained = split_statistic(column.title)[1] in (Statistic.VALUE, Statistic.OTHER)
    if column.measured and unexplained and not is_control(column.title):
        notes.warnings.add(
            f"the numbers in {quoted(column.title)} were not used. Confirm that with --ignore.",
            table.grid.origin,
        )


def _describes_rows(column: Column, genotypes: int) -> bool:
    """Whether it is a second measurement or a sample's name. A level has most genotypes."""
    repeats = [int((column.cells == text).sum()) for text in column.sample[:7]]
    return bool(np.median(repeats) < max(2, 0.6 * genotypes))


def _splits(codes: Ints, cells: Ints) -> bool:
    one_of_each = np.zeros(int(cells.max()) + 1, dtype=codes.dtype)
    one_of_each[cells] = codes
    return bool((one_of_each[cells] != codes).any())


def _unnamed(table: Table, column: Column) -> str:
    hint = " If commas are both the decimal mark and the separator, save with semicolons."
    return (
        "this column holds numbers but has no name. Name it, or leave it out with "
        f"{advice('ignore', table.handle(column))}; if it is a replicate of the column at its "
        f"left, give --fill-down.{hint * (table.grid.delimiter == ',')}"
    )


def _splitting(table: Table, column: Column) -> str:
    name, labels = table.handle(column), column.levels.labels
    what = "the headings between the rows split" if column.index is None else f"{name!r} splits"
    sizes = dict(zip(labels, np.bincount(column.levels.codes).tolist(), strict=True))
    measures = measures_of(labels[:50], may_be_drugs=False)
    example = max(
        labels,
        key=lambda label: (
            not marks_failure(column, label),
            measures.get(label) is Measure.RATE,
            sizes[label],
        ),
    )
    drugs = ",".join(map(table.handle, [*table.having(Role.DRUG), column]))
    apart = f"{advice('experiment-column', name)} if they are experiments, "
    return (
        f"{what} the data ({listing(map(quoted, labels), 4)}), so those rows are not pooled as "
        f"replicates. Choose one with {advice('select', f'{name}={example}')}; or give "
        f"{advice('pool', name)} if they are replicates, {apart * (column.role is Role.BATCH)}or "
        f"{advice('drug-column', drugs)} if they are drugs."
    )
