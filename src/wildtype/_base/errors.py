"""The one error and the one warning that users see.

A message names an option by its flag, as in --max-drugs, with backticks around a flag and its
value, as in `--method search`. Python callers read the same as max_drugs= and method="search".
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

FLAG = re.compile(r"`--([a-z][a-z-]+) ([^`]+)`|(?<![^\s(])--([a-z][a-z-]+)")
_NUMBER = re.compile(r"(0|[1-9]\d{0,2})(\.\d+)?")
_QUOTES = "'\""
_open_commands = 0


@contextmanager
def naming_flags() -> Iterator[None]:
    """Within this block, messages are for a user of the command, in every thread."""
    global _open_commands
    _open_commands += 1
    try:
        yield
    finally:
        _open_commands -= 1


def for_caller(message: str) -> str:
    """Spell the options in a message as its reader would type them."""
    return for_command(message) if _open_commands else FLAG.sub(_keyword, message)


def for_command(message: str) -> str:
    """Spell the options in a message as flags, without their backticks."""
    return FLAG.sub(lambda flag: flag[0].strip("`"), message)


def _keyword(flag: re.Match[str]) -> str:
    name, value = (flag[1] or flag[3]).replace("-", "_"), flag[2]
    if name.startswith("no_"):
        return f"{name[3:]}=False"
    if value:
        return f"{name}={value if _NUMBER.fullmatch(value) else repr(value.strip(_QUOTES))}"
    return f"{name}=" if flag.start() else name


class _Message(Exception):
    def __str__(self) -> str:
        return for_caller(super().__str__())


class InputError(_Message, ValueError):
    """Bad data or a bad option. The message names the cause, the place and the way forward."""


class WildtypeWarning(_Message, UserWarning):
    """Something the user should know of, which does not stop the run."""


def listing(names: Iterable[object], most: int = 30) -> str:
    """Join names for a message, and count those past `most`."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def unknown(what: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a name that is not among the valid ones."""
    choices = list(valid)
    close = get_close_matches(str(name), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {what} {name!r}.{hint} Choose from: {listing(choices)}.")
