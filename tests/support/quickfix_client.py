"""A real QuickFIX initiator with the stock dictionary of its version, and validation on.

It is polled from the test's own thread, and only while the test waits.
"""

import sys
import time
from functools import cache
from itertools import count
from pathlib import Path

import quickfix

from emulator.fix.versions import VERSIONS, parse_version

SPECS = Path(sys.prefix, "share", "quickfix")
ALL_VERSIONS = [version.name for version in VERSIONS]


@cache
def stock_dictionary(table):
    return quickfix.DataDictionary(str(SPECS / f"{table}.xml"))


class Received(dict):
    """Fields by tag. `pairs` has them all in wire order, for repeating groups."""

    def __init__(self, message):
        parts = (part.partition("=") for part in message.toString().split("\x01") if part)
        self.pairs = [(int(tag), value) for tag, _, value in parts]
        super().__init__(self.pairs)


class QuickfixClient(quickfix.Application):
    def __init__(
        self, folder, port, version="FIX.4.4", sender="CLIENT", target="FIXEMU", **settings
    ):
        super().__init__()
        self.version = parse_version(version)
        self.received = []  # every application message that passed validation
        self.admin_received = []
        self.admin_sent = []
        self.rejects_sent = []
        self.logons = 0
        self.logged_on = False
        self._taken = 0
        self._probes = count(1)
        spec = str(SPECS / f"{self.version.table}.xml")
        dictionaries = {"DataDictionary": spec}
        if self.version.appl_ver_id:
            dictionaries = {
                "DefaultApplVerID": self.version.name,
                "TransportDataDictionary": str(SPECS / "FIXT11.xml"),
                "AppDataDictionary": spec,
            }
        settings = {
            "ConnectionType": "initiator",
            "SocketConnectHost": "127.0.0.1",
            "SocketConnectPort": port,
            "SocketNodelay": "Y",
            "ReconnectInterval": 1,
            "HeartBtInt": 30,
            "NonStopSession": "Y",
            "UseDataDictionary": "Y",
            **dictionaries,
            **settings,
        }
        path = Path(folder, f"{sender}-{self.version.table}.cfg")
        names = (
            f"BeginString={self.version.begin_string}\nSenderCompID={sender}\nTargetCompID={target}"
        )
        defaults = "\n".join(f"{key}={value}" for key, value in settings.items())
        path.write_text(f"[DEFAULT]\n{defaults}\n[SESSION]\n{names}\n")
        self._initiator = quickfix.SocketInitiator(
            self, quickfix.MemoryStoreFactory(), quickfix.SessionSettings(str(path))
        )
        self.session = quickfix.Session.lookupSession(
            quickfix.SessionID(self.version.begin_string, sender, target)
        )

    def __enter__(self):
        try:
            self.wait(lambda: self.logged_on)
        except AssertionError:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        self.session.disconnect()
        self._initiator.stop(True)
        self._initiator = self.session = None

    def send(self, msg_type, fields):
        """`fields` is a dict, or pairs in wire order where there are groups."""
        pairs = fields.items() if isinstance(fields, dict) else fields
        body = f"35={msg_type}\x01" + "".join(f"{tag}={value}\x01" for tag, value in pairs)
        text = f"8={self.version.begin_string}\x019={len(body)}\x01{body}10=000\x01"
        tables = ["FIXT11"] * bool(self.version.appl_ver_id) + [self.version.table]
        dictionaries = map(stock_dictionary, tables)
        self.session.send(quickfix.Message(text, *dictionaries, False))

    def request(self, msg_type, fields):
        """An order, cancel or replace, with the fields that only some versions require."""
        needed = {}
        if msg_type in "DG":
            needed[21] = 1
        if self.version.level >= 42 and msg_type != "H":
            needed[60] = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
        if self.version.level == 40 and msg_type == "F":
            needed[125] = "F"
        self.send(msg_type, {**needed, **fields})

    def wait(self, condition, seconds=20):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"timed out; rejects sent: {self.rejects_sent}"
            self._initiator.poll()
            time.sleep(0.0005)

    def take(self, how_many):
        """The next application messages."""
        self.wait(lambda: len(self.received) >= self._taken + how_many)
        self._taken += how_many
        return self.received[self._taken - how_many : self._taken]

    def sync(self):
        """Every application message not yet taken, once a TestRequest has been answered."""
        for _ in range(20):  # one may be lost in a gap
            name, deadline = f"sync-{next(self._probes)}", time.monotonic() + 1
            self.wait(lambda: self.logged_on)
            self.send("1", {112: name})

            def answered(name=name):
                return any(message.get(112) == name for message in self.admin_received)

            self.wait(lambda deadline=deadline: answered() or time.monotonic() > deadline)
            if answered():
                return self.take(len(self.received) - self._taken)
        raise AssertionError("no TestRequest was answered")

    def onCreate(self, session_id):
        pass

    def onLogon(self, session_id):
        self.logged_on = True
        self.logons += 1

    def onLogout(self, session_id):
        self.logged_on = False

    def toAdmin(self, message, session_id):
        self.admin_sent.append(Received(message))
        self.toApp(message, session_id)

    def toApp(self, message, session_id):
        if Received(message)[35] in ("3", "j"):
            self.rejects_sent.append(Received(message))

    def fromAdmin(self, message, session_id):
        self.admin_received.append(Received(message))

    def fromApp(self, message, session_id):
        self.received.append(Received(message))
