"""Quote, MassQuote, QuoteCancel and re-entry, over FIX."""

import pytest

from tests.support.options import (
    CALL,
    CALL_55,
    OTHER,
    PUT,
    QUOTING_VERSIONS,
    emulator,
    mass_quote,
    pick,
    series_fields,
    two_sided,
)

versions = pytest.mark.parametrize("version", QUOTING_VERSIONS)
REENTER = {11: "R", 530: 8, 311: "XYZ", 60: "20260105-15:00:00"}


@pytest.fixture
def bx():
    with emulator("bx-options") as running:
        yield running


def ask(client, msg_type, fields):
    client.send(msg_type, fields)
    (answer,) = client.sync()
    return answer


def quote(client, symbol=CALL, name="Q", extra=None, **terms):
    return ask(client, "S", {117: name, 55: symbol, **two_sided(**terms), **(extra or {})})


def sizes(running, symbol=CALL):
    book = running.book(symbol)
    return tuple([entry["leaves_qty"] for entry in book[side]] for side in ("bids", "asks"))


@versions
def test_a_quote_is_acknowledged_and_its_fills_are_reported(bx, version):
    maker = bx.client("MM", version=version)
    ack = ask(maker, "S", {117: "Q1", **series_fields(version), **two_sided()})
    assert pick(ack, 35, 117, 297, 58) == ("b", "Q1", "0", None)
    bx.house_order("buy", 4, CALL, "1.10")
    bx.house_order("sell", 10, CALL, "1.00")
    assert [pick(fill, 35, 11, 54, 39, 32, 31, 151, 202) for fill in maker.sync()] == [
        ("8", "Q1", "2", "1", "4", "1.10", "6", "50.00"),
        ("8", "Q1", "1", "2", "10", "1.00", "0", "50.00"),
    ]


@versions
def test_one_bad_entry_is_reported_alone_and_the_rest_stand(bx, version):
    maker = bx.client("MM", version=version)
    for bad, code, number in [
        ({55: PUT, **two_sided(ask="3.01")}, "TICK", "8"),
        ({55: PUT, **two_sided(bid="1.10")}, "PRICE", "7"),
        ({55: PUT, **two_sided(size="1.5")}, "QUANTITY", "3"),
        ({55: PUT, 132: "1.00"}, "QUANTITY", "3"),
        ({55: PUT, 134: 10}, "PRICE", "8"),
        ({55: "XYZ250117P00050000", **two_sided()}, "UNKNOWN_SYMBOL", "1"),
        ({**series_fields(version, strike=0), **two_sided()}, "UNKNOWN_SYMBOL", "1"),
    ]:
        bx.reset()
        by_root = {k: v for k, v in series_fields(version, 55).items() if k != 55}
        entries = [{55: CALL, **two_sided()}, bad, {**by_root, **two_sided(size=7)}]
        ack = ask(maker, "i", mass_quote("M", *entries))
        assert pick(ack, 35, 117, 297) == ("b", "M", "0"), ack
        (quote_set,) = ack.group(296)
        assert pick(quote_set, 302, 311) == ("S1", "XYZ")
        assert [pick(entry, 299, 368) for entry in quote_set.group(295)] == [("e2", number)]
        assert ack[58].startswith(f"{code}: ")
        assert (sizes(bx), sizes(bx, CALL_55)) == (([10], [10]), ([7], [7]))


def test_a_mass_quote_with_nothing_good_is_rejected(bx):
    ack = ask(bx.client(), "i", mass_quote("M", {55: "XYZ", **two_sided()}))
    assert pick(ack, 297, 300) == ("5", "1")


def test_the_acknowledgement_comes_before_the_quotes_own_fills(bx):
    maker = bx.client("MM")
    bx.house_order("sell", 3, CALL, "1.00")
    maker.send("i", mass_quote("M", {55: CALL, **two_sided()}, header=[(1, "ACCT")]))
    assert [pick(m, 35, 11, 1) for m in maker.sync()] == [("b", None, None), ("8", "e1", "ACCT")]


