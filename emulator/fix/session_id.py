"""Names a session, from our side of it."""

from typing import Final, NamedTuple

MAX_COMP_ID_LENGTH: Final = 64


class SessionId(NamedTuple):
    begin_string: str
    sender_comp_id: str
    target_comp_id: str

    def __str__(self) -> str:
        return f"{self.begin_string}:{self.sender_comp_id}->{self.target_comp_id}"


def check_comp_id(comp_id: str) -> str:
    if not 0 < len(comp_id) <= MAX_COMP_ID_LENGTH:
        raise ValueError(f"a CompID has 1 to {MAX_COMP_ID_LENGTH} characters")
    if "->" in comp_id or min(comp_id) < " ":
        raise ValueError("a CompID holds no control character and no '->'")
    return comp_id
