"""Rates as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum, auto

import numpy as np

from wildtype._base.arrays import Floats
from wildtype._base.errors import InputError
from wildtype._data.formats.grid import CHUNK_CELLS, Grid, Texts
from wildtype._data.limits import MAX_RATE
from wildtype._data.names import quoted, tidy
from wildtype._data.rates import INVIABLE

_MINUS = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_UNSIGNED = r"(?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?"
PLUS_MINUS = r"(?:\xb1|\+/?-)"
_BEFORE_SPREAD = rf"(?:{PLUS_MINUS}|(?<=\()sd[ =:]*)"
_SPREAD = (
    rf"\s*(?:{_BEFORE_SPREAD}\s*{_UNSIGNED}"
    rf"|[(\[](?:{_BEFORE_SPREAD}\s*|(?=\d*[.,])){_UNSIGNED}[)\]])"
)
_NUMBER = re.compile(rf"[+-]?{_UNSIGNED}(?:{_SPREAD})?", re.IGNORECASE)
_WITH_SPREAD = re.compile(
    rf"(.*?)\s*[(\[]?{_BEFORE_SPREAD}\s*(.*?)[)\]]?"
    r"|(.*\d)\s*[(\[](\d*[.,]\d[^\s;]*|0|n/?[ad]|-)[)\]]|(\d+)\s*[(\[](\d+)[)\]]",
    re.IGNORECASE,
)
"""A whole number in brackets after a fraction is no spread: it may count the replicates."""
_COUNT = re.compile(r"(?:\s*\(|[;,]\s*)n\s*=\s*(\d+)(?=\)$)", re.IGNORECASE)
_TIMES_TEN = re.compile(r" ?[x\xd7*\xb7] ?10(?:\^|(?=-))")
_WHOLE = re.compile(r"[+-]?\d+(?:\.0)?")
_LEADING_FRACTION = re.compile(r"(?:c?[(\[])? ?[+-]?\d*[.,]\d")
_LIST_MARKS = re.compile(r"^c?[(\[]|[)\]]$|[;|/\s]|,\s")
"""They stand around and between the numbers of a list, as people, R and Python write it."""
_MISSING = re.compile(
    r"|n[./]?[ad]\.?|-?nan|nat|<na>|null|none|missing|-+|[.?]"
    r"|#(?:n/?[a-z]|[^\s#]+[!?])|#+|err:\d+",
    re.IGNORECASE,
)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d+)?")
    for mark, other in (",.", ".,")
}
"""Numbers in which a mark may group thousands."""


class _Decimal(Enum):
    POINT = auto()
    COMMA = auto()
    EITHER = auto()


def _plain(text: str) -> str:
    if not text.strip("0123456789.,-") or (text.isalpha() and text.isascii()):
        return text
    text = unicodedata.normalize("NFKC", tidy(text)).translate(_MINUS).removeprefix("'")
    return _TIMES_TEN.sub("e", text)


def is_number(text: str) -> bool:
    """Whether a cell looks like a number, with either decimal mark and perhaps a spread."""
    return text.replace(".", "", 1).isdecimal() or bool(_NUMBER.fullmatch(_plain(text)))


def is_fraction(text: str) -> bool:
    """Whether a cell is a number that cannot be a count or a genotype."""
    text = _plain(text)
    return bool(_NUMBER.fullmatch(text)) and not _WHOLE.fullmatch(text)


def begins_with_fraction(text: str) -> bool:
    """Whether a cell opens with what may be a rate, as `0.21/h` and `[0.21, 0.25]` do."""
    return bool(_LEADING_FRACTION.match(_plain(text)))


def is_list(text: str) -> bool:
    """Whether a cell holds several numbers, such as `0.21; 0.25` or `0.21,0.25`."""
    spaced = text.replace(",", " ") if text.count(".") > 1 and "," in text else text
    parts = _LIST_MARKS.sub(" ", spaced).split()
    if len(parts) < 2 or not any(map(is_fraction, parts)):
        return False
    return all(is_number(part) or is_missing(part) for part in parts)


def is_missing(text: str) -> bool:
    """Whether a cell is empty, says that there is no value, or is a spreadsheet's error."""
    return bool(_MISSING.fullmatch(_plain(text)))


def split_spread(text: str) -> tuple[str, str, str]:
    """The mean, the spread and any count of `0.21 \xb1 0.03` or `0.21 (0.03; n=3)`.

    Other cells have neither a spread nor a count.
    """
    if len(text) >= 100 or not text.strip("0123456789.,-"):
        return text, "", ""
    found, count = _WITH_SPREAD.fullmatch(_COUNT.sub("", text)), _COUNT.search(text)
    if not found or not found.lastindex:
        return text, "", ""
    return found[found.lastindex - 1], found[found.lastindex], count[1] if count else ""


def canonical(text: str) -> str:
    """One spelling for a dose that is written as 8, 8.0 and 8,00. Other text stays."""
    if is_number(text) and not _GROUPED[","].fullmatch(text):
        with suppress(ValueError):
            return f"{float(_plain(text).replace(',', '.')):.12g}"
    return text


