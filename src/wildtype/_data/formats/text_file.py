"""CSV, TSV and other delimited text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from wildtype._base.errors import InputError
from wildtype._data.formats.encoding import as_utf8
from wildtype._data.formats.gpmap import read_gpmap
from wildtype._data.formats.grid import CHUNK_CELLS, Grid, gather
from wildtype._data.formats.numerals import is_list, is_number
from wildtype._data.layouts.vocabulary import Role, role_of
from wildtype._data.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINE_BYTES, MAX_ROWS
from wildtype._data.names import quoted
from wildtype._data.notes import NoRatesError, Notes
from wildtype._data.options import Options

_DELIMITERS = "\t;|,"
"""In order of preference, since a comma may also be the decimal mark."""
_DECLARED = re.compile(r'"?sep=(.)"?\s*$', re.IGNORECASE)
_OTHER_FORMATS = re.compile(
    rb'\s*(?:<(?:\?xml|!doctype|html|table)|\[?\s*\{\s*"|%PDF|\{\\rtf)', re.I
)
_CHUNK_ROWS = 512
"""So few lists are freed before the garbage collector would look at them."""
_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 6_000


def read_text(raw: bytes, path: Path, options: Options, notes: Notes) -> Grid:
    """The cells of a text file."""
    origin = str(path)
    raw = as_utf8(raw, options.encoding, origin, notes)
    if _OTHER_FORMATS.match(raw):
        if grid := read_gpmap(raw, path):
            return grid
        raise NoRatesError(
            f"{origin} is a web page, a document or other JSON than gpmap's, not a table. Save "
            "the table as CSV."
        )
    _check_lines(raw, origin)
    delimiter = options.separator or _find_delimiter(_lines(raw))
    lines = _lines(raw)
    if _has_row_names(list(islice(_lines(raw), 50)), delimiter, origin, notes):
        lines = chain([f'""{delimiter}{next(lines)}'], lines)
    if b"#" in raw:  # A quote in a comment is only a character.
        lines = (line.replace('"', "") if line[0] == "#" else line for line in lines)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    cells = gather(_chunks(lines, delimiter, origin), origin)
    return Grid(cells, origin, path.stem, delimiter=delimiter)


def _lines(raw: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(raw), encoding="utf-8")


def _check_lines(raw: bytes, origin: str) -> None:
    """Refuse by counting bytes what would take long, or much memory, to parse."""
    rows = max(raw.count(b"\n"), raw.count(b"\r")) if len(raw) > MAX_ROWS else 0
    if rows > MAX_ROWS:
        raise InputError(f"{origin} has {rows:,} rows, and the limit is {MAX_ROWS:,}.")
    for start in range(0, len(raw) - MAX_LINE_BYTES, MAX_LINE_BYTES):
        end = start + MAX_LINE_BYTES
        if raw.find(b"\n", start, end) < 0 and raw.find(b"\r", start, end) < 0:
            raise InputError(
                f"{origin} has a line of over {MAX_LINE_BYTES // 10**6} MB, which is the limit. "
                f"A table may have {MAX_COLUMNS:,} columns."
            )
    if len(raw) > MAX_CELLS and max(map(raw.count, _DELIMITERS.encode())) > MAX_CELLS:
        raise InputError(f"{origin} has over {MAX_CELLS:,} cells, which is the limit.")


def _find_delimiter(lines: Iterable[str]) -> str:
    """The separator that frees the most numbers, or else runs of spaces."""
    filled = (line[:_SAMPLE_WIDTH] for line in lines if line.strip() and line[0] != "#")
    sample = list(islice(filled, _SAMPLE_LINES))
    if sample and (declared := _DECLARED.match(sample[0])):
        return declared[1]
    numbers = {mark: _count_numbers(sample, mark) for mark in _DELIMITERS}
    best = max(numbers, key=numbers.__getitem__)
    if sample and numbers[best] and best not in sample[0]:
        best = next((mark for mark in _DELIMITERS if _only_in_lists(best, sample, mark)), best)
    if 2 * sum(best in line for line in sample) < len(sample):
        return " " if _count_numbers(sample, " ") > numbers[best] else best
    return best if numbers[best] else max(_DELIMITERS, key="".join(sample).count)


def _has_row_names(lines: list[str], delimiter: str, origin: str, notes: Notes) -> bool:
    """R's write.table names each row, and leaves the header one cell short."""
    lines = [line.strip(" \n") for line in lines if line.strip()]
    if len(lines) < 3 or max(map(len, lines)) >= _SAMPLE_WIDTH * 50:
        return False
    header, *rows = _split(lines, delimiter, trim=True)
    names = [row[0] for row in rows if len(row) == len(header) + 1 and row[-1]]
    if len(set(names)) < len(rows):
        return False
    if delimiter in " \t" and (all(line[0] == '"' for line in lines) or names[:2] == ["1", "2"]):
        return True
    # A title is short too, and so is a header over decimal commas.
    is_data = is_number(rows[0][-1]) and role_of(names[0]) is Role.UNKNOWN and len(header) > 1
    if not (is_data and header[0]) or (delimiter == "," and not any("." in r[-1] for r in rows)):
        return False
    numbered = all(map(str.isdigit, names)) and names[0][0] != "0" and "".join(names).strip("01")
    if not (numbered or role_of(header[0]) in (Role.UNKNOWN, Role.RATE)):
        return False
    notes.warnings.add(
        "the header is one cell short, as R writes it, so the first column was read as the rows' "
        f"names and {quoted(header[0])} as the name of the second.",
        origin,
    )
    return True


