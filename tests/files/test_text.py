import gzip
import io
import zipfile
from pathlib import Path

import pytest

from emulator.files.errors import InputError
from emulator.files.text import MAX_LINE, MAX_TEXT, UNREADABLE, read_lines, read_text

TEXT = "# café\nport = 1\n"


def write(tmp_path: Path, data: bytes) -> Path:
    path = tmp_path / "file"
    path.write_bytes(data)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_way_of_saving(tmp_path: Path, encoding: str, mark: str, end: str) -> None:
    data = (mark + TEXT.replace("\n", end)).encode(encoding)
    assert read_text(write(tmp_path, data)) == TEXT
    assert read_text(write(tmp_path, gzip.compress(data))) == TEXT


def test_a_code_page_is_named_never_guessed(tmp_path: Path) -> None:
    path = write(tmp_path, TEXT.encode("cp1252"))
    assert read_text(path) == TEXT.replace("é", UNREADABLE)
    assert read_text(path, "cp1252") == TEXT
    with pytest.raises(InputError, match="unknown encoding 'hex'"):
        read_text(path, "hex")


def test_lines_keep_their_numbers_across_chunks(tmp_path: Path) -> None:
    path = write(tmp_path, "\r\n".join(map(str, range(1, 30_001))).encode())
    assert list(read_lines(path)) == [(n, str(n)) for n in range(1, 30_001)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(b"abc" * 100)[:-9], "gzip data is damaged"),
        (b"\x1f\x8bnonsense and more", "gzip data is damaged"),
        (bytes(range(256)), "not a text file"),
        (gzip.compress(b" " * (MAX_TEXT + 1), 1), "limit of 8 MiB"),
    ],
    ids=["cut", "junk", "binary", "bomb"],
)
def test_refused(tmp_path: Path, data: bytes, cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        read_text(write(tmp_path, data))


def test_an_archive_is_named(tmp_path: Path) -> None:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", "1")
    with pytest.raises(InputError, match="zip archive"):
        read_text(write(tmp_path, buffer.getvalue()))


def test_missing_file_and_directory(tmp_path: Path) -> None:
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a directory"):
        read_text(tmp_path)


def test_an_endless_line(tmp_path: Path) -> None:
    with pytest.raises(InputError, match="file:2: line is over the limit"):
        list(read_lines(write(tmp_path, b"a\n" + b"x" * (MAX_LINE + 1))))
