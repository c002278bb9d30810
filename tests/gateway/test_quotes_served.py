"""A market maker against `fixemu serve`: on QuickFIX, from a configuration, across a restart."""

import pytest

from emulator.files.errors import InputError
from tests.support.options import (
    CALL,
    OTHER,
    PUT,
    START,
    emulator,
    mass_quote,
    pick,
    series_fields,
    two_sided,
)
from tests.support.quickfix_client import QuickfixClient

LIMITS = """
[[quote_risk]]
firm = "MM"
period_ms = 1000
percentage = 50

[[multi_trigger]]
period_ms = 10000
removals = 2
"""


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.3", "FIX.4.4", "FIX.5.0SP2"])
def test_quickfix_quotes_is_filled_is_removed_and_re_enters(serve, acceptor, version, tmp_path):
    config = tmp_path / "emulator.toml"
    config.write_text(
        f'venue = "bx-options"\nclock = "manual"\nstart_time = {START}\n{LIMITS}\n[[session]]\n'
        f'begin_string = "{version}"\nsender_comp_id = "FIXEMU"\ntarget_comp_id = "MM"\n'
    )
    served = serve("--acceptor", acceptor, "--config", config)
    entries = [
        {**series_fields(version), **two_sided()},
        {**series_fields(version, 55), **two_sided(ask="3.01")},
        {**series_fields(version, call=False), **two_sided()},
    ]
    reenter = {11: "R", 530: 8, 311: "XYZ"}

    def buy(symbol, qty):
        order = {"symbol": symbol, "side": "buy", "qty": qty, "price": "1.10"}
        served.call("POST", "/api/orders", order)

    with QuickfixClient(tmp_path, served.port, version, "MM") as maker:
        maker.send("i", mass_quote("M1", *entries))
        (ack,) = maker.sync()
        assert pick(ack, 35, 117, 297, 295, 299, 368) == ("b", "M1", "0", "1", "e2", "8")

        buy(CALL, 2)
        buy(PUT, 3)
        first, second, notice = maker.sync()
        assert [pick(fill, 11, 32) for fill in (first, second)] == [("e1", "2"), ("e3", "3")]
        assert pick(notice, 35, 297, 311) == ("b", "3", "XYZ")
        assert "|0% - 20%| calls + |0% - 30%| puts = 50%" in notice[58]

        maker.send("S", {117: "early", **entries[0]})
        maker.request("q", reenter)
        maker.send("S", {117: "back", **entries[0]})
        assert [pick(m, 117, 297) for m in maker.sync()] == [
            ("early", "5"),
            ("R", "0"),
            ("back", "0"),
        ]

        buy(CALL, 5)
        assert "multi-trigger" in maker.sync()[2][58]
        maker.request("q", reenter)
        assert maker.sync()[0][297] == "5"
        served.call("POST", "/api/quote-risk/MM/XYZ/reenter")
        maker.send("S", {117: "again", **entries[0]})
        maker.send("Z", {117: "done", 298: 3, 295: 1, 55: "XYZ"})
        assert [pick(m, 117, 297) for m in maker.sync()] == [("again", "0"), ("done", "3")]
        assert maker.rejects_sent == []
        assert [m for m in maker.admin_received if m[35] == "3"] == []


def test_configured_limits_are_held_to_the_date_and_outlast_a_reset(tmp_path):
    config = tmp_path / "emulator.toml"
    config.write_text(LIMITS)
    with pytest.raises(InputError, match=r"quote_risk\[1\].percentage: .* lowest allowed, 100"):
        emulator("bx-options", "2016-06-30", config=config).start()
    with emulator("bx-options", "2016-07-01", config=config) as bx:
        bx.reset()
        assert [bx.quote_risk(firm, "XYZ")["percentage"] for firm in ("MM", "B")] == [50, None]


def test_quotes_counters_and_removals_survive_a_kill(serve, tmp_path):
    config = tmp_path / "emulator.toml"
    config.write_text(f'venue = "bx-options"\nclock = "manual"\nstart_time = {START}\n')
    flags = ("--config", config, "--state", tmp_path / "state")

    def buy(symbol, qty):
        order = {"symbol": symbol, "side": "buy", "qty": qty, "price": "1.10"}
        served.call("POST", "/api/orders", order)

    def quote(symbol, size):
        maker.send("S", {117: "Q", 55: symbol, **two_sided(size=size)})
        return maker.sync()[-1][297]

    def issue():
        return served.call("GET", "/api/quote-risk/MM/XYZ")["issue_percentage"]

    served = serve(*flags)
    for underlying in ("XYZ", "ABC"):
        limits = {"period_ms": 1000, "percentage": 100}
        served.call("PUT", f"/api/quote-risk/MM/{underlying}", limits)
    maker = served.client("MM")
    assert [quote(symbol, 100) for symbol in (CALL, PUT, OTHER)] == ["0"] * 3
    buy(OTHER, 100)
    buy(CALL, 75)
    served.kill()
    maker.disconnect()

    served = serve(*flags)
    with served.client("MM") as maker:
        assert issue() == "75"
        assert quote(OTHER, 100) == "5"
        assert quote(CALL, 100) == "0"
        book = served.call("GET", f"/api/symbols/{CALL}/book")
        assert [entry["leaves_qty"] for entry in book["bids"] + book["asks"]] == [100, 100]
        buy(CALL, 42)
        assert issue() == "99"  # 75 + 42/175
        buy(CALL, 1)
        assert "99.57%" in maker.sync()[-1][58]
        assert served.call("GET", f"/api/symbols/{PUT}/book")["bids"] == []
