"""Keeps passwords out of logs, the store and the API."""

import re
from typing import Final

from emulator.fix import tags
from emulator.fix.wire import from_wire

_SECRETS: Final = (
    tags.RAW_DATA,
    tags.PASSWORD,
    tags.NEW_PASSWORD,
    tags.ENCRYPTED_PASSWORD,
    tags.ENCRYPTED_NEW_PASSWORD,
)
_ANY_SECRET: Final = b"|".join(b"%d" % tag for tag in _SECRETS)
_HAS_SECRET: Final = re.compile(rb"\x010*(?:%s)=" % _ANY_SECRET)
# A data field may hold SOH, so the length before it says how much is secret.
_SECRET: Final = re.compile(
    rb"(?:\x01(?:95|1401|1403)=([0-9]{1,7}))?\x010*(?:%s)=([^\x01]*)" % _ANY_SECRET
)


def redact(raw: bytes) -> bytes:
    """The message with each secret replaced by three stars."""
    if not _HAS_SECRET.search(raw):
        return raw
    parts, position = [], 0
    while secret := _SECRET.search(raw, position):
        start = secret.start(2)
        parts += [raw[position:start], b"***"]
        position = max(secret.end(2), start + int(secret[1] or 0))
    return b"".join([*parts, raw[position:]])


def readable(raw: bytes) -> str:
    return from_wire(redact(raw).decode("latin-1")).replace("\x01", "|")
