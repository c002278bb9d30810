"""Keeps passwords out of logs, the store and the API."""

import re
from typing import Final

from emulator.fix import tags
from emulator.fix.wire import from_wire

# A data field may hold SOH, so the length before it says how much is secret.
_LENGTHS: Final = {
    tags.RAW_DATA_LENGTH: tags.RAW_DATA,
    tags.ENCRYPTED_PASSWORD_LEN: tags.ENCRYPTED_PASSWORD,
    tags.ENCRYPTED_NEW_PASSWORD_LEN: tags.ENCRYPTED_NEW_PASSWORD,
}
_WATCHED: Final = (tags.PASSWORD, tags.NEW_PASSWORD, *_LENGTHS, *_LENGTHS.values())
_FIELD: Final = re.compile(rb"\x010*(%s)=([^\x01]*)" % b"|".join(b"%d" % tag for tag in _WATCHED))


def redact(raw: bytes) -> bytes:
    """The message with each secret replaced by three stars."""
    parts: list[bytes] = []
    lengths: dict[int, int] = {}
    copied = position = 0
    while field := _FIELD.search(raw, position):
        tag, value, position = int(field[1]), field[2], field.end()
        if tag not in _LENGTHS:
            parts += [raw[copied : field.start(2)], b"***"]
            copied = position = max(position, field.start(2) + lengths.pop(tag, 0))
        elif value.isdigit() and len(value) < 10:
            lengths[_LENGTHS[tag]] = int(value)
    return b"".join([*parts, raw[copied:]]) if parts else raw


def readable(raw: bytes) -> str:
    return from_wire(redact(raw).decode("latin-1")).replace("\x01", "|")