def test_a_side_that_keeps_its_place_takes_the_new_name_and_account(bx):
    maker = bx.client("MM")
    quote(maker, name="old", extra={1: "OLD"})
    quote(maker, name="new", extra={1: "NEW"}, size=6)
    bx.house_order("buy", 1, CALL, "1.10")
    assert [pick(fill, 11, 1, 38, 151) for fill in maker.sync()] == [("new", "NEW", "6", "5")]


@pytest.mark.parametrize(
    ("entry", "left"),
    [
        ({132: "1.00", 133: "1.10"}, ([5], [6])),
        ({132: "1.00", 133: "1.10", 134: 0}, ([], [6])),
        ({132: "0", 133: "1.10", 135: 2}, ([], [2])),
        ({132: "1.00"}, ([5], [])),
        ({132: 0, 133: 0, 134: 0, 135: 0}, ([], [])),
    ],
)
def test_default_sizes_and_withdrawn_sides(bx, entry, left):
    maker = bx.client("MM")
    quote(maker)
    ack = ask(maker, "i", mass_quote("M", {55: CALL, **entry}, header=[(293, 5), (294, 6)]))
    assert (ack[297], sizes(bx)) == ("0", left)


@pytest.mark.parametrize(("level", "answered"), [(0, []), (1, ["bad"]), (2, ["good", "bad"])])
def test_the_response_level_chooses_the_acknowledgements(bx, level, answered):
    maker = bx.client("MM")
    maker.send("S", {117: "good", 301: level, 55: CALL, **two_sided()})
    maker.send("S", {117: "bad", 301: level, 55: CALL, **two_sided(ask="3.01")})
    assert [ack[117] for ack in maker.sync()] == answered
    assert sizes(bx) == ([10], [10])


@versions
def test_quote_cancel_takes_what_it_names_and_only_the_senders(bx, version):
    maker, rival = bx.client("MM", version=version), bx.client("B")
    quote(rival, size=1)
    for kind, entry, left in [
        (1, series_fields(version), [PUT, OTHER]),
        (1, {55: "XYZ   270115P00050000"}, [CALL, OTHER]),
        (2, series_fields(version), []),
        (2, {55: "[N/A]", 167: "CS"}, [CALL, PUT, OTHER]),
        (3, {55: "XYZ"}, [OTHER]),
        (3, {55: "[N/A]", 311: "ABC"}, [CALL, PUT]),
        (4, {55: "[N/A]"}, []),
    ]:
        for symbol in (CALL, PUT, OTHER):
            quote(maker, symbol)
        ack = ask(maker, "Z", {117: "C", 298: kind, 295: 1, **entry})
        assert pick(ack, 35, 117, 297) == ("b", "C", str(kind)), ack
        assert [s for s in (CALL, PUT, OTHER) if 10 in sizes(bx, s)[0]] == left
    assert sizes(bx) == ([1], [1])


def test_quote_cancel_reads_the_group_of_underlyings(bx):
    maker = bx.client("MM")
    for symbol in (CALL, OTHER):
        quote(maker, symbol)
    assert ask(maker, "Z", {117: "C", 298: 3, 295: 1, 55: "[N/A]", 711: 1, 311: "ABC"})[297] == "3"
    assert (sizes(bx), sizes(bx, OTHER)) == (([10], [10]), ([], []))


@pytest.mark.parametrize(("kind", "code"), [(1, "UNKNOWN_SYMBOL"), (5, "UNSUPPORTED")])
def test_a_quote_cancel_that_cannot_be_followed_is_rejected(bx, kind, code):
    maker = bx.client("MM", version="FIX.5.0SP2")
    quote(maker)
    ack = ask(maker, "Z", {117: "C", 298: kind})
    assert (ack[297], ack[58].partition(":")[0], sizes(bx)) == ("5", code, ([10], [10]))


@pytest.mark.parametrize("version", ["FIX.4.0", "FIX.4.1"])
def test_before_fix_42_quotes_get_a_reject_that_says_so(bx, version):
    maker = bx.client("MM", version=version)
    for msg_type, fields in [
        ("S", {117: "Q", 55: CALL, **two_sided()}),
        ("i", mass_quote("M", {55: CALL, **two_sided()})),
        ("Z", {117: "C", 298: 4}),
        ("q", REENTER),
    ]:
        reject = ask(maker, msg_type, fields)
        assert reject[35] == "3"
        assert "FIX 4.2 or later" in reject[58]
    assert bx.symbols() == []


