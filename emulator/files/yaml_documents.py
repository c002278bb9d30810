"""YAML built from parser events, so that limits apply before anything large or deep exists.

libyaml's parser does not recurse. PyYAML's composer does, and is not used.
"""

from copy import deepcopy
from pathlib import Path
from typing import Any, Final

import yaml

from emulator.files.errors import InputError
from emulator.files.keys import MAX_DEPTH, PROSE_KEYS, quote
from emulator.files.text import NOT_UTF8, UNREADABLE

MAX_ALIASED: Final = 100_000

_NULLS: Final = frozenset({"", "~", "null", "Null", "NULL"})
_TAGS: Final = frozenset(
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")
)


def parse_documents(text: str, path: Path) -> list[Any]:
    try:
        return _Builder(text, path).documents()
    except yaml.MarkedYAMLError as error:
        # The error's own text quotes the line, which may hold a password.
        lines = text.split("\n")
        index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
        cause = str(error.problem)
        if lines[index].lstrip(" ").startswith("\t"):
            cause += "; indent with spaces, not tabs"
        elif "\u00a0" in lines[index] or "\u00a0" in lines[index - 1]:
            cause += "; there is a no-break space on this line or the one above"
        elif error.context_mark and error.context_mark.line != index:
            cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
        raise InputError(f"{path}:{index + 1}: not valid YAML: {cause}") from None
    except (yaml.YAMLError, ValueError):
        odd = yaml.reader.Reader.NON_PRINTABLE.search(text)
        if odd is None:
            raise InputError(f"{path}: not valid YAML") from None
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(f"{path}:{line}: YAML does not allow the character {odd[0]!r}") from None


class _Builder:
    def __init__(self, text: str, path: Path) -> None:
        self._path = path
        self._events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        self._anchors: dict[str, Any] = {}
        self._aliased = 0

    def documents(self) -> list[Any]:
        documents = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                self._anchors.clear()
                documents.append(self._value(next(self._events), 0))
        return [document for document in documents if document is not None]

    def _value(self, event: Any, depth: int, *, prose: bool = False) -> Any:
        self._check_depth(event, depth)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"alias *{event.anchor} has no complete anchor above it")
            self._charge(event, self._anchors[event.anchor], depth)
            return deepcopy(self._anchors[event.anchor])
        if event.tag is not None and event.tag not in _TAGS:
            raise self._error(event, "tags are not read; put text that starts with ! in quotes")
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            if UNREADABLE in event.value and not prose:
                raise self._error(event, NOT_UTF8)
            plain = not event.style and event.tag is None
            value = None if plain and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._value(item, depth + 1))
        else:
            value = self._mapping(depth)
        if event.anchor is not None:
            self._anchors[event.anchor] = value
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._value(event, depth + 1)
            if isinstance(event, yaml.ScalarEvent):
                key = event.value  # NULL may be a symbol
            if not isinstance(key, str):
                raise self._error(event, "a key must be plain text")
            if key in own:
                raise self._error(event, f"key {quote(key)} appears twice")
            prose = key.lower() in PROSE_KEYS or (depth == 0 and key.lower() == "name")
            value = self._value(next(self._events), depth + 1, prose=prose)
            if key != "<<":
                own[key] = value
                continue
            for other in value if isinstance(value, list) else [value]:
                if not isinstance(other, dict):
                    raise self._error(event, "<< merges only mappings")
                for name, item in other.items():
                    merged.setdefault(name, item)
        return merged | own

    def _charge(self, event: Any, value: object, depth: int) -> None:
        """Count what an alias would add, before it is copied."""
        self._check_depth(event, depth)
        self._aliased += 1
        if self._aliased > MAX_ALIASED:
            raise self._error(event, f"aliases expand past the limit of {MAX_ALIASED:,} values")
        if isinstance(value, dict | list):
            for item in value.values() if isinstance(value, dict) else value:
                self._charge(event, item, depth + 1)

    def _check_depth(self, event: Any, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self._error(event, f"is nested deeper than the limit of {MAX_DEPTH} levels")

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._path}:{event.start_mark.line + 1}: {cause}")
