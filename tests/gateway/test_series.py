"""Option series and capacities in orders, in every version of FIX."""

import pytest

from tests.support.options import CALL, emulator, pick, series_fields
from tests.support.quickfix_client import ALL_VERSIONS, QuickfixClient

PADDED = "XYZ   270115C00050000"
BY_DATE = {55: "XYZ", 167: "OPT", 541: "20270115", 201: 1, 202: "50"}
NAMES = [
    {55: CALL},
    {55: PADDED},
    {**BY_DATE, 55: PADDED},
    BY_DATE,
    {55: "XYZ", 167: "OPT", 200: "202701", 205: "15", 201: 1, 202: "50.000"},
    {55: "XYZ", 167: "OPT", 541: "20270115", 461: "OCASPS", 202: "050."},
    {55: "XYZ", 200: "202701", 541: "20270115", 461: "OCXXXX", 202: 50},
]
NAMING = (55, 200, 205, 541, 201, 461, 202)
REPORTED = {
    "FIX.4.0": (CALL, None, None, None, None, None, None),
    "FIX.4.1": ("XYZ", "202701", "15", None, "1", None, "50.00"),
    "FIX.4.2": ("XYZ", "202701", "15", None, "1", None, "50.00"),
    "FIX.4.3": ("XYZ", "202701", None, "20270115", None, "OCXXXX", "50.00"),
}
FROM_44 = ("XYZ", "202701", None, "20270115", "1", "OCXXXX", "50.00")


@pytest.fixture
def miax():
    with emulator("miax", session_defaults={"strict": True}) as running:
        yield running


def answer(client, tags, price="1.00", side="buy", **options):
    client.order(side, 1, CALL, price, tags=tags, **options)
    return client.sync()[0]


@pytest.mark.parametrize("version", ALL_VERSIONS)
def test_every_name_finds_one_book_and_reports_use_the_versions_own(miax, version):
    client = miax.client(version=version)
    for name in NAMES:
        new = answer(client, name)
        assert new.get(39) == "0", new
        assert pick(new, *NAMING) == REPORTED.get(version, FROM_44)
    assert len(miax.book(CALL)["bids"]) == len(NAMES)
    assert [each["symbol"] for each in miax.symbols()] == [CALL]


@pytest.mark.parametrize("version", ALL_VERSIONS)
def test_quickfix_accepts_every_report_on_a_series(miax, version, tmp_path):
    name = {55: PADDED} if version == "FIX.4.0" else series_fields(version)
    buy = {54: 1, 40: 2, 38: 5, 44: "1.00"}
    with QuickfixClient(tmp_path, miax.port, version) as client:
        client.request("D", {11: "A", **name, **buy})
        client.take(1)
        miax.house_order("sell", 2, CALL, "1.00")
        client.request("G", {11: "B", 41: "A", **name, **buy, 44: "1.01"})
        client.request("F", {11: "C", 41: "B", **name, 54: 1, 38: 5})
        client.request("D", {11: "D", **name, **buy, 44: "3.01"})
        client.request("D", {11: "E", **name, 202: 0, **buy})
        reports = client.sync()
        assert [pick(report, 11, 14) for report in reports] == [
            ("A", "2"),
            ("B", "2"),
            ("C", "2"),
            ("D", "0"),
            ("E", "0"),
        ]
        assert [report[39] for report in reports[2:]] == ["4", "8", "8"]
        assert client.rejects_sent == []


