"""Fields to bytes. Text is Latin-1 throughout, which passes every byte through unchanged."""

from collections.abc import Iterable
from typing import Final
from zlib import adler32

SOH: Final = "\x01"
TRAILER_BYTES: Final = 7  # CheckSum(10), with its tag and its SOH
MAX_ECHO: Final = 256  # characters of a client's value that a reply repeats, and so keeps

Fields = Iterable[tuple[int, object]]

_TRAILERS: Final = tuple(b"10=%03d\x01" % value for value in range(256))


def trailer(data: bytes) -> bytes:
    """The CheckSum(10) field that follows these bytes."""
    # Adler-32's low half is 1 + the sum of the bytes, so long as that stays below 65521.
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        return _TRAILERS[(adler32(data) - 1) & 255]
    return _TRAILERS[sum(data) & 255]


def join(fields: Fields) -> str:
    """`tag=value` and SOH for each field that has a value."""
    return "".join([f"{tag}={value}\x01" for tag, value in fields if value is not None])


def frame(begin_string: str, body: str) -> bytes:
    """A whole message, from its fields starting at MsgType(35)."""
    data = f"8={begin_string}\x019={len(body)}\x01{body}".encode("latin-1")
    return data + trailer(data)


def to_wire(text: str) -> str:
    """Text from a user's file or an HTTP call, as the UTF-8 bytes that FIX will carry."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode("latin-1")


def from_wire(text: str) -> str:
    """A field's value for people to read: as UTF-8 if it is that, else as Latin-1."""
    try:
        return text if text.isascii() else text.encode("latin-1").decode("utf-8")
    except UnicodeError:
        return text


def free_text(text: str, limit: int = 1000) -> str:
    """A sentence made safe for Text(58), which must hold no SOH."""
    return text[:limit].replace(SOH, " ").encode("latin-1", "replace").decode("latin-1")
