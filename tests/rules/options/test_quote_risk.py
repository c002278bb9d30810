"""BX Options Chapter VII, Section 6(f)."""

import pytest

from emulator.engine import commands as c
from emulator.engine.orders import BUY, SELL
from emulator.engine.reasons import CommandError
from tests.support.options import CALL, CALL_55, OTHER, PUT, Pit, dollars, given, refusal, removals

sides = pytest.mark.parametrize("side", [BUY, SELL])


@pytest.fixture
def pit():
    return Pit("bx-options")


def trade(pit, side, quantity, of=None, symbol=CALL):
    """The maker trades on this side. With `of`, it first quotes that size."""
    if of:
        assert refusal(pit.quote(of, "1.00", "1.10", of, symbol)) is None
    events = pit.order(-side, quantity, "1.00" if side == BUY else "1.10", symbol)
    assert given(events) == [("MM", quantity)]
    return removals(events)


@pytest.mark.parametrize(("day", "lowest"), [("2016-06-30", 100), ("2016-07-01", 1)])
def test_the_lowest_percentage_is_that_of_the_date(day, lowest):
    pit = Pit("bx-options", day)
    pit.limit(lowest)
    with pytest.raises(CommandError, match=f"percentage: .* lowest allowed, {lowest};"):
        pit.limit(lowest - 1)
    assert len(trade(pit, BUY, lowest, of=100)) == 1  # the refused setting changed nothing


