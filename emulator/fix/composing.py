"""Writes a message's body in the fields that a version has, in the standard's order."""

from collections.abc import Mapping

from emulator.fix.dictionary import Dictionary, Layout

# A list holds the entries of the repeating group that the tag counts.
Values = Mapping[int, "str | int | list[Values] | None"]


def compose(dictionary: Dictionary, msg_type: str, values: Values) -> str:
    """Fields that this version's message lacks are left out, and so are those set to None."""
    layout = dictionary.layout(msg_type)
    if layout is None:
        raise ValueError(f"{dictionary.version.name} has no message {msg_type!r}")
    return _compose(layout, values)


def _compose(layout: Layout, values: Values) -> str:
    positions = layout.positions
    parts = []
    for tag in sorted(values.keys() & positions.keys(), key=positions.__getitem__):
        value = values[tag]
        if isinstance(value, list):
            parts.append(f"{tag}={len(value)}\x01")
            parts += [_compose(layout.groups[tag], entry) for entry in value]
        elif value is not None:
            parts.append(f"{tag}={value}\x01")
    return "".join(parts)
