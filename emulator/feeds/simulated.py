"""A market that is there for any symbol by the time a client looks, and moves while one does."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import exp
from random import Random
from typing import Final

from emulator.engine import commands as c
from emulator.engine.book import Book
from emulator.engine.exchange import Exchange
from emulator.engine.orders import BUY, SELL
from emulator.engine.prices import DOLLAR, MAX_PRICE
from emulator.engine.reasons import Reason
from emulator.engine.times import MILLISECOND, NEVER, SECOND
from emulator.feeds.crowd import Crowd, Submit
from emulator.feeds.option_model import implied_underlying, option_value
from emulator.feeds.presets import PRESETS, PresetName

STEP: Final = 500 * MILLISECOND
AWAKE_AFTER_ORDER: Final = 300 * SECOND  # while any session is logged on
AWAKE_AFTER_LOOK: Final = 5 * SECOND
MOVING_AT_ONCE: Final = 25

_HIGHEST: Final = MAX_PRICE // 2


@dataclass
class _Underlying:
    value: float
    random: Random


@dataclass
class _Simulated:
    crowd: Crowd
    quoted_at: float  # the underlying's value when this book was last brought into line
    ordered: int = 0
    looked_at: int = 0


class SimulatedMarket:
    def __init__(
        self,
        exchange: Exchange,
        submit: Submit,
        seed: int,
        preset: PresetName,
        prices: Mapping[str, int],
    ) -> None:
        self.next_due = NEVER
        self._exchange = exchange
        self._submit = submit
        self._seed = seed
        self._preset = PRESETS[preset]
        self._prices = prices
        self._underlyings: dict[str, _Underlying] = {}
        self._books: dict[str, _Simulated] = {}
        self._awake: dict[str, _Simulated] = {}  # the latest last

    def before(self, command: c.Command, now: int) -> None:
        """Sees every command but its own."""
        if isinstance(command, c.NewOrder):
            if command.refusal is None:
                self.prepare(command.symbol, now, -command.side, command.price)
        elif isinstance(command, c.Quote):
            for entry in command.entries:
                if entry.refusal is None:
                    self.prepare(entry.symbol, now, BUY, entry.bid, takes=False)
        elif isinstance(command, c.SetAwayQuote):
            self._exchange.market.check_away_quote(command)
            self.leave_alone(command.symbol)
        elif isinstance(command, c.Reset):
            self._underlyings, self._books, self._awake = {}, {}, {}

    def prepare(
        self, symbol: str, now: int, side: int = BUY, price: int | None = None, takes: bool = True
    ) -> None:
        """Make sure of a two-sided market. A new one has this side at this price, if it can."""
        simulated = self._books.get(symbol) or self._start(symbol, now, side, price, takes)
        if simulated is None:
            return
        book = simulated.crowd.book
        if (
            not simulated.crowd.two_sided
            or simulated.quoted_at != self._underlyings[book.underlying].value
        ):
            self._move(simulated, now, lively=False)
        simulated.ordered = now
        self._wake(simulated, now)

    def look(self, symbol: str, now: int) -> None:
        """Someone is watching, so keep it moving."""
        if symbol not in self._books and symbol in self._exchange.books:
            book = self._exchange.books[symbol]
            if book.bids.away or book.asks.away:  # simulated before a restart, unless left alone
                self._start(symbol, now, BUY, None, False)
        if symbol in self._books:
            self._books[symbol].looked_at = now
            self._wake(self._books[symbol], now)

    def simulates(self, symbol: str) -> bool:
        return symbol in self._books

    def leave_alone(self, symbol: str) -> None:
        book = self._exchange.listings.require(symbol)
        if _note(book) not in self._exchange.notes.values:
            self._exchange.notes.write(_note(book), True)
            self._awake.pop(book.symbol, None)
            simulated = self._books.pop(book.symbol, None)
            (simulated.crowd if simulated else self._crowd(book)).leave()

    def take_over(self, symbol: str, now: int) -> None:
        self._exchange.notes.erase(_note(self._exchange.listings.require(symbol)))
        self.prepare(symbol, now)

    def step(self, now: int, attended: bool, subscribed: Collection[str]) -> None:
        for symbol, simulated in list(self._awake.items()):
            wanted = symbol in subscribed or now - simulated.looked_at < AWAKE_AFTER_LOOK
            if not (wanted or (attended and now - simulated.ordered < AWAKE_AFTER_ORDER)):
                del self._awake[symbol]
        moving = list(self._awake.values())[-MOVING_AT_ONCE:]
        for name in dict.fromkeys(simulated.crowd.book.underlying for simulated in moving):
            underlying = self._underlyings[name]
            underlying.value *= exp(underlying.random.gauss(0, self._volatility(underlying.value)))
        for simulated in moving:
            self._move(simulated, now, lively=True)
        self.next_due = now + STEP if self._awake else NEVER

    def _volatility(self, value: float) -> float:
        """At least enough for the quote of a cheap stock to move now and then."""
        tick = DOLLAR // (100 if value >= DOLLAR else 10_000)
        return min(max(self._preset.volatility, 0.3 * tick / value), 0.01)

    def _wake(self, simulated: _Simulated, now: int) -> None:
        symbol = simulated.crowd.book.symbol
        self._awake.pop(symbol, None)
        self._awake[symbol] = simulated
        if self.next_due == NEVER:
            self.next_due = now + STEP

    def _start(
        self, symbol: str, now: int, side: int, price: int | None, takes: bool
    ) -> _Simulated | None:
        book = self._exchange.listings.find(symbol)
        if isinstance(book, Reason) or _note(book) in self._exchange.notes.values:
            return None
        if book.symbol in self._books:
            return self._books[book.symbol]
        if price is not None and not 0 < price <= _HIGHEST:
            return None  # it will be refused, and must not set where the symbol starts
        if book.symbol not in self._exchange.books:
            self._submit(c.UpdateSymbol(book.symbol))
            book = self._exchange.books[book.symbol]
        crowd, touch = self._crowd(book), None
        if book.underlying not in self._underlyings:
            known = book.bids.best or book.asks.best or book.last_sale or book.previous_close
            if book.bids.best and book.asks.best:
                known = (book.bids.best + book.asks.best) // 2
            if price is not None and known is None and book.underlying not in self._prices:
                price = max(book.ticks.passive(price, -side), book.ticks.fine)
                touch = crowd.touch_at(
                    side, price if takes else max(book.ticks.behind(price, side), book.ticks.fine)
                )
                known = (touch[BUY] + touch[SELL]) // 2
            self._underlyings[book.underlying] = self._first_value(book, known, now)
        simulated = self._books[book.symbol] = _Simulated(
            crowd, self._underlyings[book.underlying].value
        )
        if book.phase == "open":
            crowd.move_to(touch or crowd.touch_around(self._value(book, now)), lively=False)
        return simulated

    def _first_value(self, book: Book, known: int | None, now: int) -> _Underlying:
        random = Random(f"{self._seed}/{book.underlying}")
        value: float | None = self._prices.get(book.underlying)
        if known is not None:
            value = implied_underlying(book.series, known, now) if book.series else known
        elif value is None and book.series:
            value = book.series.strike * random.uniform(0.98, 1.02)
        return _Underlying(value or random.uniform(*self._preset.dollars) * DOLLAR, random)

    def _move(self, simulated: _Simulated, now: int, lively: bool) -> None:
        book = simulated.crowd.book
        if self._exchange.books.get(book.symbol) is not book or self._exchange.listings.expired(
            book
        ):
            self._awake.pop(book.symbol, None)
        elif book.phase == "open":
            simulated.quoted_at = self._underlyings[book.underlying].value
            simulated.crowd.move_to(simulated.crowd.touch_around(self._value(book, now)), lively)

    def _value(self, book: Book, now: int) -> float:
        value = self._underlyings[book.underlying].value
        return min(option_value(book.series, value, now) if book.series else value, _HIGHEST)

    def _crowd(self, book: Book) -> Crowd:
        random = Random(f"{self._seed}/{book.symbol}/crowd")
        return Crowd(self._exchange, self._submit, book, self._preset, random)


def _note(book: Book) -> str:
    return f"sim/left_alone/{book.symbol}"
