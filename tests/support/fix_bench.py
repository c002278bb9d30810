"""An emulator in this process, and raw clients of it."""

from contextlib import ExitStack

import pytest

from emulator.testing import Emulator
from tests.support.raw_fix import VERSIONS, RawClient
from tests.support.served import wait_until

every_version = pytest.mark.parametrize("version", VERSIONS)

# The QuickFIX acceptor is slow to start in the two newest, which it treats as it does 5.0.
both_acceptors = pytest.mark.parametrize(
    ("acceptor", "version"),
    [*(("builtin", each) for each in VERSIONS), *(("quickfix", each) for each in VERSIONS[:6])],
    indirect=["acceptor"],
)


def only(version, **options):
    """Settings that list one session."""
    names = {"begin_string": version, "sender_comp_id": "FIXEMU", "target_comp_id": "CLIENT"}
    return {"session": [{**names, **options}]}


def since(first):
    return pytest.mark.parametrize("version", [each for each in VERSIONS if each >= first])


class Bench(ExitStack):
    def __init__(self, venue="bx", **settings):
        super().__init__()
        self.exchange = self.enter_context(Emulator(venue, **settings))

    def connect(self, *names, **options):
        client = RawClient(self.exchange.port, *names, **options)
        self.callback(client.close)
        return client

    def client(self, *names, **options):
        client = self.connect(*names, **options)
        assert client.log_on()[35] == "A"
        return client

    def cut(self, client):
        """Close its socket, and wait until the emulator has noticed."""
        before = self._connected()
        client.close()
        wait_until(lambda: self._connected() < before)

    def sell(self, qty, price="10.00"):
        return self.exchange.house_order("sell", qty, "XYZ", price)

    def bids(self):
        return [(bid["cl_ord_id"], bid["leaves_qty"]) for bid in self.exchange.book("XYZ")["bids"]]

    def _connected(self):
        return sum(session["connected"] for session in self.exchange.sessions())
