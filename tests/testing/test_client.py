import socket
from decimal import Decimal

import pytest

from emulator.testing import CommandError, FixClient, FixDisconnectedError, FixTimeoutError
from tests.support.quickfix_client import ALL_VERSIONS


@pytest.mark.parametrize("version", ALL_VERSIONS)
def test_it_orders_replaces_and_cancels_in_every_version(exchange, version):
    client = exchange.client(version=version)

    first = client.order("sell_short", 100, "XYZ", Decimal("10.05"), tif="gtc", account="A1")
    second = client.replace(first, qty=300, price="10.07")
    third = client.cancel(second)

    reports = [(r[11], r[54], r[38], r[44], r[59], r[1]) for r in client.sync()]
    assert reports == [
        (first, "5", "100", "10.05", "1", "A1"),
        (second, "5", "300", "10.07", "1", "A1"),
        (third, "5", "300", "10.07", "1", "A1"),
    ]


def test_expect_takes_the_first_match_and_leaves_the_rest(exchange):
    client = exchange.client()
    names = [client.order("buy", 100, "XYZ", price) for price in ("1", "2", "3")]

    assert client.expect({11: names[1], 38: 100})[44] == "2.00"
    assert client.expect(lambda report: report[44] == "3.00")[11] == names[2]
    assert [report[11] for report in client.sync()] == names[:1]


def test_a_time_out_says_what_was_wanted_and_what_came(exchange):
    client = exchange.client()
    client.order("buy", 100, "XYZ", "10.001")
    client.expect()
    client.timeout = 0.05

    with pytest.raises(FixTimeoutError, match=r"(?s)waiting for a message with 150=0\..*58=TICK: "):
        client.expect({150: "0"})


def test_it_recovers_what_it_missed(exchange):
    client = exchange.client()
    client.order("buy", 100, "XYZ", "10")
    order_id = client.expect()[37]
    client.logout()
    exchange.fill_order(order_id, 40)

    (missed,) = client.logon(reset=False).sync()

    assert (missed[43], missed[32], missed[151]) == ("Y", "40", "60")


def test_a_logout_ends_a_wait_with_its_reason(exchange):
    client = exchange.client()
    exchange.add_fault("CLIENT", "logout", text="going home")

    with pytest.raises(FixDisconnectedError, match="going home"):
        client.expect()


def test_nobody_listening_is_a_clear_error():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(FixDisconnectedError, match=r"cannot connect to 127\.0\.0\.1"):
            FixClient(*closed.getsockname()).logon()


def test_a_float_is_no_price(exchange):
    client = exchange.client()

    with pytest.raises(CommandError, match="price: write a price as a decimal string"):
        client.order("buy", 100, "XYZ", 10.05)
    with pytest.raises(CommandError, match="price: write a price as a decimal string"):
        client.replace(client.order("buy", 100, "XYZ", "10.05"), price=10.06)


def test_a_side_that_is_misspelt_is_not_a_sell(exchange):
    client = exchange.client()

    with pytest.raises(CommandError, match="side: "):
        client.order("by", 100, "XYZ", "10.05")
    assert client.order("BUY", 100, "XYZ", "10.05") == client.expect({54: "1"})[11]
