"""Write emulator/fix/tables from the data dictionaries that the quickfix package installs.

The tables are committed, so that running the emulator needs no compiler. A layout is a line of
tags and component names; `!` marks what is required, and `[ ]` holds a repeating group.
"""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

SPECS = Path(sys.prefix, "share", "quickfix")
TABLES = Path(__file__).parents[1] / "emulator" / "fix" / "tables"


def layout(parent: ElementTree.Element, tags: dict[str, str]) -> str:
    words = []
    for item in parent:
        name = item.attrib["name"]
        required = "!" if item.get("required") == "Y" else ""
        words.append((name if item.tag == "component" else tags[name]) + required)
        if item.tag == "group":
            words += ["[", layout(item, tags), "]"]
    return " ".join(words)


def complete_transport(root: ElementTree.Element) -> None:
    """QuickFIX leaves the Logon's NoMsgTypes group out of FIXT.1.1, so take FIX 5.0 SP1's."""
    source = ElementTree.parse(SPECS / "FIX50SP1.xml").getroot()
    (fields,) = root.findall("fields")
    (component,) = root.findall("components/component[@name='MsgTypeGrp']")
    (group,) = source.findall("components/component[@name='MsgTypeGrp']/group")
    component[:] = [group]
    for item in group.iter():
        named = f"field[@name='{item.attrib['name']}']"
        if fields.find(named) is None:
            fields.extend(source.findall(f"fields/{named}"))


def table(spec: Path) -> dict[str, dict[str, object]]:
    root = ElementTree.parse(spec).getroot()
    if spec.stem == "FIXT11":
        complete_transport(root)
    fields = sorted(root.findall("fields/field"), key=lambda field: int(field.attrib["number"]))
    tags = {field.attrib["name"]: field.attrib["number"] for field in fields}
    return {
        "envelope": {
            part.tag: layout(part, tags) for part in root if part.tag in ("header", "trailer")
        },
        "messages": {
            message.attrib["msgtype"]: [message.attrib["name"], layout(message, tags)]
            for message in root.findall("messages/message")
        },
        "components": {
            component.attrib["name"]: layout(component, tags)
            for component in root.findall("components/component")
        },
        "fields": {
            field.attrib["number"]: [
                field.attrib["name"],
                field.attrib["type"],
                {value.attrib["enum"]: value.attrib["description"] for value in field},
            ]
            for field in fields
        },
    }


def render(sections: dict[str, dict[str, object]]) -> str:
    """JSON with one entry a line, so that a change shows in a diff."""
    blocks = []
    for name, entries in sections.items():
        lines = (f'"{key}":{json.dumps(v, separators=(",", ":"))}' for key, v in entries.items())
        blocks.append(f'"{name}":{{\n' + ",\n".join(lines) + "\n}")
    return "{" + ",\n".join(blocks) + "}\n"


if __name__ == "__main__":
    TABLES.mkdir(exist_ok=True)
    for spec in sorted(SPECS.glob("FIX*.xml")):
        (TABLES / f"{spec.stem}.json").write_text(render(table(spec)), encoding="ascii")
