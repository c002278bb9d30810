"""Option series and their OCC symbols."""

import re
from datetime import date
from functools import lru_cache
from typing import Final, NamedTuple

from emulator.engine.prices import DOLLAR, format_price

_ROOT: Final = r"[A-Z0-9][A-Z0-9.]{0,5}"
_OCC: Final = re.compile(rf"({_ROOT}) *([0-9]{{2}})([0-9]{{2}})([0-9]{{2}})([CP])([0-9]{{8}})")
_STRIKE_UNIT: Final = DOLLAR // 1000


class Series(NamedTuple):
    root: str
    expiry: date
    call: bool
    strike: int

    @property
    def symbol(self) -> str:
        """The unpadded OCC symbol, such as XYZ270115C00050000."""
        right = "C" if self.call else "P"
        return f"{self.root}{self.expiry:%y%m%d}{right}{self.strike // _STRIKE_UNIT:08d}"


def make_series(root: str, expiry: date, call: bool, strike: int) -> Series:
    """Raises ValueError for a series that OCC symbology cannot name."""
    if not re.fullmatch(_ROOT, root):
        raise ValueError(f"the root {root!r} is not 1 to 6 capital letters or digits")
    if not 2000 <= expiry.year <= 2099:
        raise ValueError(f"the expiry {expiry} is outside the years 2000 to 2099")
    if not 0 < strike < 100_000 * DOLLAR or strike % _STRIKE_UNIT:
        raise ValueError(
            f"the strike {format_price(strike)} is not a multiple of 0.001 above 0 and below 100000"
        )
    return Series(root, expiry, call, strike)


@lru_cache(maxsize=65536)
def parse_series(symbol: str) -> Series | None:
    """None unless it is shaped like an OCC symbol, padded or not. ValueError if only shaped so."""
    match = _OCC.fullmatch(symbol)
    if match is None:
        return None
    try:
        expiry = date(2000 + int(match[2]), int(match[3]), int(match[4]))
    except ValueError:
        raise ValueError(f"the expiry {match[2]}{match[3]}{match[4]} is not a date") from None
    return make_series(match[1], expiry, match[5] == "C", int(match[6]) * _STRIKE_UNIT)


def underlying_of(symbol: str) -> str:
    """The root of an OCC symbol; any other symbol is its own underlying."""
    match = _OCC.fullmatch(symbol)
    return match[1] if match else symbol
