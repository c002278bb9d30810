"""Runs a stored run again, and holds the reports that it gives to those that were sent."""

import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from emulator.engine.commands import SetAwayQuote
from emulator.engine.reasons import CommandError
from emulator.feeds.tally import Tally
from emulator.files.errors import InputError
from emulator.fix import msg_types, tags
from emulator.fix.tokens import split_fields
from emulator.fix.wire import from_wire
from emulator.gateway.participant import Participant
from emulator.server.builtin_link import parser_for
from emulator.server.config_files import load_config
from emulator.server.hub import Hub
from emulator.server.logs import make_log
from emulator.server.store import database
from emulator.server.store.messages import session_of, split
from emulator.server.store.reading import Request, read_market, read_run, read_sessions
from emulator.testing.replay.flow import Item, QuoteItem, as_request
from emulator.testing.replay.player import Pace


@contextmanager
def open_run(folder: Path, tally: Tally) -> Iterator[sqlite3.Connection]:
    if not (folder / database.FILE).exists():
        raise InputError(f"{folder}: there is no stored state in it")
    with closing(database.lock(folder)), database.inspect(folder) as db:
        assert db is not None
        tally.size = db.execute("SELECT max(key) FROM journal").fetchone()[0] or 0
        yield db


def run_again(
    db: sqlite3.Connection,
    overrides: dict[str, Any],
    tally: Tally,
    pace: Pace,
    on_report: Callable[[str, str, str], None],
    progress: Callable[[], None],
) -> Counter[str]:
    """Counts the ExecutionReports that are the same as those sent, and those that are not."""
    rules = dict(database.read_records(db, "about"))["rules"]
    settings = {**rules, **overrides, "market": "quiet", "clock": "manual", "state": False}
    hub = Hub(load_config(None, settings, "the stored run"), make_log("error"))
    read_market(db, hub.exchange, at_start=True)
    sent, verdicts = _sent_reports(db, hub.exchange.ledger.last_exec_id), Counter[str]()

    def send(session: str, msg_type: str, body: str) -> None:
        on_report(session, msg_type, body)
        fields = _comparable(body) if msg_type == msg_types.EXECUTION_REPORT else {}
        if fields.get(tags.EXEC_ID, "0") != "0":
            before = sent.pop((session, int(fields[tags.EXEC_ID])), None)
            same = before == hash(frozenset(fields.items()))
            verdicts[
                "the same" if same else "not among those stored" if before is None else "different"
            ] += 1

    participants = {}
    for stored in read_sessions(db).values():
        name = str(stored.id)
        participants[name] = Participant(
            name, stored.id.target_comp_id, stored.version, stored.terms, partial(send, name)
        )
        hub.gateway.add(participants[name])
    for hub.clock.now, entry in read_run(db):
        if (wait := pace.ahead(hub.clock.now)) > 0.001:
            time.sleep(wait)
        try:
            if isinstance(entry, Request):
                participant = participants[entry.session]
                hub.gateway.handle(participant, parser_for(participant.version).parse(entry.raw))
            else:
                hub.submit(entry)
        except CommandError as error:
            tally.skip(f"a command that these rules refuse ({error.field})")
        hub.store.commit()
        tally.position = tally.read = tally.read + 1
        if not tally.read % 1000:
            progress()
    verdicts["sent then, and not given now"] = len(sent)
    return +verdicts


def stored_flow(db: sqlite3.Connection, tally: Tally) -> Iterator[Item]:
    """For a running emulator, whose orders have other ids: the requests and the away quotes."""
    versions = {str(stored.id): stored.version for stored in read_sessions(db).values()}
    for moment, entry in read_run(db):
        tally.position = tally.read = tally.read + 1
        if isinstance(entry, Request):
            version = versions[entry.session]
            fields = split_fields(
                entry.raw.decode("latin-1"), parser_for(version).dictionary.data_lengths
            )
            yield as_request(moment, version, fields)
        elif isinstance(entry, SetAwayQuote):
            names = (from_wire(entry.symbol), from_wire(entry.market))
            yield QuoteItem(moment, (*names, entry.bid, entry.bid_size, entry.ask, entry.ask_size))
        else:
            tally.skip(
                "a house order or an operator's command, which only an offline replay repeats"
            )


def _sent_reports(db: sqlite3.Connection, after: int) -> dict[tuple[str, int], int]:
    """A digest of each stored ExecutionReport of the run, by session and ExecID."""
    sessions, digests = read_sessions(db), {}
    for key, data in database.read_rows(db, "messages"):
        stored = sessions[session_of(key)]
        header = parser_for(stored.version).dictionary.header.tags
        for _, frame in split(data):
            fields = _comparable(frame.decode("latin-1"))
            if (
                fields[tags.MSG_TYPE] == msg_types.EXECUTION_REPORT
                and int(fields[tags.EXEC_ID]) > after
            ):
                body = (
                    item
                    for item in fields.items()
                    if item[0] not in header and item[0] != tags.CHECK_SUM
                )
                digests[str(stored.id), int(fields[tags.EXEC_ID])] = hash(frozenset(body))
    return digests


def _comparable(text: str) -> dict[int, str]:
    return dict(split_fields(text, {}))
