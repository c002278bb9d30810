"""FIX by hand, sharing no code with the product. `|` stands for SOH.

Whatever a RawClient receives must be well framed and pass QuickFIX's stock dictionary.
"""

import re
import socket
import time
from itertools import count

import quickfix

from tests.support.quickfix_client import stock_dictionary

VERSIONS = ["4.0", "4.1", "4.2", "4.3", "4.4", "5.0", "5.0SP1", "5.0SP2"]  # they sort as text
APPL_VER_IDS = {"5.0": "7", "5.0SP1": "8", "5.0SP2": "9"}

_HEAD = re.compile(rb"8=FIX[T.0-9]+\x019=(\d+)\x01")


def begin_string(version):
    return "FIXT.1.1" if version >= "5" else f"FIX.{version}"


def logon_body(version, heartbeat=30):
    appl_ver_id = f"1137={APPL_VER_IDS[version]}|" if version >= "5" else ""
    return f"98=0|108={heartbeat}|{appl_ver_id}"


def now():
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


def framed(version, body):
    data = f"8={begin_string(version)}|9={len(body)}|{body}".replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % (sum(data) % 256)


def pairs_of(text):
    parts = (part.partition("=") for part in text.split("|") if part)
    return [(int(tag), value) for tag, _, value in parts]


def validate(raw, version, dictionary=None):
    """Raises what QuickFIX would reject the message for."""
    text = raw.decode("utf-8", "replace")
    application = dictionary or stock_dictionary("FIX" + version.replace(".", ""))
    transport = stock_dictionary("FIXT11") if version >= "5" else application
    message = quickfix.Message(text, transport, application, False)
    quickfix.DataDictionary.validate(
        message, transport, transport if message.isAdmin() else application
    )


class Reply(dict):
    def __init__(self, raw):
        self.raw = raw
        self.text = raw.decode("latin-1").replace("\x01", "|")
        parts = (part.partition("=") for part in raw.decode("latin-1").split("\x01")[:-1])
        super().__init__((int(tag), value) for tag, _, value in parts)

    def __repr__(self):
        return self.text

    @property
    def code(self):
        return self[58].partition(": ")[0]


def check(replies, *expected):
    """One pattern for each reply. `41=` means that the tag is absent, and `58=TICK:` is a start."""
    assert len(replies) == len(expected), replies
    for reply, pattern in zip(replies, expected, strict=True):
        for tag, value in pairs_of(pattern):
            found = reply.get(tag, "")
            assert (found[: len(value)] if value.endswith(":") else found) == value, (tag, reply)


class RawClient:
    def __init__(self, port, version="4.4", sender="CLIENT", target="FIXEMU", dictionary=None):
        self.port, self.version, self.dictionary = port, version, dictionary
        self.names = f"49={sender}|56={target}|"
        self.number = 1
        self.validating = True
        self.socket = None
        self._probes = count(1)
        self.connect()

    def connect(self):
        self.close()
        self.socket = socket.create_connection(("127.0.0.1", self.port), timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._buffer = bytearray()

    def close(self):
        if self.socket is not None:
            self.socket.close()

    def message(self, kind, body="", number=None, sent=None):
        """It takes the next sequence number, unless one is given."""
        if number is None:
            number, self.number = self.number, self.number + 1
        return framed(self.version, f"35={kind}|34={number}|{self.names}52={sent or now()}|{body}")

    def send(self, kind, body="", number=None, sent=None):
        self.socket.sendall(self.message(kind, body, number, sent))

    def log_on(self, extra="", heartbeat=30):
        self.send("A", logon_body(self.version, heartbeat) + extra)
        return self.read()

    def read(self):
        """The next message, or None once the other side has closed."""
        while not (head := _HEAD.match(self._buffer)) or (
            len(self._buffer) < (end := head.end() + int(head[1])) + 7
        ):
            try:
                chunk = self.socket.recv(1 << 16)
            except ConnectionError:
                chunk = b""
            if not chunk:
                return None
            self._buffer += chunk
        raw = bytes(self._buffer[: end + 7])
        del self._buffer[: end + 7]
        assert raw[end:] == b"10=%03d\x01" % (sum(raw[:end]) % 256), raw
        reply = Reply(raw)
        if self.validating:
            try:
                validate(raw, self.version, self.dictionary)
            except Exception as error:
                raise AssertionError(f"QuickFIX rejects {reply}: {error}") from None
        return reply

    def rest(self):
        """All that comes before the other side closes."""
        return list(iter(self.read, None))

    def sync(self):
        """All that comes before the answer to a TestRequest."""
        name, replies = f"sync{next(self._probes)}", []
        self.send("1", f"112={name}|")
        for reply in iter(self.read, None):
            if reply.get(112) == name:
                return replies
            replies.append(reply)
        raise AssertionError(f"disconnected after {replies}")

    def ask(self, kind, body=""):
        self.send(kind, body)
        return self.sync()

    def body(self, kind, fields):
        """A request about a buy of 100 XYZ at 10.00, but for `fields`. `44=` leaves a tag out."""
        values = {55: "XYZ", 54: "1"}
        if kind in "DG":
            values |= {21: "1", 38: "100", 40: "2", 44: "10.00"}
        if kind == "F" and self.version == "4.0":
            values |= {38: "100", 125: "F"}
        if kind != "H" and self.version >= "4.2":
            values[60] = now()
        values.update(pairs_of(fields))
        return "".join(f"{tag}={value}|" for tag, value in values.items() if value)

    def order(self, fields, tail=""):
        return self.ask("D", self.body("D", fields) + tail)

    def replace(self, fields):
        return self.ask("G", self.body("G", fields))

    def cancel(self, fields):
        return self.ask("F", self.body("F", fields))

    def status(self, fields):
        return self.ask("H", self.body("H", fields))