def parse_rates(cells: Texts, grid: Grid, decimal: str, place: Callable[[int], str]) -> Floats:
    """[cell]: NaN where there is no measurement, and minus infinity where it says `inviable`."""
    mark = _find_decimal(cells, grid, decimal, place)
    rates = np.empty(len(cells))
    for start in range(0, len(cells), CHUNK_CELLS):
        texts = cells[start : start + CHUNK_CELLS]
        chunk = rates[start : start + CHUNK_CELLS]
        chunk[:] = _parse_chunk(texts.tolist(), mark)
        for position in np.flatnonzero(abs(chunk) > MAX_RATE).tolist():
            if texts[position].lower() != INVIABLE:
                raise InputError(not_a_rate(texts[position], place(start + position)))
    return rates


def _parse_chunk(texts: list[str], mark: _Decimal) -> Floats | list[float]:
    joined = "".join(texts)
    # float() would take 1_000 for a number, and 1.000 for one where it means a thousand.
    if "_" in joined or (mark is _Decimal.COMMA and "." in joined):
        return [_parse(text, mark) for text in texts]
    if mark is not _Decimal.POINT and "," in joined:
        pointed = [text.replace(",", ".") for text in texts]
    else:
        pointed = texts
    with suppress(ValueError):
        return np.fromiter(map(float, pointed), np.float64, len(texts))
    rates = []
    for text, number in zip(texts, pointed, strict=True):
        try:
            rates.append(float(number or "nan"))
        except ValueError:
            rates.append(_parse(text, mark))
    return rates


def _parse(text: str, mark: _Decimal) -> float:
    """Plus infinity stands for a cell that is not a rate."""
    if is_missing(text):
        return math.nan
    if not is_number(text):
        return -math.inf if text.lower() == INVIABLE else math.inf
    text = _plain(text)
    grouping = {_Decimal.POINT: ",", _Decimal.COMMA: "."}.get(mark)
    if grouping and grouping in text:
        if not _GROUPED[grouping].fullmatch(text):
            return math.inf
        text = text.replace(grouping, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.inf


def not_a_rate(text: str, place: str) -> str:
    """Why a cell is no rate, and how to mend it."""
    remedy = "Correct it, or write NA for no measurement"
    if split_spread(text)[1]:
        problem = "has a spread, and the others do not"
    elif is_list(text):
        problem, remedy = "is several numbers", "Give each replicate a row or a column of its own"
    elif is_number(text) and not re.search(r",|\..*\.", text):
        problem = f"is not a finite number of a size below {MAX_RATE:g}"
    elif is_number(text):
        problem = "does not fit the decimal mark of the others, which --decimal can set"
    else:
        problem = "is not a finite number" if "inf" in text.lower() else "is not a number"
    return (
        f"{place}: the rate {quoted(text)} {problem}. {remedy}. "
        "If the column does not hold rates, leave it out with --ignore."
    )


def _numbers_with(cells: Texts, mark: str) -> Iterator[tuple[int, str]]:
    for start in range(0, len(cells), CHUNK_CELLS):  # Most callers need only the first.
        chunk = cells[start : start + CHUNK_CELLS]
        for position in np.flatnonzero(np.strings.find(chunk, mark) >= 0):
            if is_number(chunk[position]):
                yield start + int(position), _plain(chunk[position])


def _must_be_decimal(cells: Texts, mark: str) -> bool:
    return any(not _GROUPED[mark].fullmatch(text) for _, text in _numbers_with(cells, mark))


def _find_decimal(cells: Texts, grid: Grid, decimal: str, place: Callable[[int], str]) -> _Decimal:
    # The points in a workbook's or a DataFrame's numbers are ours, whatever its text cells use.
    comma = _Decimal.COMMA if grid.delimiter else _Decimal.EITHER
    if decimal:
        return _Decimal.POINT if decimal == "." else comma
    first = next(_numbers_with(cells, ","), None)
    if first is None and grid.delimiter and (first := _point_in_thousands(cells)):
        raise _unclear_mark(first[1], place(first[0]))
    if first is None or first[1].find(",") < first[1].rfind("."):
        return _Decimal.POINT
    has_points = next(_numbers_with(cells, "."), None) is not None
    if _must_be_decimal(cells, ","):
        if (
            not has_points
            or not grid.delimiter
            or any("." in t for _, t in _numbers_with(cells, ","))
        ):
            return comma
        if _must_be_decimal(cells, "."):
            return _Decimal.EITHER
        first = next(_numbers_with(cells, "."))
    elif grid.delimiter == ";" and not has_points:
        return comma
    raise _unclear_mark(first[1], place(first[0]))


def _point_in_thousands(cells: Texts) -> tuple[int, str] | None:
    """The first number with a point, if all are like 1.328 and some others like 947."""
    if _must_be_decimal(cells, "."):
        return None
    hundreds = np.strings.isdigit(cells) & (np.strings.str_len(cells) == 3)
    return next(_numbers_with(cells, "."), None) if hundreds.any() else None


def _unclear_mark(text: str, place: str) -> InputError:
    return InputError(
        f"{place}: in {quoted(text)} the mark may be decimal or may group "
        "thousands. Say which mark is decimal with `--decimal ,` or `--decimal .`"
    )
