"""The examples on the options venues' pages."""

import re

import pytest

from tests.support.options import emulator
from tests.support.shared import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.parametrize("venue", ["bx-options", "miax"])
def test_each_fix_example_is_accepted(venue):
    examples = re.findall(r"`35=(\w)\\\|([^`]+)`", page(f"venues/{venue}.md"))
    assert {"D", "S", "i", "Z"} <= {msg_type for msg_type, _ in examples}
    with emulator(venue) as running:
        client = running.client()
        for msg_type, body in examples:
            fields = [(int(tag), value) for tag, value in re.findall(r"(\d+)=([^\\]+)", body)]
            client.send(msg_type, fields + [(60, "20260105-15:00:00")] * (msg_type in "Dq"))
            answers = client.sync()
            assert answers[0].msg_type == ("8" if msg_type == "D" else "b")
            assert [answer for answer in answers if 58 in answer] == []


@pytest.mark.parametrize("name", ["options.md", "venues/bx-options.md"])
def test_each_configuration_example_starts(name, tmp_path):
    config = tmp_path / "emulator.toml"
    config.write_text("".join(re.findall(r"```toml\n(.*?)```", page(name), re.DOTALL)))
    assert config.read_text()
    with emulator("bx-options", config=config) as running:
        assert running.status()["venue"] == "bx-options"
