"""The displayed size at each price of one book, kept up to date from its orders' events."""

from itertools import islice

from sortedcontainers import SortedDict

from emulator.engine.book import Book
from emulator.engine.orders import BUY, SELL, Order

Level = tuple[int, int]  # size and number of orders
Levels = dict[tuple[int, int], Level]  # by side and price


def displayed_size(order: Order) -> int:
    """Never the hidden size, nor the reserve."""
    if not order.resting or order.displayed is None:
        return 0
    return order.shown or min(order.leaves, order.instructions.max_floor or order.leaves)


class Depth:
    def __init__(self, book: Book) -> None:
        self._shown: dict[int, tuple[int, int]] = {}  # price and size, by order id
        self._sides: dict[int, SortedDict[int, Level]] = {BUY: SortedDict(), SELL: SortedDict()}
        for side in (book.bids, book.asks):
            for order in side.orders():
                self.update(order, {})

    def update(self, order: Order, before: dict[tuple[int, int], Level | None]) -> None:
        """Bring in one order's present state. `before` gets each touched level as it was."""
        size = displayed_size(order)
        old = self._shown.pop(order.id, None)
        if old is not None:
            self._add(order.side, old[0], -old[1], -1, before)
        if size and order.displayed is not None:
            self._shown[order.id] = (order.displayed, size)
            self._add(order.side, order.displayed, size, 1, before)

    def level(self, side: int, price: int) -> Level | None:
        return self._sides[side].get(-side * price)

    def top(self, levels: int) -> Levels:
        """The best levels of each side, or all of them for 0."""
        return {
            (side, -side * key): ladder[key]
            for side, ladder in self._sides.items()
            for key in islice(ladder, levels or None)
        }

    def _add(
        self,
        side: int,
        price: int,
        size: int,
        orders: int,
        before: dict[tuple[int, int], Level | None],
    ) -> None:
        old = self.level(side, price)
        before.setdefault((side, price), old)
        new = (size, orders) if old is None else (old[0] + size, old[1] + orders)
        if new[1]:
            self._sides[side][-side * price] = new
        else:
            del self._sides[side][-side * price]