def test_a_series_that_cannot_be_is_rejected_with_the_cause(miax):
    client = miax.client()
    for name, cause in [
        ({55: "XYZ"}, "not an option series"),
        ({55: "XYZ270230C00050000"}, "not a date"),
        ({55: "XYZ270115C00000000"}, "strike"),
        ({55: "XYZ270115X00050000"}, "not an option series"),
        ({55: "XYZ260102C00050000"}, "expired on 2026-01-02"),
        ({**BY_DATE, 541: "20260102"}, "expired on 2026-01-02"),
        ({**BY_DATE, 541: "20270230"}, "not a date"),
        ({**BY_DATE, 541: "21270115"}, "2000 to 2099"),
        ({**BY_DATE, 541: None, 200: "202701"}, "give the expiry"),
        ({**BY_DATE, 201: None}, "put or call"),
        ({**BY_DATE, 461: "OPXXXX"}, "put or call"),
        ({**BY_DATE, 202: None}, "StrikePrice"),
        ({**BY_DATE, 202: "-50"}, "strike"),
        ({**BY_DATE, 202: "50.0005"}, "multiple of 0.001"),
        ({**BY_DATE, 202: "100000"}, "below 100000"),
        ({**BY_DATE, 55: "TOOLONG"}, "root"),
        ({**BY_DATE, 200: "202702"}, "disagree on the expiry"),
        ({**BY_DATE, 200: "202701", 205: "16"}, "disagree on the expiry"),
        ({55: CALL, 541: "20270116"}, "disagree on the expiry"),
        ({55: CALL, 201: 0}, "disagree on put or call"),
        ({55: CALL, 202: 55}, "disagree on the strike"),
    ]:
        report = answer(client, name)
        assert pick(report, 39, 103) == ("8", "1"), report
        assert report[58].startswith("UNKNOWN_SYMBOL: ")
        assert cause in report[58]
    assert miax.symbols() == []


def test_a_put_with_a_fractional_strike_and_a_one_digit_day(miax):
    name = {55: "XYZ1", 167: "OPT", 200: "202702", 205: "5", 201: 0, 202: "2.125"}
    new = answer(miax.client(version="FIX.4.2"), name)
    assert pick(new, 55, 201, 202) == ("XYZ1", "0", "2.125")
    assert len(miax.book("XYZ1270205P00002125")["bids"]) == 1


def test_an_equity_venue_has_no_series():
    with emulator("psx") as psx:
        assert answer(psx.client(), BY_DATE)[58].startswith(f"UNKNOWN_SYMBOL: {CALL} is an option")


def test_a_configured_root_lists_its_series_and_no_others():
    with emulator("miax", symbols=["XYZ"]) as miax:
        client = miax.client()
        assert answer(client, BY_DATE)[39] == "0"
        assert answer(client, {**BY_DATE, 55: "ABC"})[58].startswith("UNKNOWN_SYMBOL: ")


@pytest.mark.parametrize("version", ALL_VERSIONS)
def test_each_way_of_saying_customer_goes_first(miax, version):
    client = miax.client(version=version)
    customers = [{204: 0}, {47: "C"}, {528: "A"}, {528: "I"}]
    for capacity in [{}, {204: 1}, {47: "M"}, {528: "P"}]:
        assert answer(client, capacity)[39] == "0"
    first = [answer(client, capacity)[11] for capacity in customers]
    miax.house_order("sell", len(customers), CALL, "1.00")
    assert [fill[11] for fill in client.sync()] == first


def test_ticks_are_set_by_class(tmp_path):
    config = tmp_path / "emulator.toml"
    config.write_text('[rules.ticks]\nclasses = { ABC = "nickel_dime", SPY = "penny" }\n')
    with emulator("miax", config=config) as miax:
        client = miax.client()
        for root, good, bad in [
            ("ABC", ["0.05", "2.95", "3.00", "3.10"], ["0.01", "2.99", "3.05"]),
            ("SPY", ["2.99", "3.01"], ["3.005"]),
            ("XYZ", ["2.99", "3.05"], ["3.01"]),
        ]:
            name = {**BY_DATE, 55: root}
            assert {answer(client, name, price)[39] for price in good} == {"0"}
            assert {answer(client, name, price)[58][:5] for price in bad} == {"TICK:"}
        miax.set_away_quote("ABC270115P00050000", ask="0.10")
        assert answer(client, {55: "ABC270115P00050000"}, None, "sell")[44] == "0.05"


@pytest.mark.parametrize("venue", ["bx-options", "miax"])
def test_equity_instructions_are_unsupported(venue):
    with emulator(venue) as running:
        client = running.client()
        for tags in [
            {18: "6"},
            {1084: "4"},
            {38: 10, 111: 5},
            {54: 5},
            {54: 6},
            {40: "P", 18: "M"},
            {40: "P", 18: "R"},
            {40: "4", 99: "1.00"},
            {388: 0, 389: "0.01"},
            {9140: "A"},
            {9303: "R"},
            {9479: "P"},
        ]:
            report = answer(client, tags)
            assert report[39] == "8", tags
            assert report[58].startswith("UNSUPPORTED: "), report
