"""Checks on a message that need the time, but no session."""

from typing import Final

from emulator.fix import tags
from emulator.fix.message import Message, Problem, RejectReason
from emulator.fix.timestamps import SECOND, WallClock, parse_second

_LONGEST_HEARTBEAT: Final = 86_400


def timing_problem(message: Message, clock: WallClock, max_latency: int | None) -> Problem | None:
    if max_latency is None:
        return None
    stamp = message.fields[tags.SENDING_TIME]
    try:
        # Only its whole seconds are read, so take the middle of that second.
        if abs(parse_second(stamp[:17]) + SECOND // 2 - clock.now) <= max_latency * SECOND:
            return None
    except ValueError:
        pass
    text = f"SendingTime accuracy problem: {stamp}, and it is {clock.stamps[1]} UTC"
    return Problem(RejectReason.SENDINGTIME_ACCURACY_PROBLEM, None, text)


def logon_objection(logon: Message, clock: WallClock, max_latency: int | None) -> str | None:
    """Why this Logon cannot be accepted, whatever its session has seen."""
    problem = logon.problem or timing_problem(logon, clock, max_latency)
    if problem is not None:
        return problem.text
    if logon[tags.ENCRYPT_METHOD] != "0":
        return "EncryptMethod(98) must be 0"
    if not 0 <= int(logon[tags.HEART_BT_INT]) <= _LONGEST_HEARTBEAT:
        return f"HeartBtInt(108) must be from 0 to {_LONGEST_HEARTBEAT}"
    return None
