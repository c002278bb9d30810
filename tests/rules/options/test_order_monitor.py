"""MIAX Rule 519, on each side of each threshold."""

import pytest

from emulator.engine.orders import BUY, SELL
from emulator.engine.prices import format_price
from tests.support.options import Pit, executions, given, refusal

BEFORE, AFTER = "2019-06-22", "2019-06-23"


@pytest.mark.parametrize("own", [False, True], ids=["away", "own"])
@pytest.mark.parametrize(
    ("dates", "side", "reference", "last_accepted", "first_rejected"),
    [
        ((BEFORE, AFTER), BUY, "12.00", "14.45", "14.50"),
        ((BEFORE, AFTER), BUY, "5.05", "7.50", "7.55"),
        ((BEFORE, AFTER), BUY, "5.00", "7.45", "7.50"),
        ((BEFORE, AFTER), BUY, "4.95", "7.40", "7.45"),  # 7.425
        ((BEFORE, AFTER), BUY, "4.00", "5.95", "6.00"),
        ((BEFORE, AFTER), BUY, "0.51", "0.76", "0.77"),  # 0.765
        ((BEFORE, AFTER), BUY, "0.50", "0.74", "0.75"),
        ((BEFORE,), BUY, "0.40", "0.59", "0.60"),
        ((AFTER,), BUY, "0.40", "0.64", "0.65"),
        ((BEFORE,), BUY, "0.10", "0.14", "0.15"),
        ((AFTER,), BUY, "0.10", "0.34", "0.35"),
        ((BEFORE,), BUY, "0.01", "0.01", "0.02"),
        ((AFTER,), BUY, "0.01", "0.25", "0.26"),
        ((BEFORE, AFTER), SELL, "12.00", "9.55", "9.50"),
        ((BEFORE, AFTER), SELL, "5.05", "2.56", "2.55"),
        ((BEFORE, AFTER), SELL, "4.95", "2.48", "2.47"),  # 2.475
        ((BEFORE, AFTER), SELL, "4.00", "2.01", "2.00"),
        ((BEFORE, AFTER), SELL, "0.30", "0.16", "0.15"),
        ((BEFORE, AFTER), SELL, "0.26", "0.14", "0.13"),
    ],
)
def test_the_threshold_itself_is_rejected(
    dates, side, reference, last_accepted, first_rejected, own
):
    for day in dates:
        pit = Pit("miax", day)
        if own:
            pit.order(-side, 10, reference)
        else:
            pit.away(**{"ask" if side == BUY else "bid": reference})
        assert refusal(pit.order(side, 1, first_rejected)) == "ORDER_MONITOR"
        assert refusal(pit.order(side, 1, last_accepted)) is None


def test_the_reason_has_the_figures_and_the_rule():
    pit = Pit("miax")
    pit.away("4.95", "12.00")
    assert str(pit.buy(1, "15")[0].reason) == (
        "ORDER_MONITOR: buy at 15.00 is at or above the threshold 14.50 (offer 12.00 + 2.50); "
        "MIAX Rule 519(a)"
    )
    assert "threshold 2.475 (bid 4.95 - 50%)" in str(pit.sell(1, "2")[0].reason)


@pytest.mark.parametrize("day", [BEFORE, AFTER])
@pytest.mark.parametrize("bid", ["0.25", "0.24", None])
def test_any_sell_is_accepted_against_a_low_bid(day, bid):
    pit = Pit("miax", day)
    pit.away(bid, "0.30")
    assert refusal(pit.sell(1, "0.01")) is None


def test_only_the_other_side_is_needed():
    pit = Pit("miax")
    pit.away(bid="4.00")
    assert refusal(pit.sell(1, "2.00")) == "ORDER_MONITOR"
    assert refusal(pit.buy(1, "100")) is None


@pytest.mark.parametrize("how", [{"tif": "ioc"}, {"tif": "fok"}, {"iso": True}, {"customer": True}])
def test_no_limit_order_is_exempt(how):
    pit = Pit("miax")
    pit.away(ask="4.00")
    assert refusal(pit.buy(1, "6.00", **how)) == "ORDER_MONITOR"


@pytest.mark.parametrize("phase", ["pre_open", "halted", "paused"])
def test_it_is_off_until_the_series_opens_and_at_the_opening(phase):
    pit = Pit("miax")
    pit.sell(5, "4.00", name="offer")
    pit.phase(phase)
    assert refusal(pit.buy(1, "9.00")) is None
    assert given(pit.phase("open")) == [("offer", 1)]
    assert refusal(pit.buy(1, "9.00")) == "ORDER_MONITOR"


def test_quotes_and_bx_options_are_not_monitored():
    miax, bx = Pit("miax"), Pit("bx-options")
    for pit in (miax, bx):
        pit.away("1.00", "6.00")
    assert refusal(miax.quote(1, "20", "21", 1)) is None
    assert refusal(bx.buy(1, "20")) is None
    assert refusal(bx.sell(1)) is None


@pytest.mark.parametrize(
    ("side", "price", "far"), [(BUY, "3.80", "6.15"), (SELL, "4.20", "2.00")], ids=["buy", "sell"]
)
def test_a_refused_replace_leaves_the_original(side, price, far):
    pit = Pit("miax")
    pit.away("4.00", "4.10")
    pit.order(side, 10, price, name="A")
    assert refusal(pit.replace("A", side, 10, far)) == "ORDER_MONITOR"
    assert pit.resting(side) == [("A", 10)]


def test_only_a_replace_that_takes_a_new_time_is_checked():
    pit = Pit("miax")
    pit.buy(10, "6.00", name="A")
    pit.away(ask="4.00")
    assert refusal(pit.replace("A", BUY, 11, "6.00")) == "ORDER_MONITOR"
    assert refusal(pit.replace("A", BUY, 9, "6.00")) is None


@pytest.mark.parametrize("side", [BUY, SELL])
@pytest.mark.parametrize(("ask", "code"), [("6.00", "ORDER_MONITOR"), ("5.95", None)])
def test_a_market_order_needs_a_market_under_five_dollars_wide(side, ask, code):
    pit = Pit("miax")
    pit.quote(10, "1.00", ask, 10)
    events = pit.order(side, 1)
    assert refusal(events) == code
    assert given(events) == ([] if code else [("MM", 1)])


@pytest.mark.parametrize(
    ("side", "ask", "code"),
    [(SELL, "0.11", "ORDER_MONITOR"), (SELL, None, "NO_LIQUIDITY"), (BUY, None, "NO_LIQUIDITY")],
)
def test_a_market_order_with_nothing_to_meet_is_cancelled(side, ask, code):
    pit = Pit("miax")
    pit.away(ask=ask)
    events = pit.order(side, 1)
    assert [event.kind for event in events] == ["new", "cancelled"]
    assert events[1].reason.code == code


def test_a_market_sell_of_a_worthless_option_rests_at_one_tick():
    pit = Pit("miax")
    pit.away(ask="0.10")
    pit.sell(3, name="A")
    fill = executions(pit.buy(1, "0.05"), "fill")[0]
    assert format_price(fill.last_price) == "0.01"
    assert pit.resting(SELL) == [("A", 2)]


def test_a_market_sell_that_uses_up_the_bids_does_not_rest():
    pit = Pit("miax")
    pit.quote(2, "0.05", "0.10", 2)
    (end,) = executions(pit.sell(3), "cancelled")
    assert (end.cum, end.reason.code) == (2, "NO_LIQUIDITY")
