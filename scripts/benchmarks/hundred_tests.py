"""What a user's test file might be: 100 tests, each with its own exchange and a bare socket."""

import socket
import time

import pytest

from emulator.testing import Emulator


def message(number: int, fields: str) -> bytes:
    now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
    kind, _, rest = fields.replace("NOW", now).partition("|")
    body = f"{kind}|34={number}|49=FIRM|56=VENUE|52={now}|{rest}"
    data = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
    return data + b"10=%03d\x01" % (sum(data) % 256)


@pytest.mark.parametrize("quantity", range(1, 101))
def test_an_order_is_filled(exchange: Emulator, quantity: int) -> None:
    exchange.house_order("sell", 100, "XYZ", "10.05")
    received = b""

    with socket.create_connection((exchange.host, exchange.port), timeout=10) as link:
        link.sendall(message(1, "35=A|98=0|108=30|"))
        link.sendall(message(2, f"35=D|11=A|21=1|55=XYZ|54=1|60=NOW|38={quantity}|40=2|44=10.05|"))
        while received.count(b"\x0110=") < 3 and (data := link.recv(4096)):
            received += data

    assert b"\x0132=%d\x0131=10.05\x01" % quantity in received
