"""Who gets the contracts at one price."""

import random

import pytest

from emulator.engine.orders import BUY, SELL
from tests.support.options import Pit, executions, given

sides = pytest.mark.parametrize("side", [BUY, SELL])


def queue(pit, side, sizes, price="1.00"):
    """Named by position. A negative size is a customer's."""
    for number, size in enumerate(sizes):
        pit.order(side, abs(size), price, name=f"{price}/{number}", customer=size < 0)


def shares(venue, side, sizes, wanted):
    pit = Pit(venue)
    queue(pit, side, sizes)
    got = dict(given(pit.order(-side, wanted, "1.00", firm="TAKER")))
    return [got.get(f"1.00/{number}", 0) for number in range(len(sizes))]


@sides
def test_bx_options_goes_by_time_whoever_the_customer(side):
    assert shares("bx-options", side, [10, 30, -10], 25) == [10, 15, 0]


@sides
@pytest.mark.parametrize(
    ("sizes", "wanted", "expected"),
    [
        ([10, 30], 20, [5, 15]),
        ([10, 10, 10], 10, [4, 3, 3]),
        ([10, 10, 10], 2, [1, 1, 0]),
        ([1, 100], 50, [1, 49]),
        ([10, 20], 30, [10, 20]),
        ([10, 20], 31, [10, 20]),
        ([50, -5, -5], 7, [0, 5, 2]),
        ([10, -5, 30], 25, [5, 5, 15]),
    ],
)
def test_miax_fills_customers_and_then_goes_by_size(side, sizes, wanted, expected):
    assert shares("miax", side, sizes, wanted) == expected


def test_a_better_price_comes_before_a_customer():
    pit = Pit("miax")
    queue(pit, SELL, [-10, 10, 30], "1.01")
    queue(pit, SELL, [4], "1.00")
    assert given(pit.buy(18, "1.01")) == [
        ("1.00/0", 4),
        ("1.01/0", 10),
        ("1.01/1", 1),
        ("1.01/2", 3),
    ]


def test_fill_or_kill_counts_the_whole_queue():
    pit = Pit("miax")
    queue(pit, SELL, [3, -3, 3])
    assert given(pit.buy(10, "1.00", tif="fok")) == []
    assert sum(size for _, size in given(pit.buy(9, "1.00", tif="fok"))) == 9


def test_self_trade_prevention_spares_a_customer_who_is_ahead():
    pit = Pit("miax")
    pit.sell(10, "1.00", firm="BROKER", name="customer", customer=True)
    pit.sell(10, "1.00", self_trade="cancel_newest")
    events = pit.buy(10, "1.00", self_trade="cancel_newest")
    assert given(events) == [("customer", 10)]
    assert executions(events, "cancelled") == []


@pytest.mark.parametrize("seed", range(5))
def test_pro_rata_neither_overfills_nor_loses_a_contract(seed):
    chance = random.Random(seed)
    for _ in range(60):
        most = chance.choice([2, 10, 1000])
        count = chance.randint(1, 9)
        sizes = [chance.randint(1, most) * chance.choice([1, 1, 1, -1]) for _ in range(count)]
        total = sum(map(abs, sizes))
        wanted = chance.randint(1, total + 3)
        got = shares("miax", chance.choice([BUY, SELL]), sizes, wanted)

        assert sum(got) == min(wanted, total)
        for size, share in zip(sizes, got, strict=True):
            if size < 0:
                assert share == min(-size, wanted)
                wanted -= share
        others = [(size, share) for size, share in zip(sizes, got, strict=True) if size > 0]
        pool = sum(size for size, _ in others)
        assert all(share <= size for size, share in others)
        extras = [share - size * min(wanted, pool) // pool for size, share in others]
        assert set(extras) <= {0, 1}
        assert extras == sorted(extras, reverse=True)
