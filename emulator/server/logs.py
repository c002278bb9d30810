"""Logging, through structlog."""

import logging
import sys
from typing import Any, Literal, TextIO

import structlog
from structlog.typing import EventDict, FilteringBoundLogger, Processor

Level = Literal["debug", "info", "warning", "error"]
Format = Literal["text", "json"]
Log = FilteringBoundLogger


def _printable(logger: object, method: str, event: EventDict) -> EventDict:
    """A client's text must not start a line of its own, or move the terminal's cursor."""
    for key, value in event.items():
        if isinstance(value, str) and key != "exception" and not value.isprintable():
            event[key] = repr(value)[1:-1]
    return event


def make_log(level: Level = "info", format: Format = "text", stream: TextIO | None = None) -> Log:
    """A logger of its own, so that a program that embeds the emulator keeps its set-up."""
    stream = stream or sys.stderr
    renderer: list[Processor] = [structlog.processors.JSONRenderer()]
    if format == "text":
        plain = structlog.dev.plain_traceback
        console = structlog.dev.ConsoleRenderer(colors=stream.isatty(), exception_formatter=plain)
        renderer = [_printable, console]
    processors: list[Any] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,
        *renderer,
    ]
    wrapper = structlog.make_filtering_bound_logger(logging.getLevelNamesMapping()[level.upper()])
    log: Log = wrapper(structlog.WriteLogger(stream), processors, {})  # type: ignore[call-arg]
    return log
