"""Naming a place in a document, for error messages."""

from collections.abc import Iterable
from typing import Final

MAX_DEPTH: Final = 64
# Prose for people: a character lost from it changes nothing that the program does.
PROSE_KEYS: Final = frozenset({"title", "description", "note", "comment"})

KeyPath = tuple[str | int, ...]


def place(source: object, keys: Iterable[str | int]) -> str:
    """`emulator.toml: session[2].port`. Items count from 1, as people count them."""
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{_shown(key)}" for key in keys)
    return f"{source}: {path.removeprefix('.')}" if path else str(source)


def quote(value: object) -> str:
    """A value from a file, short and printable enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _shown(key: str) -> str:
    return key if key.isprintable() and 0 < len(key) <= 40 else quote(key)
