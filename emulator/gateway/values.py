"""Reads numbers from a request, or says why they cannot be read."""

from emulator.engine.prices import TooFineError, parse_price, parse_quantity
from emulator.engine.reasons import Code, Reason, because


class RefusalError(Exception):
    """A valid FIX message asks for something that cannot be."""

    def __init__(self, code: Code, cause: str) -> None:
        self.reason: Reason = because(code, "{cause}", cause=cause)


def read_price(text: str, name: str) -> int:
    try:
        return parse_price(text)
    except ValueError as error:
        code: Code = "TICK" if isinstance(error, TooFineError) else "PRICE"
        raise RefusalError(code, f"the {name} {error}") from None


def read_quantity(text: str | None, name: str) -> int:
    if text is None:
        raise RefusalError("QUANTITY", f"the {name} is missing")
    try:
        return parse_quantity(text)
    except ValueError as error:
        raise RefusalError("QUANTITY", f"the {name} {error}") from None
