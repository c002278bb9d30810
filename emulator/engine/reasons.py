"""Why something happened: a code, the figures and the rule. The sentence is built when read."""

from dataclasses import dataclass, field
from string import Formatter
from typing import Any, Literal

from emulator.engine.prices import format_price

Code = Literal[
    "TICK",
    "QUANTITY",
    "PRICE",
    "UNKNOWN_SYMBOL",
    "UNKNOWN_ORDER",
    "DUPLICATE_ORDER",
    "TOO_LATE",
    "UNSUPPORTED",
    "HALTED",
    "CLOSED",
    "EXPIRED",
    "NO_LIQUIDITY",
    "DISCONNECTED",
    "OPERATOR",
    "THROTTLED",
    "SHORT_SALE",
    "SELF_TRADE",
    "NO_PEG_PRICE",
    "PEG_MOVED",
    "PEG_LIMIT",
    "PEGGED",
    "CROSSED_MARKET",
    "LOP",
    "COLLAR",
    "WOULD_LOCK",
    "REPRICED",
    "POST_ONLY",
    "QUOTE_RISK",
    "ORDER_MONITOR",
]


class _Sentences(Formatter):
    """`{offer:$}` writes an integer price in dollars."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec != "$":
            return format(value, format_spec)
        return "none" if value is None else format_price(value)


_SENTENCES = _Sentences()


@dataclass(slots=True)
class Reason:
    code: Code
    template: str  # always ours: users' text goes in the figures
    figures: dict[str, int | str | None] = field(default_factory=dict)
    rule: str = "fixemu order handling"
    cancels_original: bool = False  # a replace refused for this reason ends the order too

    @property
    def sentence(self) -> str:
        return _SENTENCES.vformat(self.template, (), self.figures)

    def __str__(self) -> str:
        return f"{self.code}: {self.sentence}; {self.rule}"


def because(code: Code, template: str, /, **figures: int | str | None) -> Reason:
    """A reason that is the emulator's own, and no venue's rule."""
    return Reason(code, template, figures)


class CommandError(Exception):
    """An operator's command cannot be applied. Nothing has changed."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(f"{field}: {cause}")
        self.field = field
        self.cause = cause


class NotFoundError(CommandError):
    """The order, trade or session that a command names does not exist."""
