"""When Good Till Date orders fall due."""

from sortedcontainers import SortedList

from emulator.engine.ledger import Ledger
from emulator.engine.orders import Order
from emulator.engine.times import NEVER


class Expiries:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._queue: SortedList[tuple[int, int]] = SortedList()
        self._prune_at = 1024
        self.next = NEVER

    def add(self, order: Order, time: int) -> None:
        self._queue.add((time, order.id))
        if len(self._queue) > self._prune_at:  # orders that ended early are still in it
            self._queue = SortedList({entry for entry in self._queue if self._live(*entry)})
            self._prune_at = 2 * len(self._queue) + 1024
        self.next = min(self.next, time)

    def pop_due(self, now: int) -> Order | None:
        while self._queue and self._queue[0][0] <= now:
            order = self._live(*self._queue.pop(0))
            if order is not None:
                return order
        self.next = self._queue[0][0] if self._queue else NEVER
        return None

    def _live(self, time: int, order_id: int) -> Order | None:
        order = self._ledger.orders.get(order_id)
        return order if order and order.leaves and order.instructions.expire_time == time else None
