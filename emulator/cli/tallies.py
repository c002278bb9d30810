"""Prints what was read of a file, and what was not."""

from pathlib import Path
from typing import TextIO

from emulator.feeds.tally import Tally


def print_tally(path: Path, tally: Tally, stream: TextIO | None = None) -> None:
    lines = [f"{path}: {tally.read:,} read, {sum(tally.skipped.values()):,} skipped"]
    for cause, count in tally.skipped.most_common():
        first = ", ".join(map(str, tally.lines.get(cause, ())))
        lines.append(
            f"  {count:>9,}  {cause}"
            + (
                f" (line {first}{', ...' if count > len(tally.lines[cause]) else ''})"
                if first
                else ""
            )
        )
    lines += [f"  {count:>9,}  not data: {cause}" for cause, count in tally.ignored.most_common()]
    lines += [f"  warning: {warning}" for warning in tally.warnings]
    print("\n".join(lines), file=stream)
