"""Quotes, ticks and away markets, on both options venues."""

import pytest

from emulator.engine import commands as c
from emulator.engine.orders import BUY, SELL
from tests.support.options import CALL, PUT, Pit, dollars, executions, given, refusal

sides = pytest.mark.parametrize("side", [BUY, SELL])


@pytest.fixture(params=["bx-options", "miax"])
def pit(request):
    return Pit(request.param)


def test_a_new_quote_replaces_both_sides_in_its_own_series(pit):
    pit.quote(10, "1.00", "1.10", 10)
    pit.quote(7, "2.00", "2.10", 7, PUT)
    assert given(pit.quote(5, "1.10", None, 0)) == []  # its own old offer is gone first
    assert (pit.resting(BUY), pit.resting(SELL)) == ([("MM", 5)], [])
    assert pit.resting(SELL, PUT) == [("MM", 7)]


@pytest.mark.parametrize(
    ("bid_size", "ask_size", "first_bid", "first_ask"),
    [(10, 10, "MM", "MM"), (9, 11, "MM", "B"), (11, 9, "B", "MM")],
)
def test_a_side_keeps_its_place_unless_it_grows(pit, bid_size, ask_size, first_bid, first_ask):
    pit.quote(10, "1.00", "1.10", 10)
    pit.quote(10, "1.00", "1.10", 10, firm="B")
    pit.quote(bid_size, "1.00", "1.10", ask_size)
    assert (pit.resting(BUY)[0][0], pit.resting(SELL)[0][0]) == (first_bid, first_ask)
    assert dict(pit.resting(BUY)) == {"MM": bid_size, "B": 10}


def test_topping_up_after_a_fill_is_growth(pit):
    pit.quote(0, None, "1.10", 10)
    pit.buy(4, "1.10")
    pit.sell(5, "1.10", name="order")
    pit.quote(0, None, "1.10", 10)
    assert pit.resting(SELL) == [("order", 5), ("MM", 10)]


@pytest.mark.parametrize(
    ("quote", "code"),
    [
        ((5, "1.10", "1.10", 5), "PRICE"),
        ((5, "1.11", "1.10", 5), "PRICE"),
        ((5, "0", "1.10", 5), "PRICE"),
        ((5, None, "1.10", 5), "PRICE"),
        ((5, "1.00", "3.01", 5), "TICK"),
        ((5, "1.00", "1.10", -1), "QUANTITY"),
    ],
)
def test_a_refused_quote_leaves_the_old_one(pit, quote, code):
    pit.quote(10, "1.00", "1.10", 10)
    assert refusal(pit.quote(*quote)) == code
    assert pit.resting(BUY) == pit.resting(SELL) == [("MM", 10)]


def test_withdrawing_a_quote_that_was_never_made_lists_nothing(pit):
    assert refusal(pit.quote(0, None, None, 0)) is None
    assert pit.exchange.books == {}


def test_a_quote_trades_with_another_makers_at_the_resting_price(pit):
    pit.quote(10, "1.00", "1.10", 10, firm="B")
    events = pit.quote(15, "1.15", "1.20", 15)
    assert {fill.last_price for fill in executions(events, "fill")} == {dollars("1.10")}
    assert pit.resting(BUY) == [("MM", 5), ("B", 10)]


@sides
@pytest.mark.parametrize(
    ("price", "code"),
    [("0.01", None), ("0.015", "TICK"), ("2.99", None), ("3", None), ("3.01", "TICK")],
)
def test_the_tick_is_a_penny_below_three_dollars_and_a_nickel_from_there(pit, side, price, code):
    assert refusal(pit.order(side, 1, price)) == code


@pytest.mark.parametrize(
    ("side", "away", "limit", "shown"),
    [
        (BUY, "3.00", "3.10", "2.99"),
        (BUY, "3.05", "3.05", "3.00"),
        (SELL, "3.00", "2.90", "3.05"),
        (SELL, "2.99", "2.99", "3.00"),
    ],
)
@pytest.mark.parametrize("as_quote", [False, True])
def test_nothing_is_displayed_at_an_away_quote(pit, side, away, limit, shown, as_quote):
    pit.away(**{"ask" if side == BUY else "bid": away})
    if as_quote:
        pit.quote(*((5, limit, None, 0) if side == BUY else (0, None, limit, 5)))
    else:
        pit.order(side, 5, limit)
    (order,) = pit.exchange.books[CALL].sides[side].orders()
    assert (order.ranked, order.displayed, order.cum) == (dollars(away), dollars(shown), 0)
    pit.away()
    assert order.ranked == order.displayed == dollars(limit)


def test_no_trade_is_through_an_away_quote(pit):
    pit.quote(10, "1.00", "1.20", 10)
    pit.away("1.05", "1.15")
    assert given(pit.buy(1, "1.20", tif="ioc")) == given(pit.sell(1, "1.00", tif="ioc")) == []
    assert given(pit.buy(1, "1.20", tif="ioc", iso=True)) == [("MM", 1)]


def test_quotes_wait_through_a_halt_and_only_the_latest_enters(pit):
    pit.sell(10, "1.10", name="offer")
    pit.phase("halted")
    assert given(pit.quote(8, "1.10", "1.30", 8)) == []
    pit.quote(6, "1.10", "1.25", 6)
    assert given(pit.phase("open")) == [("offer", 6)]
    assert pit.resting(SELL) == [("offer", 4), ("MM", 6)]


def test_the_close_ends_quotes_and_refuses_new_ones(pit):
    pit.quote(10, "1.00", "1.10", 10)
    assert len(executions(pit.phase("closed"), "expired")) == 2
    assert refusal(pit.quote(10, "1.00", "1.10", 10)) == "CLOSED"


TODAY = "XYZ260105C00050000"
TO_MIDNIGHT = 14 * 3_600_000


def test_a_series_trades_until_midnight_in_new_york(pit):
    pit.advance(TO_MIDNIGHT - 1)
    assert refusal(pit.buy(1, "1.00", TODAY, tif="gtc")) is None
    pit.advance(1)
    assert refusal(pit.sell(1, "1.00", TODAY)) == "UNKNOWN_SYMBOL"
    assert refusal(pit.quote(1, "1.00", "1.10", 1, TODAY)) == "UNKNOWN_SYMBOL"
    (ended,) = executions(pit.apply(c.EndOfDay()), "expired")
    assert ended.reason.code == "EXPIRED"


def test_a_replace_cannot_trade_an_expired_series(pit):
    pit.sell(1, "1.10", TODAY)
    pit.buy(1, "1.00", TODAY, name="A")
    pit.advance(TO_MIDNIGHT)
    terms = c.NewOrder("T", "T", "B", TODAY, BUY, 1, dollars("1.10"))
    assert given(pit.apply(c.ReplaceOrder(terms, "A"))) == []
