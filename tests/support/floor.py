"""An exchange with no FIX in front of it, which takes dollars and answers in short phrases.

With `side=SELL` everything is mirrored about `pivot`, going in and coming out, so that a test
written for buys proves the rule for sells too.
"""

from datetime import date

from emulator.engine import commands as c
from emulator.engine.events import CancelRejected, Execution
from emulator.engine.exchange import Exchange
from emulator.engine.instructions import Instructions
from emulator.engine.orders import BUY, SELL
from emulator.engine.prices import format_price, parse_price
from emulator.venues.loader import load_profile

SYMBOL = "XYZ"
_UNSENT = ("placed", "suspended")


class Floor:
    def __init__(self, venue, as_of=None, side=BUY, pivot=10):
        profile = load_profile(venue, as_of and date.fromisoformat(as_of))
        self.exchange = Exchange(profile.build())
        self.side, self.pivot = side, micros(pivot)
        self.orders, self.events, self.time, self._requests = {}, [], 0, 0

    def buy(self, name, quantity, price=None, **instructions):
        return self._new(name, BUY, quantity, price, instructions)

    def sell(self, name, quantity, price=None, **instructions):
        return self._new(name, SELL, quantity, price, instructions)

    def replace(self, name, quantity=None, price=None, **changes):
        order = self.orders[name]
        terms = c.NewOrder(
            order.owner,
            order.firm,
            self._request(name),
            SYMBOL,
            order.side,
            order.quantity if quantity is None else quantity,
            order.price if price is None else self.price(price),
            order.instructions._replace(**changes),
        )
        return self.apply(c.ReplaceOrder(terms, order.cl_ord_id))

    def cancel(self, name):
        order = self.orders[name]
        return self.apply(c.CancelOrder(order.owner, self._request(name), order.cl_ord_id))

    def away(self, bid, ask, market="AWAY", size=100):
        bid, ask = (self.price(bid), self.price(ask))[:: self.side]
        return self.apply(c.SetAwayQuote(SYMBOL, market, bid, size, ask, size))

    def set(self, **change):
        for name in change.keys() & {"last_sale", "previous_close"}:
            change[name] = self.price(change[name])
        return self.apply(c.UpdateSymbol(SYMBOL, **change))

    def apply(self, command):
        """What the clients are told, leaving out the acknowledgement of a new order."""
        self.events = self.exchange.apply(command, self.time)
        return [phrase for phrase in map(self._phrase, self.events) if phrase]

    @property
    def bids(self):
        """In priority order: name, size, ranked price, then the displayed one if it differs."""
        return self._listed(self.side)

    @property
    def asks(self):
        return self._listed(-self.side)

    @property
    def nbbo(self):
        sides = self.exchange.books[SYMBOL].sides
        return tuple(self._dollars(sides[side].best) for side in (self.side, -self.side))

    def price(self, dollars):
        return None if dollars is None else self._mirror(micros(dollars))

    def _new(self, name, side, quantity, price, given):
        firm = given.pop("firm", "FIRM")
        given["market"] = price is None and "peg" not in given
        given["peg_offset"] = self.side * micros(given.get("peg_offset", 0))
        given["discretion"] = micros(given.get("discretion", 0))
        given["stop_price"] = self.price(given.get("stop_price"))
        terms = (SYMBOL, self.side * side, quantity, self.price(price), Instructions(**given))
        told = self.apply(c.NewOrder(firm, firm, name, *terms))
        self.orders[name] = self.exchange.ledger.find(firm, name)
        return told

    def _phrase(self, event):
        if isinstance(event, CancelRejected):
            return f"{event.cl_ord_id.partition('#')[0]} refused {event.reason.code}"
        if not isinstance(event, Execution) or event.kind in ("new", *_UNSENT):
            return None
        name = _name(event.order)
        if event.kind != "fill":
            return f"{name} {event.kind} {event.reason.code if event.reason else ''}".strip()
        trade = f"{event.last_quantity} at {self._dollars(event.last_price)}"
        if event.liquidity == "added":
            return f"{name} filled {trade}" if event.contra is None else None
        routed = event.liquidity == "routed"
        contra = event.contra if routed else _name(self.exchange.ledger.orders[event.contra])
        return f"{name} takes {contra} {trade}"

    def _listed(self, side):
        book = self.exchange.books.get(SYMBOL)
        return [
            f"{_name(order)} {order.leaves} {self._dollars(order.ranked)}{self._display(order)}"
            for order in (book.sides[side].orders() if book else ())
        ]

    def _display(self, order):
        if order.displayed == order.ranked:
            return ""
        return " hidden" if order.displayed is None else f" shows {self._dollars(order.displayed)}"

    def _mirror(self, price):
        return price if self.side == BUY else 2 * self.pivot - price

    def _dollars(self, price):
        return None if price is None else format_price(self._mirror(price))

    def _request(self, name):
        self._requests += 1
        return f"{name}#{self._requests}"


def micros(dollars):
    return parse_price(f"{dollars:.6f}")


def _name(order):
    return order.cl_ord_id.partition("#")[0]
