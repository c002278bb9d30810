import re

import pytest

from tests.support.served import fixemu


@pytest.mark.parametrize(("shape", "reports"), [("resting", 200), ("amending", 200)])
def test_it_sends_the_count_and_reports_percentiles(exchange, shape, reports):
    done = fixemu(
        "load",
        "--port",
        exchange.port,
        "--count",
        200,
        "--sessions",
        3,
        "--shape",
        shape,
        "--round-trips",
        20,
    )

    assert done.returncode == 0, done.stderr
    assert re.search(rf"200 messages in .*; {reports} execution reports, 0 refused", done.stdout)
    assert re.search(
        r"20 round trips, in microseconds p50 [\d,]+, p90 .*, p99 .*, p99.9 .*, max", done.stdout
    )
    assert {session["comp_id"] for session in exchange.sessions()} == {
        "LOAD0",
        "LOAD1",
        "LOAD2",
        "LOAD3",
    }


@pytest.mark.fixemu("bx-options")
def test_mass_quotes_rest_on_an_options_venue(exchange):
    done = fixemu(
        "load",
        "--port",
        exchange.port,
        "--count",
        2,
        "--shape",
        "quoting",
        "--symbols",
        1,
        "--round-trips",
        0,
    )

    assert "0 refused" in done.stdout
    assert len(exchange.symbols()) == 50


def test_what_the_venue_refuses_is_counted(exchange):
    exchange.reject_next(count=7)

    assert (
        "7 refused"
        in fixemu("load", "--port", exchange.port, "--count", 50, "--round-trips", 0).stdout
    )


def test_it_stops_at_its_time_limit_with_messages_left(exchange):
    done = fixemu("load", "--port", exchange.port, "--count", 10**8, "--seconds", 0.2)

    assert done.returncode == 0, done.stderr
    assert 0 < exchange.status()["orders"] < 10**8


def test_a_host_off_loopback_must_be_confirmed(isolated):
    done = fixemu("load", "--host", "emulator.invalid")

    assert done.returncode == 2
    assert "is not loopback" in done.stderr
