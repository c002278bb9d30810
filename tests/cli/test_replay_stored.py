"""fixemu replay, of a stored run."""

from random import Random

import pytest

from emulator.engine.reasons import CommandError
from emulator.testing import Emulator
from tests.support.stored import (
    CALL,
    PUT,
    START,
    as_if_killed,
    contents,
    queue,
    quote,
    reconnect,
    restart,
    run,
)


def verdict(result):
    assert result.err == ""
    return result.status, result.out.splitlines()[-1].removeprefix("execution reports: ")


def session(name, version="FIX.4.4", **options):
    ids = {"begin_string": version, "sender_comp_id": "FIXEMU", "target_comp_id": name}
    return {**ids, **options}


def operate(emulator, random, order_id, fills):
    actions = [
        lambda: emulator.fill_order(order_id, 1),
        lambda: emulator.cancel_order(order_id),
        lambda: emulator.bust_trade(random.choice(fills or ["0"])),
        lambda: emulator.reject_next("ONE"),
        lambda: emulator.hold_next("ONE"),
        lambda: emulator.add_fault("TWO", random.choice(("drop", "duplicate", "throttle"))),
        lambda: emulator.advance_clock(1500),
        lambda: emulator.advance_clock(1500),
    ]
    try:
        random.choice(actions)()
    except CommandError:  # the order or the trade is gone
        return


@pytest.mark.parametrize("venue", ["psx", "bzx", "bx-options", "miax"])
def test_a_stored_run_gives_the_same_reports_again(venue, tmp_path):
    random, state, options = Random(venue), tmp_path / "state", venue in ("bx-options", "miax")
    sessions = [
        session("ONE", venue_tags=True),
        session("TWO", "FIX.4.2", cancel_on_disconnect=True),
        session("COPY", role="drop_copy"),
    ]
    settings = {"state": state, "start_time": START, "market": "sim", "session": sessions}
    with Emulator(venue, **settings) as emulator:
        one, two = emulator.client("ONE"), emulator.client("TWO", version="FIX.4.2")
        clients, reports = (one, two, emulator.client("COPY")), []
        if venue == "bx-options":
            emulator.set_quote_risk("*", "*", period_ms=5000, percentage=120)
        for step in range(1, 91):
            client, side = random.choice((one, two)), random.choice(("buy", "sell"))
            symbol = random.choice((CALL, PUT) if options else ("ZZZ", "AAA"))
            price = f"2.{random.randint(10, 20)}"
            how = random.choice([{}, {"tif": "ioc"}, *([] if options else [{"peg": "midpoint"}])])
            name = client.order(side, random.randint(1, 5) * 100, symbol, price, **how)
            if step % 4 == 0:
                client.replace(name, 700) if step % 8 else client.cancel(name)
            if options and step % 7 == 0:
                quote(one, f"Q{step}", symbol, "2.14", "2.16")
            for each in clients:
                reports += [message for message in each.sync() if message.msg_type == "8"]
            if step % 3 == 0:
                fills = [report[17] for report in reports if int(report.get(32) or 0)]
                operate(emulator, random, reports[-1][37], fills)
            if step % 30 == 0:
                restart(emulator, *clients)
        for each in clients:
            reports += [message for message in each.sync() if message.msg_type == "8"]
    before = contents(state)
    result = run("replay", state, "--output", tmp_path / "again")
    assert verdict(result) == (0, f"{len(reports)} the same")
    assert (tmp_path / "again").read_text().count(" 35=8|") == len(reports) > 200
    assert contents(state) == before


@pytest.fixture
def state(tmp_path):
    """A bid that Limit Order Protection refused, and one that it let in."""
    with Emulator("psx", state=tmp_path / "live") as emulator:
        emulator.set_away_quote("XYZ", bid="9.98", ask="10.00")
        emulator.house_order("buy", 100, "XYZ", "9.00")
        client = emulator.client()
        client.order("buy", 100, "XYZ", "9.50", cl_ord_id="in")
        client.order("buy", 100, "XYZ", "11.01", cl_ord_id="beyond")
        client.sync()
        return as_if_killed(tmp_path / "live", tmp_path / "state")


def test_a_killed_run_is_read_without_a_byte_changed(state):
    (state / "lock").unlink()
    before = contents(state)
    assert verdict(run("replay", state)) == (0, "2 the same")
    assert run("replay", state, "--output", state / "state.sqlite").status == 2
    assert contents(state) == before


def test_other_rules_give_other_reports_and_exit_1(state):
    assert verdict(run("replay", state, "--as-of", "2016-01-04")) == (1, "1 the same, 1 different")


def test_a_run_is_played_into_a_running_emulator(state):
    with Emulator("psx") as emulator:
        result = run("replay", state, "--to", emulator.control_url)
        assert "4 read, 3 played, 1 skipped" in result.out
        assert "1 new, 1 rejected (LOP)" in result.out
        assert queue(emulator, "XYZ", "bids") == [("in", 100, "9.50", "9.50")]


def test_a_sessions_terms_are_those_of_the_moment(tmp_path):
    client = None
    for venue_tags in (False, True, False):
        with Emulator(state=tmp_path, session_defaults={"venue_tags": venue_tags}) as emulator:
            client = reconnect(client, emulator.port) if client else emulator.client()
            client.order("buy", 100, "XYZ", "10.00")
            assert (9690 in client.expect({150: "0"})) == venue_tags
            client.logout()
    assert verdict(run("replay", tmp_path)) == (0, "3 the same")


def test_a_run_that_passed_its_limit_starts_from_the_book_of_that_moment(tmp_path):
    with Emulator(state=tmp_path, limits={"stored_run": 10, "symbols": 1}) as emulator:
        client = emulator.client()
        for _ in range(12):
            client.order("buy", 100, "XYZ", "10.00")
            client.sync()
        client.order("sell", 1200, "XYZ", "10.00")
        client.order("sell", 100, "ONE_TOO_MANY", "10.00")
        assert len(client.sync()) == 1 + 24 + 1
    status, words = verdict(run("replay", tmp_path))
    assert (status, words.endswith(" the same")) == (0, True)
    assert 26 <= int(words.split()[0]) < 26 + 12


def test_reports_that_a_sequence_reset_dropped_are_not_called_the_same(tmp_path):
    with Emulator(state=tmp_path) as emulator:
        for _ in range(2):
            with emulator.client() as client:
                client.order("buy", 100, "XYZ", "10.00")
                client.sync()
    assert verdict(run("replay", tmp_path)) == (0, "1 not among those stored, 1 the same")


def test_a_folder_with_no_state_is_refused_and_left_empty(tmp_path):
    result = run("replay", tmp_path)
    assert (result.status, "no stored state" in result.err) == (2, True)
    assert contents(tmp_path) == {}
