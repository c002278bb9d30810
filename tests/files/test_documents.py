import re
from pathlib import Path
from typing import Literal

import pytest
from pydantic import BaseModel, Field, field_validator

from emulator.files.documents import load_toml, load_yaml, validate
from emulator.files.errors import InputError


def write(tmp_path: Path, text: str, encoding: str = "utf-8") -> Path:
    path = tmp_path / "doc"
    path.write_bytes(text.encode(encoding))
    return path


def test_toml_floats_stay_text(tmp_path: Path) -> None:
    path = write(tmp_path, "# café\r\na = 10.10\r\nb = 1_000.5\r\nc = 7", "cp1252")
    assert load_toml(path) == {"a": "10.10", "b": "1000.5", "c": 7}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\nb = 1,5", "doc:2: .*decimals with a point"),
        ('dir = "C:\\Users"', "doc:1: .*single quotes"),
        ("a = 1\na = 2", "doc:2: not valid TOML"),
        ('[[s]]\nid = "café"', r"doc: s\[1\].id: has bytes that are not UTF-8"),
        ("a = " + "[" * 5000, "nested deeper"),
        ("a." * 50_000 + "a = 1", "nested deeper"),
        ("a = " + "9" * 5000, "too many digits"),
    ],
    ids=range(7),
)
def test_toml_refused(tmp_path: Path, text: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        load_toml(write(tmp_path, text, "cp1252"))


def test_yaml_scalars_stay_as_written(tmp_path: Path) -> None:
    text = "a: [10.10, NO, 010, 9:30, 'null', '']\nb: ~\nc:\nNULL: null\n---\n- x\n---\n"
    assert load_yaml(write(tmp_path, text)) == [
        {"a": ["10.10", "NO", "010", "9:30", "null", ""], "b": None, "c": None, "NULL": None},
        ["x"],
    ]


def test_yaml_aliases_and_merges(tmp_path: Path) -> None:
    [document] = load_yaml(write(tmp_path, "a: &x {p: 1, q: 2}\nb: {q: 3, <<: *x}\nc: *x"))
    assert document["b"] == {"p": "1", "q": "3"}
    assert document["c"] == document["a"]
    assert document["c"] is not document["a"]


LAUGHS = "a0: &a0 [x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "doc:3: key 'a' appears twice"),
        ("a:\n\tb: 1", "doc:2: .*not tabs"),
        ("name: café\nid: café", "doc:2: has bytes that are not UTF-8"),
        ("a: 1\nb: \x01", "doc:2: YAML does not allow"),
        ("a: !!python/name:os.getcwd", "tags are not read"),
        ("a: &a [*a]", "no complete anchor"),
        ("[" * 200_000, "nest"),
        ("[" * 66 + "]" * 66, "nested deeper than the limit of 64"),
        (LAUGHS, "aliases expand past"),
    ],
    ids=range(9),
)
def test_yaml_refused(tmp_path: Path, text: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        load_yaml(write(tmp_path, text, "cp1252"))


class Session(BaseModel, extra="forbid"):
    begin_string: Literal["FIX.4.2", "FIX.4.4"]
    password: str = ""
    since: int = Field(0, alias="from")

    @field_validator("password")
    @classmethod
    def long_enough(cls, value: str) -> str:
        if len(value) < 8:
            raise ValueError(f"{value!r} is too short")
        return value


class Config(BaseModel, extra="forbid"):
    session: list[Session] = []
    symbols: dict[str, Session | None] = {}
    main: int | Session = 0


GOOD = {"begin_string": "FIX.4.2"}


def test_fields_match_in_any_case_and_symbols_keep_theirs() -> None:
    config = validate(Config, {"SYMBOLS": {"Brk.b": {"Begin_String": "FIX.4.4", "FROM": "3"}}}, "f")
    assert config.model_dump()["symbols"] == {
        "Brk.b": {"begin_string": "FIX.4.4", "password": "", "since": 3}
    }


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            {"session": [GOOD, {"begin_string": "4"}]},
            "session[2].begin_string: should be 'FIX.4.2' or 'FIX.4.4', not '4'",
        ),
        (
            {"session": [{"beginstring": "x"}]},
            "session[1].beginstring: unknown key; did you mean begin_string?",
        ),
        ({"zzz": 1}, "zzz: unknown key; the keys here are session, symbols, main"),
        ({"main": {}}, "main.begin_string: is required"),
        ({"main": 1, "Main": 2}, "main: appears twice, in different case"),
        ({"main": GOOD | {"Password": "hunter2"}}, "main.password: '***' is too short"),
        ({"main": {**GOOD, "password": 1234}}, "main.password: should be text, in quotes"),
        ([], "should be a table of keys and values"),
    ],
)
def test_one_message(data: object, message: str) -> None:
    with pytest.raises(InputError, match=f"^f: {re.escape(message)}$") as caught:
        validate(Config, data, "f")
    assert caught.value.__context__ is None
