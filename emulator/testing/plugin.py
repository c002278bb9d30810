"""The pytest plugin: the `exchange` fixture and the `fixemu` marker."""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from emulator.testing.embedded import Emulator

_RUNNING = pytest.StashKey["Emulator"]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "fixemu(venue='psx', as_of=None, **settings): the venue, date and settings of `exchange`",
    )


@pytest.fixture
def exchange(request: pytest.FixtureRequest) -> Iterator["Emulator"]:
    """A running emulator on free loopback ports: empty, quiet, on the manual clock."""
    from emulator.testing.embedded import Emulator

    settings: dict[str, Any] = {}
    for marker in reversed(list(request.node.iter_markers("fixemu"))):  # the closest wins
        if len(marker.args) > 2:
            raise TypeError("the fixemu marker takes a venue, a date, and settings by name")
        settings.update(zip(("venue", "as_of"), marker.args, strict=False), **marker.kwargs)
    with Emulator(**settings) as emulator:
        request.node.stash[_RUNNING] = emulator
        yield emulator
        del request.node.stash[_RUNNING]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and _RUNNING in item.stash and item.stash[_RUNNING].running:
        emulator = item.stash[_RUNNING]
        report.sections.append(("fixemu FIX transcript", emulator.transcript()))
        report.sections.append(("fixemu order histories", emulator.histories()))
    return report
