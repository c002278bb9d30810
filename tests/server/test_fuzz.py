"""Seeded fuzzing of the whole server. The client checks each reply with QuickFIX's dictionary."""

from contextlib import suppress
from random import Random

import pytest

from tests.support.fix_bench import Bench, both_acceptors, only
from tests.support.mutating import mutate, scramble
from tests.support.raw_fix import check, logon_body, now

EXTRAS = ["", "", "59=3", "18=6", "40=P|18=M", "40=P|18=R|211=-0.01", "111=10", "7928=DF", "76=A"]
# These would leave a gap or end the session, which is for the test of streams.
DISRUPTIVE = {"x", "b", "8", "9", "10", "34", "35", "43", "49", "52", "89", "96", "355", "1128"}
SERIES = "167=OPT|200=202701|205=15|201=1|202=50"


def request(random, client, number):
    kind = random.choice(["D", "D", "D", "G", "G", "F", "H", "q", "AF"])
    if kind in ("q", "AF"):
        body = f"11=M|530=1|55=XYZ|60={now()}|" if kind == "q" else "584=M|585=1|55=XYZ|"
        return kind, body
    fields = f"11={number}|54={number % 2 + 1}|"
    if kind in "GF":
        fields += f"41={number - 2 * random.randint(1, 4)}|"
    if kind in "DG":
        fields += f"44=10.0{random.randint(0, 6)}|{random.choice(EXTRAS)}|"
    return kind, client.body(kind, fields + (SERIES if client.options else ""))


@pytest.fixture
def no_errors(capfd):
    yield
    assert capfd.readouterr().err == ""  # the log is at level error


@both_acceptors
@pytest.mark.usefixtures("no_errors")
def test_damaged_requests_get_valid_replies(acceptor, version):
    random, kinds = Random(version), set()
    for venue in ["psx", "bzx", "miax"] if acceptor == "builtin" else ["bx"]:
        with Bench(venue, acceptor=acceptor, **only(version)) as bench:
            client = bench.client(version)
            client.options = venue == "miax"
            for number in range(400):
                kind, body = request(random, client, number)
                body = mutate(random, body, keep=0)
                tags = {field.partition("=")[0] for field in body.split("|")[:-1]}
                if tags.isdisjoint(DISRUPTIVE):
                    client.send(kind, body)
                if number % 50 == 49:
                    kinds |= {reply[35] for reply in client.sync()}
    assert kinds >= {"3", "8", "9"}


@pytest.mark.usefixtures("no_errors")
def test_damaged_streams_leave_another_session_unharmed(acceptor):
    random = Random(1)
    versions = ["4.0", "4.2", "4.4", "5.0"]
    sessions = [
        {"begin_string": version, "sender_comp_id": "FIXEMU", "target_comp_id": name}
        for version in versions
        for name in ("CLIENT", "FUZZ")
    ]
    with Bench(acceptor=acceptor, session=sessions) as bench:
        steady = bench.client()
        for attempt in range(150):
            client = bench.connect(random.choice(versions), "FUZZ")
            client.options = False
            logon = logon_body(client.version) + "141=Y|"
            stream = [client.message("A", mutate(random, logon, 0) if attempt % 3 else logon)]
            for number in range(20):
                kind, body = request(random, client, number)
                kind = random.choice([kind] * 9 + list("012345A"))
                data = client.message(kind, mutate(random, body, keep=0))
                stream.append(scramble(random, data) if random.random() < 0.1 else data)
            with suppress(ConnectionError):
                client.socket.sendall(b"".join(stream))
            check(steady.order(f"11={attempt}|55=OWN"), f"11={attempt}|39=0")
            client.close()
