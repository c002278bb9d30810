"""Drop copy sessions, as a real QuickFIX initiator receives them."""

import pytest

from tests.support.quickfix_client import QuickfixClient


def session(name, **options):
    return {"begin_string": "*", "sender_comp_id": "FIXEMU", "target_comp_id": name, **options}


pytestmark = pytest.mark.fixemu(
    start_time="2026-03-02T12:00:00",
    session=[
        session("ALL", role="drop_copy"),
        session("ONE", role="drop_copy", firm="ACME"),
        session("DESK1", firm="ACME"),
        session("DESK2", firm="ACME"),
        session("*"),
    ],
)


@pytest.mark.parametrize("version", ["FIX.4.0", "FIX.4.2", "FIX.4.3", "FIX.4.4", "FIX.5.0SP2"])
def test_every_report_is_copied_in_the_copys_own_version(exchange, version, tmp_path):
    with QuickfixClient(tmp_path, exchange.port, version, "ALL") as copy:
        trader = exchange.client("DESK1", version="FIX.4.4")
        name = trader.order("buy", 300, "XYZ", "10.00", account="ACCT")
        reports = trader.sync()
        exchange.house_order("sell", 100, "XYZ", "10.00")
        exchange.bust_trade(exchange.trades("XYZ")[0]["exec_id"])
        trader.cancel(trader.replace(name, price="10.01"))
        trader.order("buy", 100, "XYZ", "10.001")
        trader.order("buy", 100, "XYZ", "10.00", cl_ord_id=name)
        trader.order("buy", 100, "XYZ", "10.00", tags={38: "1.5"})
        reports += trader.sync()
        copies = copy.sync()
        assert copy.rejects_sent == []
        level = copy.version.level

    def figures(message):
        return [message.get(tag) for tag in (35, 17, 11, 55, 54)]

    assert len(reports) == 8
    assert list(map(figures, copies)) == list(map(figures, reports))
    assert (copies[1][32], copies[1][31], copies[1][1]) == ("100", "10.00", "ACCT")
    assert {message[109 if level <= 42 else 448] for message in copies} == {"ACME"}
    assert {message.get(797) for message in copies} == {"Y" if level >= 44 else None}


def test_a_firms_copy_has_all_its_sessions_and_no_other(exchange):
    everyone, own = exchange.client("ALL"), exchange.client("ONE")
    for name in ("DESK1", "DESK2", "RIVAL"):
        trader = exchange.client(name)
        trader.order("buy", 100, "XYZ", "10.00", cl_ord_id=name)
        trader.send("H", {11: name, 55: "XYZ", 54: 1})
        trader.sync()
    exchange.house_order("buy", 100, "XYZ", "10.00")
    assert [message[11] for message in own.sync()] == ["DESK1", "DESK2"]
    assert [message[11] for message in everyone.sync()] == ["DESK1", "DESK2", "RIVAL"]


def test_what_it_missed_is_resent(exchange):
    copy, trader = exchange.client("ALL"), exchange.client("DESK1")
    copy.logout()
    trader.order("buy", 100, "XYZ", "10.00", cl_ord_id="A")
    trader.sync()
    missed = copy.logon(reset=False).expect({35: 8})
    assert (missed[11], missed[43]) == ("A", "Y")


def test_it_cannot_trade(exchange):
    copy = exchange.client("ALL")
    copy.order("buy", 100, "XYZ", "10.00")
    assert [(m[35], m[372], m[380]) for m in copy.sync()] == [("j", "D", "6")]
    assert exchange.orders() == []


@pytest.mark.fixemu("bx-options")
def test_a_quote_is_copied_when_it_trades(exchange):
    series = "XYZ270115C00050000"
    copy, maker = exchange.client("ONE"), exchange.client("DESK1")
    maker.send("S", {117: "Q", 55: series, 132: "1.00", 133: "1.10", 134: 10, 135: 10})
    maker.sync()
    exchange.house_order("buy", 4, series, "1.10")
    assert [(m[150], m[54], m[32], m[31]) for m in copy.sync()] == [("F", "2", "4", "1.10")]