@pytest.mark.parametrize(
    ("setting", "field"),
    [
        ({"period_ms": 0}, "period_ms"),
        ({"period_ms": 15_001}, "period_ms"),
        ({"volume": 0}, "volume"),
        ({"underlying": CALL}, "underlying"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(pit, setting, field):
    with pytest.raises(CommandError, match=f"^{field}: "):
        pit.limit(100, **setting)


def test_miax_has_no_such_settings():
    with pytest.raises(CommandError, match="no automated removal"):
        Pit("miax").limit(100)


def test_with_no_limits_nothing_is_removed(pit):
    assert trade(pit, BUY, 10, of=10) == trade(pit, BUY, 10, of=10) == []


@sides
@pytest.mark.parametrize("symbol", [CALL, PUT])
@pytest.mark.parametrize(("quantity", "removed"), [(494, False), (495, True), (500, True)])
def test_a_half_rounds_up(pit, side, symbol, quantity, removed):
    pit.limit(50)
    assert bool(trade(pit, side, quantity, 1000, symbol)) == removed


def test_a_half_that_no_binary_fraction_holds_rounds_up(pit):
    pit.limit(51)
    assert trade(pit, SELL, 1, 3) == []
    assert trade(pit, SELL, 103, 600, CALL_55) != []  # 33 1/3 + 17 1/6 = 50 1/2


def test_the_sum_is_rounded_and_not_its_parts(pit):
    pit.limit(21)
    assert trade(pit, SELL, 104, 1000) == []
    assert trade(pit, SELL, 104, 1000, PUT) != []


def test_a_percentage_above_100_needs_several_series(pit):
    pit.limit(150)
    assert trade(pit, BUY, 10, 10) == []
    assert trade(pit, BUY, 49, 100, CALL_55) == []
    assert trade(pit, BUY, 1, symbol=CALL_55) != []


def test_the_notice_shows_the_arithmetic(pit):
    pit.limit(70, period_ms=5000)
    trade(pit, SELL, 60, 100)
    trade(pit, BUY, 20, 50, CALL_55)
    trade(pit, SELL, 1, 10, PUT)
    (removal,) = trade(pit, BUY, 6, symbol=PUT)
    assert str(removal.reason) == (
        "QUOTE_RISK: Issue Percentage in XYZ is |40% - 60%| calls + |60% - 10%| puts = 70%, "
        "which rounds to 70% and reaches the 70% set for 5000 ms (last execution 6/10); "
        "BX Options Chapter VII, Section 6(f)"
    )


@pytest.mark.parametrize(("wait", "removed"), [(999, True), (1000, False)])
def test_an_execution_counts_until_its_period_ends(pit, wait, removed):
    pit.limit(50, period_ms=1000)
    trade(pit, SELL, 30, 100)
    pit.advance(wait)
    assert bool(trade(pit, SELL, 20)) == removed  # 30% + 20%, or 20/70 alone


def test_the_order_that_trips_it_finishes_and_only_that_makers_quotes_go(pit):
    pit.limit(10, firm="*", underlying="*")
    pit.limit(500, firm="B")
    for symbol in (CALL, PUT, OTHER):
        pit.quote(10, "1.00", "1.10", 10, symbol)
    pit.quote(10, "0.99", "1.11", 10, firm="B")
    pit.buy(3, "0.90", firm="MM", name="own order")
    events = pit.buy(15, "1.11")
    assert given(events) == [("MM", 10), ("B", 5)]
    assert removals(events) == [events[-1]]
    assert pit.resting(BUY) == [("B", 10), ("own order", 3)]
    assert pit.resting(BUY, PUT) == pit.resting(SELL, PUT) == []
    assert pit.resting(BUY, OTHER) == [("MM", 10)]
    assert refusal(pit.quote(1, "1.00", "1.10", 1, CALL_55)) == "QUOTE_RISK"
    assert refusal(pit.quote(1, "1.00", "1.10", 1, OTHER)) is None
    assert refusal(pit.buy(1, "0.90", firm="MM")) is None


def test_a_makers_orders_do_not_count(pit):
    pit.limit(1)
    pit.sell(10, "1.10", firm="MM")
    assert removals(pit.buy(10, "1.10")) == []


def test_a_quote_that_takes_counts_and_stops_the_rest_of_its_mass_quote(pit):
    pit.limit(50)
    pit.sell(5, "1.00")
    entries = [c.QuoteEntry(s, s, dollars("1.00"), 10, dollars("1.10"), 10) for s in (CALL, PUT)]
    events = pit.apply(c.Quote("MM", "MM", entries))
    assert {n: reason.code for n, reason in events[0].rejected.items()} == {1: "QUOTE_RISK"}
    assert pit.resting(BUY) == pit.resting(SELL) == []


@pytest.mark.parametrize("released_by", ["away quote", "opening"])
def test_of_orders_released_together_none_trades_after_the_one_that_trips(pit, released_by):
    pit.limit(50)
    pit.quote(10, "0.90", "1.10", 10)
    pit.away(ask="1.05") if released_by == "away quote" else pit.phase("halted")
    pit.buy(5, "1.10")
    pit.buy(5, "1.10", name="second")
    events = pit.away() if released_by == "away quote" else pit.phase("open")
    assert given(events) == [("MM", 5)]
    assert (pit.resting(BUY), pit.resting(SELL)) == ([("second", 5)], [])


@pytest.mark.parametrize("named", ["XYZ", CALL, None])
def test_re_entry_starts_from_nothing(pit, named):
    pit.limit(50)
    trade(pit, SELL, 50, 100)
    pit.apply(c.Reenter("MM", "ABC"))
    assert refusal(pit.quote(1, "1.00", "1.10", 1)) == "QUOTE_RISK"
    pit.apply(c.Reenter("MM", named))
    assert trade(pit, SELL, 49, 100) == []
    assert trade(pit, SELL, 1) != []


def test_neither_cancelling_nor_asking_to_re_enter_clears_the_counters(pit):
    pit.limit(50)
    trade(pit, SELL, 49, 100)
    pit.apply(c.CancelQuotes("MM"))
    pit.apply(c.Reenter("MM", "XYZ"))
    assert trade(pit, SELL, 1, 100, CALL_55) != []


@pytest.mark.parametrize(
    ("wait", "last", "removed"), [(999, 4, False), (999, 5, True), (1000, 5, False)]
)
def test_volume_does_not_net(pit, wait, last, removed):
    pit.limit(100, period_ms=1000, volume=10)
    trade(pit, BUY, 5, 100)
    pit.advance(wait)
    assert bool(trade(pit, SELL, last)) == removed


@pytest.mark.parametrize(("wait", "removed"), [(999, ["ABC", None]), (1000, ["ABC"])])
def test_removals_in_any_underlying_count_towards_the_multi_trigger(pit, wait, removed):
    pit.limit(50, underlying="*")
    pit.apply(c.SetMultiTrigger("MM", 1000, 2))
    trade(pit, SELL, 5, 10)
    pit.advance(wait)
    assert [removal.underlying for removal in trade(pit, SELL, 5, 10, OTHER)] == removed


def test_only_the_operator_lifts_a_multi_trigger_removal(pit):
    pit.limit(50)
    pit.apply(c.SetMultiTrigger("*", 1000, 1))
    pit.quote(10, "1.00", "1.10", 10, OTHER)
    trade(pit, SELL, 5, 10)
    assert pit.resting(BUY, OTHER) == []
    with pytest.raises(CommandError, match="only the operator"):
        pit.apply(c.Reenter("MM", "ABC"))
    assert refusal(pit.quote(1, "1.00", "1.10", 1, OTHER)) == "QUOTE_RISK"
    pit.apply(c.Reenter("MM", None, by_operator=True))
    assert [refusal(pit.quote(1, "1.00", "1.10", 1, s)) for s in (CALL, OTHER)] == [None, None]
