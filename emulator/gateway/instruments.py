"""Symbols and option series, to and from their FIX fields."""

from datetime import date

from emulator.engine.prices import format_price
from emulator.engine.series import Series, make_series, parse_series
from emulator.fix import tags
from emulator.fix.versions import FIX41, Version
from emulator.gateway.values import RefusalError, read_price


def read_symbol(fields: dict[int, str], root: str | None = None) -> str:
    """A symbol, or the unpadded OCC symbol of a series. `root` stands in for Symbol(55)."""
    symbol = fields.get(tags.SYMBOL) or root
    if symbol is None:
        raise RefusalError("UNKNOWN_SYMBOL", "Symbol(55) is missing")
    try:
        series = parse_series(symbol) if len(symbol) > 15 else None
        if series is None and _names_an_option(fields):
            series = make_series(symbol, _expiry(fields), _is_call(fields), _strike(fields))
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
    return {
        tags.SYMBOL: series.root,
        tags.SECURITY_TYPE: "OPT",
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
        return fields[tags.SECURITY_TYPE] == "OPT"
    if tags.CFI_CODE in fields:
        return fields[tags.CFI_CODE].startswith("O")
    return tags.PUT_OR_CALL in fields and tags.STRIKE_PRICE in fields


def _expiry(fields: dict[int, str]) -> date:
    month, day = fields.get(tags.MATURITY_MONTH_YEAR, ""), fields.get(tags.MATURITY_DAY)
    text = fields.get(tags.MATURITY_DATE) or (month[:6] + day.zfill(2) if day and month else month)
    if len(text) != 8:
        raise ValueError("give the expiry in MaturityDate(541), or in 200 and MaturityDay(205)")
    try:
        return date.fromisoformat(text if text.isdigit() else "")
    except ValueError:
        raise ValueError(f"the expiry {text} is not a date") from None


def _is_call(fields: dict[int, str]) -> bool:
    said = {
        {"1": True, "0": False}.get(fields.get(tags.PUT_OR_CALL, "")),
        {"OC": True, "OP": False}.get(fields.get(tags.CFI_CODE, "")[:2]),
    } - {None}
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
