"""For tests of stored state, replay and diff."""

import io
import shutil
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace
from unittest import mock

import pytest

from emulator.cli import main
from emulator.testing import FixClient

START = "2024-03-04 10:00"
CALL = "XYZ240621C00050000"
PUT = "XYZ240621P00050000"


def run(*arguments):
    """The fixemu command, in this process."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["fixemu", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return SimpleNamespace(status=ended.value.code, out=out.getvalue(), err=err.getvalue())


def restart(emulator, *clients):
    """The clients come back with the sequence numbers that they had."""
    for client in clients:
        client.disconnect()
    emulator.stop()
    emulator.start()
    for client in clients:
        reconnect(client, emulator.port)


def reconnect(client, port):
    client._initiator._address = ("127.0.0.1", port)
    return client.logon(reset=False)


def client_at(port, name, next_sent, next_expected, **options):
    """A client that remembers these numbers from an earlier day of the test."""
    client = FixClient("127.0.0.1", port, name, **options)
    session = client._initiator.session
    session.outbound.next_number, session.expected = next_sent, next_expected
    return client.logon(reset=False)


def as_if_killed(folder, copy):
    """The files of an idle emulator are what a kill would leave."""
    return shutil.copytree(folder, copy)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def fields(messages, *tags):
    return [tuple(message.get(tag) for tag in tags) for message in messages]


def queue(emulator, symbol, side):
    entries = emulator.book(symbol)[side]
    return [
        (e["cl_ord_id"], e["leaves_qty"], e["ranked_price"], e["display_price"]) for e in entries
    ]


def quote(client, name, series, bid, ask, size=100):
    client.send("S", {117: name, 55: series, 132: bid, 133: ask, 134: size, 135: size})


def log_line(msg_type, body, second=0, sender="FIRM", number=1, day="20180102", extra=""):
    """One FIX 4.4 message as a log has it, sent this many seconds after 10:00 in New York."""
    time = f"{day}-15:00:{second:06.3f}"
    text = f"35={msg_type}|34={number}|49={sender}|56=EXCH|52={time}|{extra}{body}|"
    text = f"8=FIX.4.4|9={len(text.encode())}|{text}".replace("|", "\x01")
    return f"{text}10={sum(text.encode()) % 256:03}\x01\n"


def order_line(name, side, qty, price, symbol="XYZ", more="", **envelope):
    body = f"11={name}|55={symbol}|54={side}|60=20180102-15:00:00|38={qty}|40=2|44={price}{more}"
    return log_line("D", body, **envelope)
