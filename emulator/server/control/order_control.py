"""The control API's calls on orders and trades."""

from itertools import islice
from typing import Final

from emulator.engine import commands as c
from emulator.engine.orders import HOUSE, Order
from emulator.engine.reasons import Code, CommandError, NotFoundError
from emulator.feeds import crowd, lobster_player
from emulator.fix.wire import from_wire, to_wire
from emulator.server.control import bodies
from emulator.server.control.views import OrderSummary, OrderView, order_summary, order_view
from emulator.server.hub import Hub

_SEARCHED: Final = 200_000  # the latest orders, so that a listing never holds up trading for long
FEEDS: Final = (crowd.FIRM, lobster_player.FIRM)
_FIELDS: Final[dict[Code, str]] = {
    "QUANTITY": "qty",
    "UNKNOWN_SYMBOL": "symbol",
    "HALTED": "symbol",
    "CLOSED": "symbol",
    "DUPLICATE_ORDER": "cl_ord_id",
    "TOO_LATE": "expire_time",
    "NO_PEG_PRICE": "peg",
    "CROSSED_MARKET": "peg",
}


class OrderControl:
    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.ledger = hub.exchange.ledger

    def orders(
        self,
        symbol: str | None = None,
        cl_ord_id: str | None = None,
        house: bool = False,
        limit: int = 200,
    ) -> list[OrderSummary]:
        """The latest orders, newest first. `house` adds those placed through this API."""
        symbol, name = symbol and to_wire(symbol), cl_ord_id and to_wire(cl_ord_id)
        if name:
            found = (self.ledger.find(owner, name) for owner in self.ledger.by_owner)
            latest = sorted((order for order in found if order), key=lambda order: -order.id)
        else:
            latest = [
                order
                for order in islice(
                    reversed(self.ledger.orders.values()), _SEARCHED if symbol else _SEARCHED // 4
                )
                if order.owner != HOUSE or (house and order.firm not in FEEDS)
            ]
        return [
            order_summary(o)
            for o in islice((o for o in latest if symbol in (None, o.symbol)), limit)
        ]

    def order(self, order_id: str) -> OrderView:
        """An order and its history, each step with its rule and the NBBO then."""
        return order_view(self._find(order_id))

    def house_order(self, body: bodies.HouseOrder) -> OrderView:
        """Place an order that belongs to no session."""
        number = self.ledger.last_order_id + 1
        command = c.NewOrder(
            HOUSE,
            body.firm or HOUSE,
            body.cl_ord_id or f"house-{number}",
            body.symbol,
            bodies.sign(body.side),
            body.qty,
            body.price,
            body.instructions(body.side),
            body.account,
        )
        if self.hub.sim is not None:
            self.hub.sim.before(command, self.hub.clock.now)
        reason = self.hub.exchange.entry.objection(command, self.hub.clock.now)
        if reason is not None:
            unsupported = reason.code == "UNSUPPORTED" and reason.figures.get("field")
            raise CommandError(
                str(unsupported or _FIELDS.get(reason.code, "price")), from_wire(str(reason))
            )
        self.hub.submit(command)
        return order_view(self.ledger.by_owner[HOUSE][command.cl_ord_id])

    def fill_order(self, order_id: str, body: bodies.Fill) -> OrderView:
        """Fill an order, in whole or in part, with no other side."""
        return self._act(c.ForceFill(self._find(order_id).id, body.qty, body.price))

    def cancel_order(self, order_id: str, body: bodies.Explanation) -> OrderView:
        """Cancel an order unasked."""
        return self._act(c.ForceEnd(self._find(order_id).id, "cancelled", body.text))

    def done_for_day(self, order_id: str, body: bodies.Explanation) -> OrderView:
        """End an order as Done for Day."""
        return self._act(c.ForceEnd(self._find(order_id).id, "done_for_day", body.text))

    def release(self, order_id: str) -> OrderView:
        """Let an order's held cancel or replace go ahead."""
        order = self._find(order_id)
        self.hub.submit(c.Release(order.id))
        return order_view(order)

    def bust_trade(self, exec_id: str) -> None:
        """Bust a trade, for both sides, by the ExecID of either."""
        self.hub.submit(c.AmendTrade(_number("exec_id", exec_id), 0))

    def correct_trade(self, exec_id: str, body: bodies.Correction) -> None:
        """Correct a trade's price, or lower its quantity, for both sides."""
        self.hub.submit(c.AmendTrade(_number("exec_id", exec_id), body.qty, body.price))

    def _act(self, command: c.ForceFill | c.ForceEnd) -> OrderView:
        order = self.ledger.orders[command.order_id]
        self.hub.submit(command)
        return order_view(order)

    def _find(self, order_id: str) -> Order:
        order = self.ledger.orders.get(_number("order_id", order_id))
        if order is None:
            raise NotFoundError(
                "order_id", f"no order that is still remembered has the id {order_id}"
            )
        return order


def _number(field: str, text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise NotFoundError(field, f"there is no such id as {text[:40]!r}")
    return int(text)
