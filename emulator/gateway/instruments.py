"""Symbols and option series, to and from their FIX fields."""

from datetime import date
from typing import Final

from emulator.engine.prices import format_price
from emulator.engine.series import Series, make_series, parse_series
from emulator.fix import tags
from emulator.fix.versions import FIX41, FIX43, Version
from emulator.gateway.values import RefusalError, read_price

OPTION: Final = "OPT"  # SecurityType(167)


def read_symbol(fields: dict[int, str], root: str | None = None) -> str:
    """A symbol, or the unpadded OCC symbol of a series. `root` stands in for Symbol(55)."""
    symbol = fields.get(tags.SYMBOL) or root
    if symbol is None:
        raise RefusalError("UNKNOWN_SYMBOL", "Symbol(55) is missing")
    try:
        series = parse_series(symbol) if len(symbol) > 15 else None
        if series is None and _names_an_option(fields):
            series = make_series(symbol, _expiry(fields), _is_call(fields), _strike(fields))
        if series is not None:
            _check_agreement(series, fields)
    except ValueError as error:
        raise RefusalError("UNKNOWN_SYMBOL", f"{symbol} is no option series: {error}") from None
    return symbol if series is None else series.symbol


def read_symbol_or_root(fields: dict[int, str]) -> str | None:
    """For a request about what exists already, which need not name a series in full."""
    try:
        return read_symbol(fields)
    except RefusalError:
        return fields.get(tags.SYMBOL)


def instrument(symbol: str, version: Version) -> dict[int, str]:
    """Every way of naming it. Each version's message keeps the fields that it has."""
    series = _series(symbol) if version >= FIX41 else None
    if series is None:
        return {tags.SYMBOL: symbol}
    # FIX 4.3 alone has SecurityType(167) without OPT, which it leaves to CFICode(461).
    security_type = {} if version == FIX43 else {tags.SECURITY_TYPE: OPTION}
    return {
        tags.SYMBOL: series.root,
        **security_type,
        tags.CFI_CODE: "OCXXXX" if series.call else "OPXXXX",
        tags.MATURITY_MONTH_YEAR: f"{series.expiry:%Y%m}",
        tags.MATURITY_DAY: f"{series.expiry:%d}",
        tags.MATURITY_DATE: f"{series.expiry:%Y%m%d}",
        tags.PUT_OR_CALL: "1" if series.call else "0",
        tags.STRIKE_PRICE: format_price(series.strike),
    }


def _series(symbol: str) -> Series | None:
    try:
        return parse_series(symbol)
    except ValueError:
        return None


def _names_an_option(fields: dict[int, str]) -> bool:
    if tags.SECURITY_TYPE in fields:
        return fields[tags.SECURITY_TYPE] == OPTION
    if tags.CFI_CODE in fields:
        return fields[tags.CFI_CODE].startswith("O")
    return tags.PUT_OR_CALL in fields and tags.STRIKE_PRICE in fields


def _check_agreement(series: Series, fields: dict[int, str]) -> None:
    """A series may be named twice over. Choosing between two names would trade the wrong one."""
    expiry = series.expiry.isoformat().replace("-", "")
    month = fields.get(tags.MATURITY_MONTH_YEAR, "").partition("w")[0]  # YYYYMMwN names a week
    if (
        fields.get(tags.MATURITY_DATE, expiry) != expiry
        or not expiry.startswith(month)
        or fields.get(tags.MATURITY_DAY, expiry[6:]).zfill(2) != expiry[6:]
    ):
        raise ValueError("the fields disagree on the expiry")
    if (not series.call) in _rights(fields):
        raise ValueError("the fields disagree on put or call")
    if tags.STRIKE_PRICE in fields and _strike(fields) != series.strike:
        raise ValueError("the fields disagree on the strike")


def _expiry(fields: dict[int, str]) -> date:
    month, day = fields.get(tags.MATURITY_MONTH_YEAR, ""), fields.get(tags.MATURITY_DAY)
    text = fields.get(tags.MATURITY_DATE) or (month[:6] + day.zfill(2) if day and month else month)
    if len(text) != 8:
        raise ValueError("give the expiry in MaturityDate(541), or in 200 and MaturityDay(205)")
    try:
        return date.fromisoformat(text if text.isdigit() else "")
    except ValueError:
        raise ValueError(f"the expiry {text} is not a date") from None


def _rights(fields: dict[int, str]) -> set[bool | None]:
    """What the fields say: True for a call, False for a put."""
    return {
        {"1": True, "0": False}.get(fields.get(tags.PUT_OR_CALL, "")),
        {"OC": True, "OP": False}.get(fields.get(tags.CFI_CODE, "")[:2]),
    } - {None}


def _is_call(fields: dict[int, str]) -> bool:
    said = _rights(fields)
    if len(said) != 1:
        raise ValueError("PutOrCall(201) or CFICode(461) must say put or call, and not disagree")
    return True in said


def _strike(fields: dict[int, str]) -> int:
    if tags.STRIKE_PRICE not in fields:
        raise ValueError("StrikePrice(202) is missing")
    try:
        return read_price(fields[tags.STRIKE_PRICE], "strike")
    except RefusalError as error:
        raise ValueError(error.reason.sentence) from None
