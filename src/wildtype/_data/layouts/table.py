"""Named columns over the rows of a grid that hold data."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import accumulate, chain, count
from typing import Self

import numpy as np

from wildtype._base.arrays import Bools, Ints
from wildtype._base.errors import InputError, listing
from wildtype._data.formats.grid import CHUNK_CELLS, TEXT, Grid, Texts
from wildtype._data.formats.numerals import is_fraction, is_missing, is_number, split_spread
from wildtype._data.layouts.vocabulary import Role, Statistic
from wildtype._data.names import printable, quoted, tidy

_LEADING_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?).*")
_SAMPLE = 48
_GOLDEN = 0.618033988749895
"""Multiples of it fall evenly, and not in step with the period of a locus column."""


@dataclass(frozen=True, eq=False)
class Levels:
    """A label for each row, stored once for each distinct label."""

    codes: Ints
    labels: list[str]

    @classmethod
    def of(cls, cells: Texts) -> "Levels":
        seen: dict[str, int] = defaultdict(count().__next__)
        changes = np.ones(len(cells), dtype=bool)
        changes[1:] = cells[1:] != cells[:-1]  # Labels come in runs, and one look-up serves a run.
        chunks = (np.s_[start : start + CHUNK_CELLS] for start in range(0, len(cells), CHUNK_CELLS))
        texts = chain.from_iterable(cells[chunk][changes[chunk]].tolist() for chunk in chunks)
        codes = np.fromiter(map(seen.__getitem__, texts), np.int32)
        return cls(codes[np.cumsum(changes) - 1], list(seen)).map(tidy)

    @classmethod
    def constant(cls, label: str, rows: int) -> Self:
        return cls(np.zeros(rows, dtype=np.int32), [label])

    @classmethod
    def chain(cls, parts: Sequence["Levels"]) -> "Levels":
        """The rows of each part in turn."""
        starts = accumulate((len(part.labels) for part in parts), initial=0)
        codes = [part.codes + start for part, start in zip(parts, starts, strict=False)]
        labels = [label for part in parts for label in part.labels]
        return cls(np.concatenate(codes), labels).map(str)

    def map(self, change: Callable[[str], str]) -> "Levels":
        """Change each label, and merge those that become equal."""
        seen: dict[str, int] = defaultdict(count().__next__)
        recode = np.array([seen[change(label)] for label in self.labels], dtype=np.int32)
        return Levels(recode[self.codes], list(seen))

    def join(self, other: "Levels", separator: str) -> "Levels":
        """Each row's two labels as one, in the order in which they first appear."""
        size = len(other.labels)
        pairs = self.codes.astype(np.int64) * size + other.codes
        distinct, first, codes = np.unique(pairs, return_index=True, return_inverse=True)
        order = np.argsort(first)
        labels = [
            separator.join(filter(None, (self.labels[pair // size], other.labels[pair % size])))
            for pair in distinct[order].tolist()
        ]
        return Levels(np.argsort(order).astype(np.int32)[codes], labels)

    def where(self, test: Callable[[str], object]) -> Bools:
        """[row]: whether the label passes."""
        return np.array([bool(test(label)) for label in self.labels], dtype=bool)[self.codes]

    def first_rows(self) -> list[int]:
        """The row in which each label first stands."""
        first = np.zeros(len(self.labels), dtype=np.int64)
        first[self.codes[::-1]] = np.arange(len(self.codes))[::-1]
        rows: list[int] = first.tolist()
        return rows


def joined(parts: list[Levels], rows: int, separator: str = " ") -> Levels:
    """Each row's labels as one, which is empty if there are no parts."""
    if not parts:
        return Levels.constant("", rows)
    return reduce(lambda left, right: left.join(right, separator), parts)


def _spread_over(rows: Ints) -> Ints:
    if len(rows) <= _SAMPLE:
        return rows
    spread: Ints = rows[(np.arange(_SAMPLE) * _GOLDEN % 1 * len(rows)).astype(int)]
    return spread


@dataclass(eq=False)
class Column:
    """One column. Reading a table is mostly settling each column's role."""

    index: int | None
    """In the grid. None for the headings between rows, which act as a column."""
    name: str
    cells: Texts
    group: str = ""
    """The name above `name`, in a header of two rows."""
    role: Role = Role.UNKNOWN
    chosen: bool = False
    """Whether an option gave the role."""
    unit: str = ""
    """From a row of units under the header."""
    spread: Statistic | None = None
    """What the header calls the second number of each cell."""

    @property
    def title(self) -> str:
        """The whole header."""
        return f"{self.group} {self.name}".strip()

    @property
    def described(self) -> str:
        """The whole header, with its unit."""
        return f"{self.title} ({self.unit.strip('()[]')})" if self.unit else self.title

    @cached_property
    def levels(self) -> Levels:
        return Levels.of(self.cells)

    @cached_property
    def labels(self) -> list[str]:
        """The distinct cells that are not empty."""
        return list(filter(None, self.levels.labels))

    @cached_property
    def sample(self) -> list[str]:
        """Some cells that hold something, from all over the column."""
        rows = _spread_over(np.arange(len(self.cells)))
        if (self.cells[rows] == "").any():
            rows = _spread_over(np.flatnonzero(self.cells != ""))
        texts = self.cells[rows].tolist()
        return [text for text in texts if text[0].isdigit() or not is_missing(text)]

    @cached_property
    def numeric(self) -> bool:
        """Whether it could hold rates. A few words among numbers are faults, not labels."""
        if self.index is None:
            return False
        if any(map(is_fraction, self.sample)):
            return True
        texts = [split_spread(text)[0].strip(" <>~=%*") for text in self.sample]
        return any(map(is_fraction, texts)) or 3 * sum(map(is_number, texts)) >= len(texts)

    @cached_property
    def measured(self) -> bool:
        """Whether most cells are fractions, so that it is not worth trying as labels."""
        return 2 * sum(map(is_fraction, self.sample)) > len(self.sample)

    def relabelled(self, labels: Mapping[str, str]) -> "Column":
        """A copy in which each of these labels is replaced."""
        own = [labels.get(label, label) for label in self.levels.labels]
        return replace(self, cells=np.array(own, dtype=TEXT)[self.levels.codes])

    @property
    def sizes(self) -> list[float]:
        """The sizes of the sample's numbers, roughly; or a zero."""
        numbers = filter(None, map(_LEADING_NUMBER.fullmatch, self.sample))
        return [float(number[1].replace(",", ".")) for number in numbers] or [0.0]

    @property
    def counts_rows(self) -> bool:
        """Whether the cells run 0, 1, 2 or 1, 2, 3, as the row names of pandas and R do."""
        cells = self.cells[:1000].tolist()
        return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


@dataclass(frozen=True)
class Heading:
    """A column of numbers, and what holds for all of them."""

    column: Column
    drug: str = ""
    """A drug or a dose; empty if the rows or the table's name give it."""
    statistic: Statistic = Statistic.VALUE
    genotype: str = ""
    replicate: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """The data of one grid."""

    grid: Grid
    header_row: int | None
    rows: Ints
    """The grid's row for each cell of a column."""
    columns: Sequence[Column]
    above: Ints
    """The grid's rows above the header."""
    remarks: Ints
    """The grid's comments and footnotes."""
    wild_type: str = ""
    """As stated above the header."""
    ignored: Sequence[tuple[int, str]] = ()
    """The index and name of each column that the user has left out."""

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def take(self, keep: Bools) -> "Table":
        """Only some rows."""
        if keep.all():
            return self
        columns = [replace(column, cells=column.cells[keep]) for column in self.columns]
        return replace(self, rows=self.rows[keep], columns=columns)

    def without(self, columns: Iterable[Column]) -> "Table":
        gone = set(columns)
        return replace(self, columns=[column for column in self.columns if column not in gone])

    def place(self, column: Column | None = None, row: int | None = None) -> str:
        """The address of a cell, a row or a column's header."""
        grid_row = self.header_row if row is None else int(self.rows[row])
        return self.grid.place(grid_row, column.index if column else None)

    def handle(self, column: Column) -> str:
        """What an option can call a column."""
        return column.title or self.grid.letter(column.index or 0)

    def named(self, columns: Iterable[Column], most: int = 6) -> str:
        """Columns, for a message."""
        return listing((quoted(self.handle(column)) for column in columns), most)

    def refuse(self, column: Column, problem: str) -> InputError:
        """The error for a fault in a whole column."""
        return InputError(printable(f"{self.place(column)}: {problem}"))
