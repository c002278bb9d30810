import pytest

from tests.support.in_process import run
from tests.support.shared import ROOT


def test_it_lists_each_venue_and_date():
    out = run("venues").stdout
    venues = [f"{name}: " for name in ("bx", "psx", "bzx", "bx-options", "miax")]
    dates = ["2015-06-19  SR-BATS-2015-47", "2016-09-13  SR-BX-2016-046", "2016-11-15  SR-Phlx"]
    assert [text for text in (*venues, *dates, "deployed") if text not in out] == []


@pytest.mark.parametrize(("day", "adopted"), [("2016-08-23", False), ("2016-08-24", True)])
def test_it_shows_the_rules_in_force_on_a_date(day, adopted):
    out = run("venues", "psx", "--as-of", day).stdout
    assert ("limit_order_protection" in out) == adopted
    assert out.count("not yet in force") == 2 - adopted


def test_it_marks_a_users_rules():
    lines = run("venues", ROOT / "config/venue.toml").stdout.splitlines()
    assert [line.split()[:3] for line in lines if "K1" in line] == [["K1", "[U]", "collar"]]


def test_an_unknown_venue_exits_2():
    done = run("venues", "nyse")
    assert (done.returncode, "not one of bx, psx" in done.stderr) == (2, True)
