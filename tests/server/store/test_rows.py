"""Rows, and how hard they are written."""

import sqlite3
from contextlib import closing

import pytest

from emulator.engine.reasons import because
from emulator.server.store import database
from emulator.server.store.rows import read_records, row


@pytest.mark.parametrize("key", [7, 5 * 2**40 + 7, "XYZ"])
@pytest.mark.parametrize(
    "value", [2**64 + 1, -(10**30), "\udcff", "é" * 3000, {"a": [1, None]}], ids=range(5)
)
def test_a_value_comes_back_exactly(key, value):
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute("CREATE TABLE any (key, data, crc)")
        db.execute("INSERT INTO any VALUES (?, ?, ?)", row(key, [value, because("TICK", "text")]))
        ((found_key, (found, reason)),) = read_records(db, "any")
    assert (found_key, found, reason["code"]) == (key, value, "TICK")


@pytest.mark.parametrize(("sync", "level"), [(False, 1), (True, 2)])
def test_sync_asks_sqlite_to_flush_every_commit(tmp_path, sync, level):
    database.create(tmp_path, {})
    with closing(database.connect(tmp_path, sync)) as db:
        assert db.execute("PRAGMA synchronous").fetchone() == (level,)  # NORMAL or FULL
