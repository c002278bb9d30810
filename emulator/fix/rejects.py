"""The body of a Reject, in the fields that the session's version has."""

from typing import Final

from emulator.fix import msg_types, tags
from emulator.fix.dictionary import Dictionary
from emulator.fix.message import Message, Problem
from emulator.fix.wire import MAX_ECHO, free_text, join

_THIRD_PARTIES: Final = (
    (tags.ON_BEHALF_OF_COMP_ID, tags.DELIVER_TO_COMP_ID),
    (tags.ON_BEHALF_OF_SUB_ID, tags.DELIVER_TO_SUB_ID),
    (tags.ON_BEHALF_OF_LOCATION_ID, tags.DELIVER_TO_LOCATION_ID),
)
_DESKS: Final = (
    (tags.SENDER_SUB_ID, tags.TARGET_SUB_ID),
    (tags.SENDER_LOCATION_ID, tags.TARGET_LOCATION_ID),
)


def reverse_route(message: Message, dictionary: Dictionary, desks: bool = False) -> str:
    """Header fields that send a reply back the way that the message came."""
    return join(
        (there, (message.get(here) or "")[:MAX_ECHO] or None)
        for pair in (_DESKS if desks else _THIRD_PARTIES)
        for here, there in (pair, pair[::-1])
        if there in dictionary.header.tags
    )


def reject_body(message: Message, problem: Problem, dictionary: Dictionary) -> str:
    fields = (
        (tags.REF_SEQ_NUM, int(message[tags.MSG_SEQ_NUM])),
        (tags.REF_TAG_ID, problem.tag),
        (tags.REF_MSG_TYPE, message.msg_type[:20] or None),
        (
            tags.SESSION_REJECT_REASON,
            dictionary.pick(tags.SESSION_REJECT_REASON, str(problem.reason.value)),
        ),
        (tags.TEXT, free_text(problem.text)),
    )
    body = join(field for field in fields if dictionary.has(msg_types.REJECT, field[0]))
    return reverse_route(message, dictionary) + body
