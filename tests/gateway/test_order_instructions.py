"""Every instruction tag and every standard field, in every version, on strict sessions."""

import pytest

from emulator.fix.dictionary import load_dictionary
from emulator.fix.versions import parse_version
from emulator.gateway.order_instructions import Context, InstructionReader
from tests.support.fix_bench import Bench, both_acceptors, every_version, only, since
from tests.support.raw_fix import check, now, pairs_of

EVERYWHERE = {
    "18=6": {"post_only": True},
    "1084=4": {"hidden": True},
    "40=P|18=R": {"peg": "primary"},
    "40=P|18=P|211=-0.10": {"peg": "market", "peg_offset": -100_000},
    "40=P|18=M": {"peg": "midpoint"},
    "40=P|18=Q": {"peg": "market_maker"},
    "40=P|18=Q R": {"peg": "primary"},
    "40=P|1094=5": {"peg": "primary"},
    "40=P|1094=4": {"peg": "market"},
    "40=P|1094=2": {"peg": "midpoint"},
    "388=0|389=0.02": {"discretion": 20_000},
    "54=2|388=0|389=-0.02": {"discretion": 20_000},
    "38=500|111=100": {"max_floor": 100},
    "38=500|1138=100": {"max_floor": 100},
    "111=0": {},
    "18=f": {"iso": True},
    "18=6 f": {"post_only": True, "iso": True},
    "59=3|110=50": {"tif": "ioc", "min_qty": 50},
    "54=5": {"short": "short"},
    "54=6": {"short": "exempt"},
    "7928=NF": {"self_trade": "cancel_newest"},
    "7928=OF": {"self_trade": "cancel_oldest"},
    "7928=BF": {"self_trade": "cancel_both"},
    "7928=SF": {"self_trade": "cancel_smallest"},
    "7928=DF": {"self_trade": "decrement"},
    "204=0|47=C|528=A": {},
}
NASDAQ = {
    "9140=P": {"post_only": True},
    "9140=L": {"post_only": True, "attributable": True},
    "9140=N": {"hidden": True},
    "9140=A": {"attributable": True},
    "9140=Y": {},
    "9140=M": {"peg": "midpoint"},
    "9140=W": {"peg": "midpoint", "post_only": True},
    "76=SCAN": {"routable": True},
    "76=INET": {},
}
BATS = {
    "9303=P": {"post_only": True},
    "9303=Q|9618=25": {"partial_post_only": 25},
    "9303=R": {"routable": True},
    "9303=B": {},
    "9303=B|9479=I": {"hidden": True},
    "9303=B|9479=S": {},
    "9303=B|9479=M": {"slide": "multiple_slide"},
    "9303=B|9479=P": {"slide": "price_adjust"},
    "9303=B|9479=m": {"slide": "multiple_price_adjust"},
    "9303=B|9479=R": {"slide": "cancel_back"},
    "9303=B|54=2|9622=0.02": {"discretion": 20_000},
}


@pytest.mark.parametrize(("dialect", "table"), [("nasdaq", EVERYWHERE | NASDAQ), ("bats", BATS)])
def test_what_each_tag_means(dialect, table):
    reader = InstructionReader(Context(dialect, False, parse_version("4.4"), False))
    read = {text: reader.read(dict(pairs_of(f"54=1|40=2|{text}"))).given() for text in table}
    assert read == table


@both_acceptors
@pytest.mark.parametrize(("venue", "own"), [("psx", NASDAQ), ("bzx", BATS)], ids=["psx", "bzx"])
def test_each_is_accepted_on_an_order_and_its_replace(acceptor, version, venue, own):
    with Bench(venue, acceptor=acceptor, **only(version, strict=True)) as bench:
        client = bench.client(version)
        for fields in EVERYWHERE | own if venue == "psx" or acceptor == "builtin" else own:
            bench.exchange.reset()
            bench.exchange.set_away_quote("XYZ", bid="9.95", ask="10.05")
            check(client.order(f"11=A|{fields}")[:1], "35=8|39=0")
            if "59=3" not in fields:
                check(client.replace(f"11=B|41=A|{fields}"), "35=8|11=B")