def _split(lines: list[str], delimiter: str, trim: bool = False) -> list[list[str]]:
    """Each line is parsed alone, so that a quote in a title cannot swallow the rest."""
    readers = (csv.reader([line], delimiter=delimiter, skipinitialspace=trim) for line in lines)
    return [next(reader, []) for reader in readers]


def _only_in_lists(mark: str, lines: list[str], delimiter: str) -> bool:
    """Whether the delimiter cuts all lines alike, and leaves the mark only in lists of numbers."""
    rows = _split(lines, delimiter)
    alike = len(set(map(len, rows))) == 1 < len(rows[0])
    return alike and all(is_list(cell) for row in rows for cell in row if mark in cell)


def _count_numbers(lines: list[str], delimiter: str) -> int:
    rows = _split(lines, delimiter)
    return sum(is_number(cell.strip()) for row in rows if len(row) > 1 for cell in row[:20])


def _chunks(lines: Iterable[str], delimiter: str, origin: str) -> Iterator[list[list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done, size = 0, 1
    while True:
        rows: list[list[str]] = []
        line = reader.line_num
        try:
            rows.extend(islice(reader, size))
        except csv.Error as error:
            raise InputError(
                f"{origin}, row {done + len(rows) + 1} cannot be split into cells ({error}). "
                "Look there for a quotation mark that is not closed."
            ) from None
        if not rows:
            return
        if reader.line_num > line + len(rows):
            for number, row in enumerate(rows, done + 1):
                _check_quotes(row, delimiter, f"{origin}, row {number}")
        yield rows
        done += len(rows)
        size = min(2 * size, _CHUNK_ROWS, 1 + CHUNK_CELLS // (1 + max(map(len, rows))))


def _check_quotes(row: list[str], delimiter: str, place: str) -> None:
    """A quote left open hides the rows after it in one cell."""
    for cell in row:
        for hidden in cell.split("\n")[1:]:
            parts = hidden.split(delimiter)
            if len(parts) >= max(2, len(row)) and any(map(is_number, parts)):
                raise InputError(
                    f"{place} opens a quotation mark that takes in the rows after it. "
                    "Close it or remove it."
                )
