"""What the pytest fixture costs a user's tests."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

TIMER = """
import pytest

@pytest.hookimpl
def pytest_runtest_logreport(report):
    assert report.passed
    with open("times", "a") as times:
        print(report.when, report.duration, file=times)
"""


def run(runs: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(Path(__file__).with_name("hundred_tests.py"), Path(folder, "test_mine.py"))
        Path(folder, "conftest.py").write_text(TIMER)
        subprocess.run(
            [sys.executable, "-m", "pytest", "-q"], cwd=folder, check=True, capture_output=True
        )
        rows = [line.split() for line in Path(folder, "times").read_text().splitlines()]
    for phase in ("setup", "teardown"):
        times = [float(seconds) * 1000 for when, seconds in rows if when == phase]
        print(
            f"{phase} of {len(times)} tests: median {median(times):.1f} ms, "
            f"mean {mean(times):.1f} ms, first {times[0]:.0f} ms"
        )
