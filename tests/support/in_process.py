"""The fixemu command without the cost of a process."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

from emulator.cli import main


def run(*arguments):
    out, err, status = io.StringIO(), io.StringIO(), 0
    argv = ["fixemu", *map(str, arguments)]
    with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as error:
            status = error.code or 0
    return CompletedProcess(argv, status, out.getvalue(), err.getvalue())
