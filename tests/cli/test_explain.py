import pytest

from emulator.testing import Emulator
from tests.support.in_process import run


@pytest.fixture(scope="module")
def explain():
    with Emulator("psx") as emulator:
        emulator.set_away_quote("XYZ", bid="10.00", ask="10.05")
        emulator.house_order("buy", 100, "XYZ", "10.06", cl_ord_id="slid")
        emulator.house_order("sell", 40, "XYZ", "10.05", cl_ord_id="1")
        yield lambda name: run("explain", name, "--control", emulator.control_url)


def test_it_tells_each_step_with_its_rule_and_the_nbbo(explain):
    out = explain("slid").stdout
    parts = [
        "Accepted: buy 100 XYZ at 10.06",
        "NBBO 10.00 x 10.05",
        "ranked at 10.05, displayed at 10.04",
        "WOULD_LOCK, PSX Price to Comply",
        "Traded 40 at 10.05 with order 2",
        "40 traded at an average of 10.05, 60 left",
    ]
    places = [out.index(part) for part in parts]
    assert places == sorted(places)


def test_a_number_may_name_two_orders(explain):
    titles = [line for line in explain("1").stdout.splitlines() if line.startswith("Order")]
    assert titles == ["Order 1 (ClOrdID slid, house)", "Order 2 (ClOrdID 1, house)"]


@pytest.mark.parametrize("name", ["99", "no such/order?"])
def test_an_unknown_order_exits_2(explain, name):
    done = explain(name)
    assert (done.returncode, "knows no order" in done.stderr) == (2, True)