@pytest.mark.parametrize("venue", ["psx", "bx", "bzx"])
def test_equity_venues_take_no_quotes(venue):
    with emulator(venue) as running:
        client = running.client()
        for ack in [
            quote(client, "XYZ"),
            quote(client, "XYZ", size=0),
            quote(client, CALL),
            ask(client, "i", mass_quote("M", {55: "XYZ", **two_sided()})),
            ask(client, "Z", {117: "C", 298: 4}),
        ]:
            assert pick(ack, 35, 297, 300) == ("b", "5", "9")
            assert ack[58].startswith("UNSUPPORTED: ")


def test_the_configuration_can_name_the_makers():
    with emulator("miax", rules={"quotes": {"makers": ["MM"]}}) as miax:
        assert quote(miax.client("MM"))[297] == "0"
        assert pick(quote(miax.client("B")), 297, 300) == ("5", "9")


def test_a_quote_that_would_lock_an_away_market_is_restated(bx):
    maker = bx.client("MM")
    bx.set_away_quote(CALL, ask="1.00")
    maker.send("S", {117: "Q", 55: CALL, **two_sided()})
    _, slid = maker.sync()
    assert pick(slid, 150, 378, 11, 54, 44) == ("D", "3", "Q", "1", "1.00")
    assert "ranked at 1.00, displayed at 0.99" in slid[58]


def test_a_quote_that_trades_and_slides_reports_no_contract_before_its_fill(bx):
    maker = bx.client("MM")
    bx.set_away_quote(CALL, ask="1.00")
    bx.house_order("sell", 3, CALL, "0.99")
    maker.send("S", {117: "Q", 55: CALL, **two_sided()})
    traded = 0
    for report in maker.sync()[1:]:
        traded += int(report.get(32) or 0)
        assert int(report[14]) == traded
    assert traded == 3


def test_sessions_of_one_firm_share_a_quote():
    with emulator("bx-options", session_defaults={"firm": "FIRM"}) as bx:
        first, second = bx.client("A"), bx.client("B")
        quote(first)
        quote(second, size=4)
        bx.house_order("buy", 1, CALL, "1.10")
        assert (sizes(bx), first.sync(), len(second.sync())) == (([4], [3]), [], 1)


@pytest.mark.parametrize("cancel", [False, True])
def test_cancel_on_disconnect_takes_the_sessions_quotes(cancel):
    with emulator("bx-options", session_defaults={"cancel_on_disconnect": cancel}) as bx:
        maker = bx.client("MM")
        quote(maker)
        quote(bx.client("B"), size=1)
        maker.logout()
        missed = maker.logon(reset=False).sync()
        assert sizes(bx)[0] == ([1] if cancel else [10, 1])
        assert [m[58].partition(":")[0] for m in missed] == ["DISCONNECTED"] * (2 * cancel)


@versions
@pytest.mark.parametrize("by", ["fix", "control"])
def test_removal_and_re_entry(bx, version, by):
    maker = bx.client("MM", version=version)
    bx.set_quote_risk("MM", "XYZ", period_ms=1000, percentage=50)
    quote(maker)
    bx.house_order("buy", 5, CALL, "1.10")
    fill, notice = maker.sync()
    assert (fill[32], *pick(notice, 35, 297)) == ("5", "b", "3")
    assert notice[58].startswith("QUOTE_RISK: ")
    assert quote(maker)[58].startswith("QUOTE_RISK: ")
    assert bx.quote_risk("MM", "XYZ")["removed"]
    if by == "fix":
        assert pick(ask(maker, "q", REENTER), 35, 297, 117) == ("b", "0", "R")
    else:
        bx.reenter("MM", "XYZ")
    assert quote(maker)[297] == "0"


def test_re_entry_needs_an_underlying_and_a_venue_that_removes(bx):
    nameless = {tag: value for tag, value in REENTER.items() if tag != 311}
    assert pick(ask(bx.client(), "q", nameless), 35, 297) == ("b", "5")
    with emulator("miax") as miax:
        assert ask(miax.client(), "q", REENTER)[58].startswith("UNSUPPORTED: ")
