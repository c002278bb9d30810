"""The engine against a list that is searched from end to end."""

import os
from random import Random

import pytest

from tests.support.floor import Floor

ROUNDS = int(os.environ.get("FIXEMU_ROUNDS", "5"))


class Model:
    """Prices are cents. The list is in time order."""

    def __init__(self):
        self.resting = []

    def queue(self, side):
        orders = [order for order in self.resting if order["side"] == side]
        return sorted(orders, key=lambda order: (-side * order["price"], order["hidden"]))

    def enter(self, order, tif="day"):
        side, limit, told = order["side"], order["price"], []
        within = [o for o in self.queue(-side) if not limit or side * o["price"] <= side * limit]
        if tif == "fok" and sum(other["left"] for other in within) < order["left"]:
            within = []
        for other in within:
            if size := min(order["left"], other["left"]):
                told.append(f"{order['name']} takes {other['name']} {size} at {dollars(other)}")
                for party in (order, other):
                    party["left"] -= size
                    party["done"] += size
        self.resting = [other for other in self.resting if other["left"]]
        if order["left"] and (tif != "day" or not limit):
            told.append(f"{order['name']} cancelled NO_LIQUIDITY")
        elif order["left"]:
            self.resting.append(order)
        return told

    def replace(self, order, total, price):
        keeps_place = price == order["price"] and total - order["done"] <= order["left"]
        order.update(left=max(total - order["done"], 0), price=price)
        told = [f"{order['name']} replaced"]
        if keeps_place and order["left"]:
            return told
        self.resting.remove(order)
        return told + self.enter(order)

    def listed(self, side):
        return [
            f"{order['name']} {order['left']} {dollars(order)}{' hidden' * order['hidden']}"
            for order in self.queue(side)
        ]


def dollars(order):
    return f"{order['price'] / 100:.2f}"


def step(random, name, floor, model):
    """One random request. Returns what the engine and the model each say to it."""
    draw, price, size = random.random(), random.randint(995, 1005), random.randint(1, 300)
    if draw < 0.65 or not model.resting:
        side, hidden = random.choice((1, -1)), random.random() < 0.2
        tif = random.choice(("day",) * 6 + ("ioc", "fok"))
        price = None if draw < 0.04 else price
        order = {"name": name, "side": side, "price": price, "hidden": hidden}
        order.update(left=size, done=0)
        send = floor.buy if side > 0 else floor.sell
        told = send(name, size, price and price / 100, tif=tif, hidden=hidden)
        return told, model.enter(order, tif)
    order = random.choice(model.resting)
    if draw < 0.8:
        model.resting.remove(order)
        return floor.cancel(order["name"]), [f"{order['name']} cancelled"]
    price = random.choice((price, order["price"]))
    return floor.replace(order["name"], size, price / 100), model.replace(order, size, price)


@pytest.mark.parametrize("venue", ["bx", "psx", "bzx"])
def test_the_engine_agrees_with_a_simple_model(venue):
    for seed in range(ROUNDS):
        random, floor, model = Random(f"{venue} {seed}"), Floor(venue), Model()
        for number in range(300):
            told, expected = step(random, f"n{number}", floor, model)
            assert told == expected, (seed, number)
            assert (floor.bids, floor.asks) == (model.listed(1), model.listed(-1))
            orders = floor.orders.values()
            assert sum(order.side * order.cum for order in orders) == 0
            assert sum(order.side * order.notional for order in orders) == 0
            bid, ask = (side.top for side in floor.exchange.books["XYZ"].sides[1:])
            assert bid is None or ask is None or bid < ask
