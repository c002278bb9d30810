"""Sends each event to the sessions that it concerns."""

from typing import Final, NamedTuple

from emulator.engine.events import CancelRejected, Event, Execution, QuotesRemoved
from emulator.engine.ledger import Ledger
from emulator.engine.orders import HOUSE
from emulator.fix import msg_types, tags
from emulator.fix.message import Message
from emulator.fix.versions import FIX40, FIX42
from emulator.fix.wire import free_text
from emulator.gateway.participant import Participant
from emulator.gateway.reports import Reports, reports_for
from emulator.venues.profile import Dialect

_ALWAYS: Final = frozenset(("new", "fill", "cancelled", "replaced"))
_SILENT: Final = frozenset(("placed", "suspended"))
_CANCELLED_FOR_UNDERLYING: Final = "3"  # QuoteStatus(297)


class Recipient(NamedTuple):
    participant: Participant
    reports: Reports


def _restated(event: Execution) -> Execution:
    """With the event's own figures, since the order may have traded by now."""
    return Execution(
        "restated",
        event.order,
        event.exec_id,
        event.status,
        event.quantity,
        event.cum,
        event.leaves,
        event.notional,
        event.ranked,
        event.displayed,
        event.reason,
    )


class Publisher:
    def __init__(self, ledger: Ledger, dialect: Dialect) -> None:
        self.ledger = ledger
        self.dialect = dialect
        self.recipients: dict[str, Recipient] = {}
        self.drop_copies: dict[str, Recipient] = {}
        self.request: Message | None = None  # being handled, for a rejection to echo

    def add(self, participant: Participant) -> None:
        reports = reports_for(participant.version, self.dialect, participant.terms.venue_tags)
        recipient = self.recipients[participant.id] = Recipient(participant, reports)
        if participant.terms.role == "drop_copy":
            self.drop_copies[participant.id] = recipient

    def publish(self, events: list[Event]) -> None:
        time = self.ledger.time
        for event in events:
            if type(event) is Execution:
                order = event.order
                recipient = self.recipients.get(order.owner)
                if recipient is None:
                    continue
                if event.kind in _ALWAYS and not order.instructions.quote:
                    participant, reports = recipient
                    participant.send(msg_types.EXECUTION_REPORT, reports.execution(event, time))
                else:
                    self._report(recipient, event, time, "")
                if self.drop_copies and order.owner != HOUSE:
                    self._copy(event, time)
            elif type(event) is CancelRejected and event.owner in self.recipients:
                participant, reports = self.recipients[event.owner]
                participant.send(msg_types.ORDER_CANCEL_REJECT, reports.cancel_reject(event, time))
            elif type(event) is QuotesRemoved:
                self._announce(event)

    def _copy(self, event: Execution, time: int) -> None:
        for recipient in self.drop_copies.values():
            if recipient.participant.terms.firm in (None, event.order.firm):
                self._report(recipient, event, time, recipient.reports.copy_marks(event.order.firm))

    def _report(self, recipient: Recipient, event: Execution, time: int, marks: str) -> None:
        participant, reports = recipient
        kind, reason, order = event.kind, event.reason, event.order
        if kind in _SILENT:
            return
        if order.instructions.quote and kind != "fill":
            # A quote has its own acknowledgements. It is reported when the venue acts on it.
            if reason is None or reason.code == "QUOTE_RISK":
                return
            if kind == "new":
                event = _restated(event)
        repriced = event.kind == "restated" and reason is not None and reason.code != "SELF_TRADE"
        if repriced and participant.version < FIX42:
            return
        if kind == "rejected" and reason is not None:
            first = self.ledger.find(order.owner, order.cl_ord_id)
            if reason.code == "DUPLICATE_ORDER" and first and participant.version > FIX40:
                # As in FIX's matrices: ExecType says rejected, and the rest is the first order's.
                event = self.ledger.describe("rejected", first, event.exec_id, reason)
                event.cl_ord_id = order.cl_ord_id
            elif self.request is not None:
                body = reports.rejection(self.request, reason, time, event)
                participant.send(msg_types.EXECUTION_REPORT, body + marks)
                return
        participant.send(msg_types.EXECUTION_REPORT, reports.execution(event, time) + marks)

    def _announce(self, event: QuotesRemoved) -> None:
        underlying = {tags.QUOTE_SET_ID: "1", tags.UNDERLYING_SYMBOL: event.underlying}
        for owner in event.owners:
            if owner in self.recipients:
                self.recipients[owner].participant.reply(
                    msg_types.QUOTE_ACKNOWLEDGEMENT,
                    {
                        tags.QUOTE_STATUS: _CANCELLED_FOR_UNDERLYING,
                        tags.TEXT: free_text(str(event.reason)),
                        tags.NO_QUOTE_SETS: [underlying] if event.underlying else None,
                    },
                )
