"""The state's folder and file: its format, its lock, and the checks made before it is touched."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Final
from zlib import crc32

import lz4.block
import orjson

from emulator.files.errors import InputError

FORMAT: Final = 1
FILE: Final = "state.sqlite"

_APPLICATION_ID: Final = int.from_bytes(b"FXEM")
_LOCK: Final = "lock"
_CHECKPOINT_PAGES: Final = 4000
_COMPRESS_ABOVE: Final = 2000
_COMPRESSED: Final = b"\0"  # which neither JSON nor FIX starts with

# The market's tables. Each has a twin, start_*, that holds it as the stored run began.
MARKET_TABLES: Final = {
    "orders": "INTEGER",
    "finished": "INTEGER",
    "finished_house": "INTEGER",
    "books": "TEXT",
    "notes": "TEXT",
}
_TABLES: Final = {
    **MARKET_TABLES,
    **{f"start_{name}": key for name, key in MARKET_TABLES.items()},
    "about": "TEXT",
    "sessions": "INTEGER",
    "messages": "INTEGER",
    "journal": "INTEGER",
}


class DamageError(Exception):
    pass


def row(key: int | str, data: bytes) -> tuple[int | str, bytes, int]:
    if len(data) > _COMPRESS_ABOVE:  # compressing a batch takes less time than writing it whole
        data = _COMPRESSED + lz4.block.compress(data)
    return key, data, crc32(data)


def read_rows(
    db: sqlite3.Connection, table: str, clause: str = "ORDER BY key"
) -> Iterator[tuple[Any, bytes]]:
    for key, data, crc in db.execute(f"SELECT key, data, crc FROM {table} {clause}"):
        if not isinstance(data, bytes) or crc32(data) != crc:
            raise DamageError(f"row {key!r} of {table} fails its checksum")
        yield key, lz4.block.decompress(data[1:]) if data.startswith(_COMPRESSED) else data


def read_records(db: sqlite3.Connection, table: str) -> Iterator[tuple[Any, Any]]:
    return ((key, orjson.loads(data)) for key, data in read_rows(db, table))


def lock(folder: Path) -> sqlite3.Connection:
    """Held until it is closed or the process ends, however it ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        held = sqlite3.connect(folder / _LOCK, timeout=0, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{folder}: cannot keep state there: {cause}") from None
    try:
        if (folder / _LOCK).stat().st_size:
            (folder / _LOCK).write_bytes(b"")
        held.execute("PRAGMA journal_mode = OFF")
        held.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        held.close()
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        cause = "the state is in use by another process; give this one --state DIR or --no-state"
        raise InputError(f"{folder}: {cause if busy else error}") from None
    return held


@contextmanager
def inspect(folder: Path) -> Iterator[sqlite3.Connection | None]:
    """Read the state without changing a byte of it. None if there is none yet."""
    path = folder / FILE
    log, index = Path(f"{path}-wal"), Path(f"{path}-shm")
    if not path.exists() and not log.exists():
        yield None
        return
    mode = "mode=ro" if log.exists() else "immutable=1"
    try:
        if not path.exists() or not path.stat().st_size:
            raise DamageError(f"{FILE} is missing or empty")
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as db:
            _check(db, folder)
            yield db
    except (sqlite3.Error, DamageError, ValueError, TypeError, LookupError) as error:
        raise InputError(
            f"{folder}: the state is damaged ({error}). It is left as it is; --fresh sets it aside"
        ) from None
    finally:
        index.unlink(missing_ok=True)


def _check(db: sqlite3.Connection, folder: Path) -> None:
    found = db.execute("PRAGMA user_version").fetchone()[0]
    if found > FORMAT:
        raise InputError(
            f"{folder}: the state has format {found}, which is newer than this fixemu's {FORMAT}. "
            "Upgrade fixemu, or set the state aside with --fresh"
        )
    if found < 1 or db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise DamageError(f"{FILE} is not a fixemu state")
    verdict = db.execute("PRAGMA quick_check(1)").fetchone()[0]
    if verdict != "ok":
        raise DamageError(" ".join(verdict.split()))


def create(folder: Path, about: dict[str, Any]) -> None:
    """Built under another name, so that a crash leaves either no state or a whole one."""
    draft = folder / f"{FILE}.new"
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        db.execute("PRAGMA page_size = 8192")
        db.execute("PRAGMA journal_mode = MEMORY")
        db.execute("BEGIN")
        db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT}")
        for name, key in _TABLES.items():
            db.execute(f"CREATE TABLE {name} (key {key} PRIMARY KEY, data BLOB, crc INTEGER)")
        db.executemany(
            "INSERT INTO about VALUES (?, ?, ?)",
            (row(k, orjson.dumps(v)) for k, v in about.items()),
        )
        db.execute("COMMIT")
    draft.replace(folder / FILE)


def connect(folder: Path, sync: bool) -> sqlite3.Connection:
    db = sqlite3.connect(folder / FILE, isolation_level=None)
    db.execute("PRAGMA locking_mode = EXCLUSIVE")
    db.execute("PRAGMA journal_mode = WAL")
    db.execute(f"PRAGMA synchronous = {'FULL' if sync else 'NORMAL'}")
    db.execute(f"PRAGMA wal_autocheckpoint = {_CHECKPOINT_PAGES}")
    db.execute("PRAGMA journal_size_limit = 67108864")
    db.execute("PRAGMA secure_delete = OFF")
    return db


def set_aside(folder: Path) -> Path | None:
    """Move the state into a folder of its own, inside this one."""
    found = [*folder.glob(f"{FILE}*"), *folder.glob("quickfix")]
    if not found:
        return None
    names = (f"set-aside-{time.strftime('%Y%m%d-%H%M%S')}-{n}" for n in range(1, 1000))
    aside = next(folder / name for name in names if not (folder / name).exists())
    aside.mkdir()
    for path in found:
        path.rename(aside / path.name)
    return aside