@every_version
@pytest.mark.parametrize(
    ("venue", "foreign"),
    [
        ("bx", [*BATS, "9140=W", "9140=Z", "40=3|99=10", "40=4|99=10", "9140=M|40=P|18=R"]),
        ("bzx", ["9140=P", "9140=Y", "9303=Z", "9479=Z", "9618=10"]),
    ],
    ids=["bx", "bzx"],
)
def test_what_a_venue_does_not_offer_is_rejected(version, venue, foreign):
    nowhere = ["18=G", "18=6 G", "59=2", "59=5", "40=P", "211=0.01", "388=1|389=0.01", "7928=NM"]
    with Bench(venue, **only(version, strict=True)) as bench:
        bench.exchange.set_away_quote("XYZ", bid="9.95", ask="10.05")
        client = bench.client(version)
        client.order("11=A")
        for fields in [*foreign, *nowhere, "1084=3", "40=P|1094=1"]:
            check(client.order(f"11=B|{fields}"), "35=8|39=8|58=UNSUPPORTED:")
            check(client.replace(f"11=B|41=A|{fields}"), "35=9|58=UNSUPPORTED:")


@since("5.0")
def test_a_standard_instruction_that_would_change_the_order_is_not_dropped(version):
    with Bench("psx") as bench:
        client = bench.client(version)
        for fields in ["40=P|18=R|836=2", "388=0|389=1|842=1"]:
            check(client.order(f"11=A|{fields}"), "39=8|58=UNSUPPORTED:")


@every_version
def test_a_cancel_may_repeat_the_venues_tags(version):
    with Bench("psx", **only(version, strict=True)) as bench:
        client = bench.client(version)
        copied = f"9140=N|7928=NF|76=INET|1=ACCT|9690=10.00|60={now()}"
        check(client.order(f"11=A|{copied}"), "39=0")
        check(client.status(f"11=A|{copied}"), "39=0")
        check(client.cancel(f"11=B|41=A|{copied}"), "39=4")


@every_version
@pytest.mark.parametrize(("strict", "expected"), [(False, "35=8|39=0"), (True, "35=3|45=2")])
def test_an_unknown_user_tag_is_rejected_only_when_strict(version, strict, expected):
    with Bench(session_defaults={"strict": strict}) as bench:
        check(bench.client(version).order("11=A|5001=x"), expected)


SAMPLES = {
    **dict.fromkeys(("UTCTIMESTAMP", "TIME", "TZTIMESTAMP"), "20990101-00:00:00"),
    **dict.fromkeys(("UTCDATE", "UTCDATEONLY", "LOCALMKTDATE", "DATE"), "20990101"),
    "UTCTIMEONLY": "12:00:00",
    "MONTHYEAR": "209901",
    "BOOLEAN": "N",
}


def every_field(dictionary, layout, given):
    """One of each field, and one entry of each group. 1 is a length for each data field too."""
    for tag in layout.tags:
        field = dictionary.field(tag)
        if tag in layout.groups:
            yield f"{tag}=1|"
            yield from every_field(dictionary, layout.groups[tag], {})
        else:
            value = given.get(tag) or next(iter(field.values), None) or SAMPLES.get(field.type, "1")
            yield f"{tag}={value}|"


@every_version
def test_every_standard_field_and_group_gets_past_the_session(version):
    dictionary = load_dictionary(parse_version(version))
    with Bench("psx", **only(version, strict=True)) as bench:
        client = bench.client(version)
        for kind in ("D", "G", "F", "H", "q", "AF"):
            if layout := dictionary.layout(kind):
                (reply,) = client.ask(kind, "".join(every_field(dictionary, layout, {})))
                assert reply[35] != "3", reply


@since("4.3")
def test_an_order_with_nested_groups_trades(version):
    parties = "453=2|448=FIRM|447=D|452=1|448=ME|447=D|452=11|"
    subs = "802=2|523=a|803=1|523=b|803=2|" if version >= "4.4" else ""
    with Bench() as bench:
        bench.sell(100)
        replies = bench.client(version).order("11=A", f"{parties}{subs}78=1|79=X|80=100|58=hi|")
        check(replies, "39=0", "39=2")
