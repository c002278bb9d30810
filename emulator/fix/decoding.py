"""A message with the names of its tags and values, for people to read."""

from typing_extensions import TypedDict

from emulator.fix import tags
from emulator.fix.dictionary import Dictionary
from emulator.fix.redaction import redact
from emulator.fix.wire import SOH, from_wire


class DecodedField(TypedDict):
    tag: int
    name: str
    value: str
    meaning: str | None


def decode(raw: bytes, dictionary: Dictionary) -> tuple[str, list[DecodedField]]:
    """The message's name and its fields. It need not be valid, and secrets are starred out."""
    decoded: list[DecodedField] = []
    title = "Unknown"
    for part in redact(raw).decode("latin-1").split(SOH)[:-1]:
        number, _, value = part.partition("=")
        if not (number.isascii() and number.isdigit() and len(number) < 10):
            if decoded:  # the rest of a data field
                decoded[-1]["value"] += f"|{from_wire(part)}"
            continue
        tag = int(number)
        field = dictionary.field(tag) or dictionary.transport.field(tag)
        meaning = field.values.get(value) if field else None
        meaning = meaning and meaning.replace("_", " ").capitalize()
        if tag == tags.MSG_TYPE and title == "Unknown":
            meaning = title = dictionary.governing(value).messages.get(value, ["Unknown"])[0]
        decoded.append(
            {
                "tag": tag,
                "name": field.name if field else "",
                "value": from_wire(value),
                "meaning": meaning,
            }
        )
    return title, decoded
