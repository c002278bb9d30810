"""An options venue's engine with no sockets, and FIX messages for series and quotes."""

from datetime import date, datetime

from emulator.engine import commands as c
from emulator.engine.events import Execution, QuotesEntered, QuotesRemoved
from emulator.engine.exchange import Exchange
from emulator.engine.instructions import Instructions
from emulator.engine.orders import BUY, SELL
from emulator.engine.prices import parse_price
from emulator.engine.times import MILLISECOND, to_nanoseconds
from emulator.testing.embedded import Emulator
from emulator.venues.loader import load_profile

START = "2026-01-05T10:00:00"
CALL = "XYZ270115C00050000"
CALL_55 = "XYZ270115C00055000"
PUT = "XYZ270115P00050000"
OTHER = "ABC270115C00020000"
QUOTING_VERSIONS = ["FIX.4.2", "FIX.4.3", "FIX.4.4", "FIX.5.0", "FIX.5.0SP1", "FIX.5.0SP2"]


def dollars(text):
    return None if text is None else parse_price(text)


class Pit:
    """A firm is its own session. Each call returns the events of its command."""

    def __init__(self, venue, as_of=None):
        self.exchange = Exchange(load_profile(venue, as_of and date.fromisoformat(as_of)).build())
        self.time = to_nanoseconds(datetime.fromisoformat(START))
        self._count = 0

    def apply(self, command):
        return self.exchange.apply(command, self.time)

    def advance(self, milliseconds):
        self.time += milliseconds * MILLISECOND

    def away(self, bid=None, ask=None, symbol=CALL):
        return self.apply(c.SetAwayQuote(symbol, "AWAY", dollars(bid), 10, dollars(ask), 10))

    def phase(self, phase, symbol=CALL):
        return self.apply(c.UpdateSymbol(symbol, phase))

    def order(self, side, qty, price=None, symbol=CALL, firm="T", name=None, **how):
        return self.apply(self._terms(side, qty, price, symbol, firm, name, how))

    def buy(self, *terms, **how):
        return self.order(BUY, *terms, **how)

    def sell(self, *terms, **how):
        return self.order(SELL, *terms, **how)

    def replace(self, old, side, qty, price, firm="T"):
        return self.apply(c.ReplaceOrder(self._terms(side, qty, price, CALL, firm, None, {}), old))

    def quote(self, bid_size, bid, ask, ask_size, symbol=CALL, firm="MM"):
        entry = c.QuoteEntry(firm, symbol, dollars(bid), bid_size, dollars(ask), ask_size)
        return self.apply(c.Quote(firm, firm, [entry]))

    def limit(self, percentage, period_ms=15_000, volume=None, firm="MM", underlying="XYZ"):
        self.apply(c.SetQuoteRisk(firm, underlying, period_ms, percentage, volume))

    def resting(self, side, symbol=CALL):
        """The name and size of each order, in priority order. A quote has its firm's name."""
        book = self.exchange.books.get(symbol)
        return [(o.cl_ord_id, o.leaves) for o in book.sides[side].orders()] if book else []

    def _terms(self, side, qty, price, symbol, firm, name, how):
        self._count += 1
        instructions = Instructions(market=price is None, **how)
        name = name or f"o{self._count}"
        return c.NewOrder(firm, firm, name, symbol, side, qty, dollars(price), instructions)


def executions(events, kind):
    return [event for event in events if isinstance(event, Execution) and event.kind == kind]


def given(events):
    """What each resting order was given, by name."""
    fills = executions(events, "fill")
    return [(f.order.cl_ord_id, f.last_quantity) for f in fills if f.liquidity == "added"]


def removals(events):
    return [event for event in events if isinstance(event, QuotesRemoved)]


def refusal(events):
    """The reason code of a rejected order, replace or quote. None if it was accepted."""
    first = events[0]
    if isinstance(first, QuotesEntered):
        return first.rejected[0].code if first.rejected else None
    return None if getattr(first, "kind", None) in ("new", "replaced") else first.reason.code


def emulator(venue, as_of=None, **settings):
    return Emulator(venue, as_of, **{"start_time": START, **settings})


def pick(message, *tags):
    return tuple(message.get(tag) for tag in tags)


def series_fields(version, strike=50, call=True):
    """XYZ of 15 January 2027, in the fields that the version has."""
    if version in ("FIX.4.1", "FIX.4.2"):
        return {55: "XYZ", 167: "OPT", 200: "202701", 205: 15, 201: int(call), 202: strike}
    if version == "FIX.4.3":
        return {55: "XYZ", 461: "OCXXXX" if call else "OPXXXX", 541: "20270115", 202: strike}
    return {55: "XYZ", 167: "OPT", 541: "20270115", 201: int(call), 202: strike}


def two_sided(bid="1.00", ask="1.10", size=10):
    return {132: bid, 133: ask, 134: size, 135: size}


def mass_quote(quote_id, *entries, root="XYZ", header=()):
    """One quote set. Its entries are named e1, e2 and so on."""
    pairs = [(117, quote_id), *header, (296, 1), (302, "S1"), (311, root)]
    pairs += [(304, len(entries)), (295, len(entries))]
    for number, entry in enumerate(entries, 1):
        pairs += [(299, f"e{number}"), *entry.items()]
    return pairs
