"""Paragraphs and tables, worded once and shown in a terminal, a notebook or a report.

Their text is never markup: names from a user's file appear as typed.
"""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

_LONG_TABLE = 12
_GUTTER = 6
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Paragraph:
    text: str
    strong: bool = False


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Lead(Paragraph):
    """The answer in a few sentences, which a page sets in larger type."""


Block = Paragraph | Table


def _inert(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found.group())[1:-1], text)


def print_blocks(blocks: Iterable[Block], console: "Console") -> None:
    """Print blocks with a blank line between them."""
    from rich.text import Text

    for position, block in enumerate(blocks):
        if position:
            console.print()
        if isinstance(block, Paragraph):
            text = Text(_inert(block.text), style="bold" if block.strong else "")
            console.print(text, soft_wrap=not console.is_terminal)
        else:
            console.print(_in_halves(block, console) or _grid(block.header, block.rows))


def _grid(header: Sequence[str], rows: Sequence[Sequence[str]]) -> "RenderableType":
    from rich import box, table
    from rich.text import Text

    grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in header:
        grid.add_column(Text(_inert(title)), overflow="fold")
    for row in rows:
        grid.add_row(*(Text(_inert(cell)) for cell in row))
    return grid


def _in_halves(block: Table, console: "Console") -> "RenderableType | None":
    """A long table's halves side by side, if a terminal has room. A pipe gets one row a line."""
    from rich import table

    if not console.is_terminal or len(block.rows) <= _LONG_TABLE:
        return None
    header = [title if "\n" in title else "\n".join(title.rsplit(" ", 1)) for title in block.header]
    middle = -(-len(block.rows) // 2)
    halves = _grid(header, block.rows[:middle]), _grid(header, block.rows[middle:])
    if sum(console.measure(half).maximum for half in halves) + _GUTTER > console.width:
        return None
    both = table.Table.grid(padding=(0, _GUTTER))
    both.add_row(*halves)
    return both


def to_text(blocks: Iterable[Block]) -> str:
    """Blocks as plain text."""
    from rich.console import Console

    out = io.StringIO()
    print_blocks(blocks, Console(file=out, width=200, force_terminal=False, force_jupyter=False))
    return "\n".join(line.rstrip() for line in out.getvalue().splitlines())


def to_html(blocks: Iterable[Block]) -> str:
    """Blocks as an HTML fragment."""

    def lines(text: str) -> str:
        return escape(text).replace("\n", "<br>")

    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{lines(cell)}</{tag}>" for cell in cells) + "</tr>"

    parts = []
    for block in blocks:
        if isinstance(block, Paragraph):
            text = lines(block.text)
            opening = '<p class="lead">' if isinstance(block, Lead) else "<p>"
            parts.append(opening + (f"<strong>{text}</strong>" if block.strong else text) + "</p>")
        else:
            head, body = row("th", block.header), "".join(row("td", r) for r in block.rows)
            parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
    return "\n".join(parts)


class Displayable:
    """A result that prints itself, and displays itself in a notebook."""

    def _blocks(self) -> list[Block]:
        # Results lie below the layer that words them, so they look it up only when shown.
        return list(import_module("wildtype._wording.text").blocks_of(self))

    def __str__(self) -> str:
        return to_text(self._blocks())

    def _repr_html_(self) -> str:
        # MathJax would otherwise typeset a name that holds two dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{to_html(self._blocks())}</div>'
