"""The simulated traders in one book: away markets that quote, and house orders here."""

from collections.abc import Callable
from random import Random
from typing import Final

from emulator.engine.book import Book
from emulator.engine.commands import Command, ForceEnd, NewOrder, SetAwayQuote
from emulator.engine.events import Event
from emulator.engine.exchange import Exchange
from emulator.engine.instructions import PLAIN, Instructions
from emulator.engine.orders import BUY, HOUSE, SELL, Order
from emulator.feeds.presets import Preset

FIRM: Final = "sim"
EQUITY_MARKETS: Final = ("ARCX", "XNYS", "EDGX")
OPTION_MARKETS: Final = ("XCBO", "XPHO", "XISX")

_IOC: Final = Instructions(tif="ioc")
_LOCK_CHANCE: Final = 0.25

Submit = Callable[[Command], list[Event]]
Touch = dict[int, int]  # the bid and the offer, by side


class Crowd:
    def __init__(
        self, exchange: Exchange, submit: Submit, book: Book, preset: Preset, random: Random
    ) -> None:
        self.book = book
        self.markets = OPTION_MARKETS if book.series else EQUITY_MARKETS
        self._ledger = exchange.ledger
        self._submit = submit
        self._preset = preset
        self._random = random
        self._lot = 5 if book.series else 100
        self._orders = [o for o in book.open_orders() if o.owner == HOUSE and o.firm == FIRM]

    @property
    def two_sided(self) -> bool:
        bids, asks = self.book.bids, self.book.asks
        return None not in (bids.own_best, bids.away_best, asks.own_best, asks.away_best)

    def touch_around(self, value: float) -> Touch:
        ticks = self.book.ticks
        half = self._preset.spread * ticks.at(int(value)) // 2
        bid = max(ticks.passive(int(value) - half + ticks.at(int(value)) // 2, BUY), ticks.fine)
        return self.touch_at(BUY, bid)

    def touch_at(self, side: int, price: int) -> Touch:
        """With this side at this price."""
        ticks = self.book.ticks
        other = ticks.passive(price + side * self._preset.spread * ticks.at(price), -side)
        touch = {side: price, -side: max(other, ticks.fine)}
        touch[SELL] = max(touch[SELL], ticks.behind(touch[BUY], SELL))
        return touch

    def move_to(self, touch: Touch, lively: bool) -> None:
        """In an order that never locks the market by accident."""
        wanted = {side: self._ladder(side, touch[side]) for side in (BUY, SELL)}
        for order in self._orders:
            fidgets = lively and self._random.random() < 0.05
            if order.leaves and (order.price not in wanted[order.side] or fidgets):
                self._submit(ForceEnd(order.id, "cancelled", "cancelled by the simulated market"))
        self._orders = [order for order in self._orders if order.leaves]
        self._step_back(touch)
        held = {(order.side, order.price) for order in self._orders}
        for side, prices in wanted.items():
            for price in prices:
                if (side, price) not in held:
                    self._orders.append(self._order(side, price, PLAIN))
        self._quote(touch, lively)
        if lively and self._random.random() < self._preset.trading:
            side = self._random.choice((BUY, SELL))
            self._order(side, touch[-side], _IOC)

    def leave(self) -> None:
        for order in self._orders:
            if order.leaves:
                self._submit(ForceEnd(order.id, "cancelled", "the simulated market has left"))
        for market in self.markets:
            if market in self.book.bids.away or market in self.book.asks.away:
                self._submit(SetAwayQuote(self.book.symbol, market, None, 0, None, 0))

    def _ladder(self, side: int, price: int) -> list[int]:
        prices = [price]
        while (
            len(prices) < self._preset.levels and (price := self.book.ticks.behind(price, side)) > 0
        ):
            prices.append(price)
        return prices

    def _step_back(self, touch: Touch) -> None:
        """Pull in any away quote that the new prices would lock or cross."""
        for market in self.markets:
            bid, bid_size = self.book.bids.away.get(market, (None, 0))
            ask, ask_size = self.book.asks.away.get(market, (None, 0))
            if (bid or 0) >= touch[SELL] or (ask is not None and ask <= touch[BUY]):
                bid, ask = bid and min(bid, touch[BUY]), ask and max(ask, touch[SELL])
                self._submit(SetAwayQuote(self.book.symbol, market, bid, bid_size, ask, ask_size))

    def _quote(self, touch: Touch, lively: bool) -> None:
        book, ticks, overlap = self.book, self.book.ticks, self._preset.overlap
        inside = dict(touch)
        for side in (BUY, SELL):  # a client's order that is still here is not to be locked
            own = book.sides[-side].own_best
            if own is not None and side * inside[side] >= side * own:
                inside[side] = ticks.behind(own, side)
        for position, market in enumerate(self.markets):
            prices = dict(inside)
            for side in (BUY, SELL):
                if position and self._random.random() < 0.5:
                    prices[side] = ticks.behind(prices[side], side)
            if (
                position == 1
                and lively
                and overlap is not None
                and self._random.random() < _LOCK_CHANCE
            ):
                bid = ticks.passive(inside[SELL] + overlap * ticks.at(inside[SELL]), SELL)
                prices = self.touch_at(BUY, bid)
            bid_size, ask_size = self._size(), self._size()
            bid = max(prices[BUY], 0)
            self._submit(
                SetAwayQuote(book.symbol, market, bid or None, bid_size, prices[SELL], ask_size)
            )

    def _order(self, side: int, price: int, instructions: Instructions) -> Order:
        number = self._ledger.last_order_id + 1
        size = self._size() if instructions is PLAIN else self._lot * self._random.randint(1, 3)
        self._submit(
            NewOrder(
                HOUSE, FIRM, f"sim-{number}", self.book.symbol, side, size, price, instructions
            )
        )
        return self._ledger.orders[number]

    def _size(self) -> int:
        return self._lot * self._random.randint(*self._preset.lots)
