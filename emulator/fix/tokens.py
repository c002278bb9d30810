"""Splits a framed message into its fields."""

import re
from collections.abc import Mapping
from typing import Final

from emulator.fix.wire import SOH

_TAG: Final = re.compile(r"-?[0-9]{1,9}")
_LENGTH: Final = re.compile(r"[0-9]{1,9}")
_COMMON: Final = {str(tag): tag for tag in range(2000)}


class GarbledError(ValueError):
    """The bytes are framed as a message, but are not a list of fields."""


def split_fields(text: str, data_lengths: Mapping[int, int]) -> list[tuple[int, str]]:
    """A data field runs for the length that was given for it, whatever bytes it holds."""
    pairs: list[tuple[int, str]] = []
    parts = iter(text.split(SOH)[:-1])
    for part in parts:
        name, equals, value = part.partition("=")
        tag = _COMMON.get(name)
        if not equals or (tag is None and not _TAG.fullmatch(name)):
            raise GarbledError(f"field {len(pairs) + 1} does not start with a tag number and =")
        if tag is None:
            tag = int(name)
        if tag in data_lengths:
            # The length should come just before. Engines that sort by tag may put it further off.
            given = (v for t, v in reversed(pairs[-50:]) if t == data_lengths[tag])
            length = next(given, "")
            missing = int(length) - len(value) if _LENGTH.fullmatch(length) else 0
            pieces = [value]
            while missing > 0 and (piece := next(parts, None)) is not None:
                pieces.append(piece)
                missing -= len(piece) + 1
            if missing:
                raise GarbledError(f"tag {tag} is not {length} bytes long, as its length says")
            value = SOH.join(pieces)
        pairs.append((tag, value))
    return pairs
