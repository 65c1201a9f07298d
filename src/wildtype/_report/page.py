"""`report`: one HTML file that holds all it needs."""

import base64
import re
from functools import cache
from itertools import count

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from wildtype._analysis.loading import Saved, files_behind
from wildtype._base.blocks import Table
from wildtype._base.errors import for_command
from wildtype._base.files import PathLike, check_writable, write_text
from wildtype._data.names import printable
from wildtype._report import contents
from wildtype._report.files import InlineFigure, inline_figure
from wildtype._report.pictures import Picture
from wildtype._report.sharing import shareable
from wildtype._report.sources import opened

_NUMBER = re.compile(r"[-+]?[\d,]*\.?\d+%?|")


def report(result: Saved | PathLike, path: PathLike) -> None:
    """Write a report as one HTML file, which loads nothing from the network.

    It gives the answer in plain words, the figures, the tables, the model's assumptions and the
    command that reproduces the result. It names the data's files, but not your own folders.

    Args:
        result: What `plan`, `evaluate`, `frontier`, `validate` or `study` returned, or the path
            where it is saved. The data are not needed.
        path: The file to write.

    Returns:
        Nothing. The file is written whole, or not at all.

    Raises:
        InputError: If `result` cannot be read, or `path` cannot be written or would replace it.

    Example:
        >>> wt.report(wt.evaluate("example", ["A", "B"], start="0011"), "report.html")
    """
    source = opened(result)
    check_writable(path, inputs=files_behind(source))
    write_text(path, _html(shareable(source)))


def _html(source: Saved) -> str:
    ids = count(1)

    def drawn(picture: Picture) -> InlineFigure:
        return inline_figure(picture.draw, f"f{next(ids)}")

    return _template().render(
        title=contents.title(source),
        sections=contents.sections(source),
        synthetic=source.provenance.synthetic,
        drawn=drawn,
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("wildtype._report", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda part: type(part).__name__,
        "text": lambda text: "\n".join(map(printable, text.split("\n"))),
        "flags": for_command,
        "base64": lambda text: base64.b64encode(text.encode()).decode(),
        "numeric_columns": _numeric_columns,
    }
    return environment.get_template("page.html")


def _numeric_columns(table: Table) -> list[bool]:
    """Which columns hold plain numbers, and so align on the right."""
    columns = range(len(table.header))
    return [n > 0 and all(_NUMBER.fullmatch(row[n]) for row in table.rows) for n in columns]
