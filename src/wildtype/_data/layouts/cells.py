"""Cells that hold more than one number, or less: a mean with its spread, lists, merged cells."""

import re
from dataclasses import replace

import numpy as np

from wildtype._data.formats.grid import TEXT
from wildtype._data.formats.numerals import (
    PLUS_MINUS,
    begins_with_fraction,
    not_a_rate,
    split_spread,
)
from wildtype._data.layouts.table import Column, Heading, Table
from wildtype._data.layouts.vocabulary import SPREADS, Role, Statistic, role_of, split_statistic
from wildtype._data.names import quoted
from wildtype._data.notes import Notes

_ENDING = re.compile(rf"(?P<rest>.+?)\s*(?:\(?{PLUS_MINUS}|\()\s*(?P<spread>[^()]+)\)?")


def _with_spread(column: Column) -> str | None:
    """A cell that holds a mean and a spread."""
    if not "".join(column.sample).strip("0123456789.,-"):
        return None
    return next((text for text in column.sample if split_spread(text)[1]), None)


def note_named_spreads(table: Table) -> None:
    """Take `SD` out of a header such as `rate (SD)`, where the cells hold both numbers."""
    for column in table.columns:
        if (ending := _ENDING.fullmatch(column.name[:200])) and _with_spread(column):
            subject, statistic = split_statistic(ending["spread"])
            if not subject and statistic in SPREADS:
                column.name, column.spread = ending["rest"], statistic
                column.role = column.role if column.chosen else role_of(column.name)


def split_spreads(table: Table, headings: list[Heading], notes: Notes) -> list[Heading]:
    """Make a mean, a spread and perhaps a count of cells that hold them together."""
    split = []
    for heading in headings:
        column = heading.column
        if not (example := _with_spread(column)):
            split.append(heading)
            continue
        if not column.spread:
            where = "after \xb1" if re.search(PLUS_MINUS, example) else "in brackets"
            notes.warnings.add(
                f"the numbers {where} were taken as standard deviations (SDs). Standard errors "
                "would understate the risk.",
                table.grid.origin,
            )
        parts = zip(*map(split_spread, column.cells.tolist()), strict=True)
        statistics = Statistic.MEAN, column.spread or Statistic.SD, Statistic.COUNT
        for cells, statistic in zip(parts, statistics, strict=True):
            if any(cells):
                own = replace(column, cells=np.array(cells, dtype=TEXT))
                split.append(replace(heading, column=own, statistic=statistic))
    return split


def warn_if_unreadable(table: Table, column: Column, notes: Notes) -> str | None:
    """Warn of an unused column that seems to hold rates with more in each cell, and say why."""
    if column.role is not Role.UNKNOWN or column.index is None or column.numeric:
        return None
    begun = list(filter(begins_with_fraction, column.sample))
    if 2 * len(set(begun)) <= len(column.sample):
        return None
    fault = not_a_rate(begun[0], table.place(column, int((column.cells == begun[0]).argmax())))
    notes.warnings.add(f"{fault} The numbers in {quoted(table.handle(column))} were not used.")
    return fault


def without_merged_copies(table: Table, headings: list[Heading]) -> list[Heading]:
    """A rate that is merged over several rows is one measurement."""
    if table.grid.copies is None:
        return headings
    single = []
    for heading in headings:
        cells = heading.column.cells.copy()
        cells[table.grid.copies[table.rows, heading.column.index]] = ""
        single.append(replace(heading, column=replace(heading.column, cells=cells)))
    return single
