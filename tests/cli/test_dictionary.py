"""`fixemu dictionary`, and the venue tags that it describes."""

import pytest
import quickfix
from typer.testing import CliRunner

from emulator.cli import app
from emulator.files.errors import InputError
from tests.support.fix_bench import Bench, every_version
from tests.support.raw_fix import check, validate


def written(version, folder):
    path = folder / "dictionary.xml"
    CliRunner().invoke(app, ["dictionary", version, "-o", str(path)], catch_exceptions=False)
    return quickfix.DataDictionary(str(path))


@every_version
def test_quickfix_takes_venue_tags_with_it_and_not_without(version, tmp_path):
    dictionary = written(version, tmp_path)
    for venue, flag, other, routed in (("psx", 9882, 9730, "76=SCAN"), ("bzx", 9730, 9882, "")):
        with Bench(venue, session_defaults={"venue_tags": True}) as bench:
            client = bench.client(version, dictionary=dictionary)
            bench.exchange.set_away_quote("XYZ", bid="9.90", ask="10.00")
            staying = "9303=B" if venue == "bzx" else ""
            (new,) = client.order(f"11=A|44=10.02|{staying}")
            check([new], "39=0|44=10.02|9690=10.00|9691=9.99")
            fills = client.order("11=B|54=2")[1:]
            check(sorted(fills, key=lambda fill: fill[11]), f"{flag}=A|{other}=", f"{flag}=R")
            check(client.order(f"11=C|{routed}"), "39=0", f"{flag}=X")
            check(client.order("11=D|44=9|1084=4"), "9690=9.00|9691=")
    with pytest.raises(Exception, match="Invalid tag number"):
        validate(new.raw, version)


def test_the_transport_has_a_dictionary_of_its_own(tmp_path):
    assert written("FIXT.1.1", tmp_path).getVersion() == "FIXT.1.1"


def test_an_unknown_version_lists_the_known(tmp_path):
    with pytest.raises(InputError, match=r"FIX\.4\.0.*FIX\.5\.0SP2"):
        written("4.5", tmp_path)
