"""The yardstick: QuickFIX from Python, with a file store and validation on, only acknowledging."""

import signal
import socket
import sys
from itertools import count
from pathlib import Path
from typing import Any

import quickfix

from emulator.fix import msg_types, tags

SETTINGS = """\
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketNodelay=Y
NonStopSession=Y
FileStorePath=store
UseDataDictionary=Y
DataDictionary={dictionary}
BeginString=FIX.4.2
SenderCompID=FIXEMU
[SESSION]
TargetCompID=LOAD0
[SESSION]
TargetCompID=LOAD1
"""
ECHOED = (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE, tags.ORDER_QTY, tags.PRICE)
ZEROS = (tags.EXEC_TRANS_TYPE, tags.EXEC_TYPE, tags.ORD_STATUS, tags.CUM_QTY, tags.AVG_PX)


class Acknowledger(quickfix.Application):  # type: ignore[misc]
    numbers = count(1)

    def fromApp(self, order: Any, session_id: Any) -> None:
        report, number = quickfix.Message(), str(next(self.numbers))
        report.getHeader().setField(tags.MSG_TYPE, msg_types.EXECUTION_REPORT)
        report.setField(tags.ORDER_ID, number)
        report.setField(tags.EXEC_ID, number)
        for tag in ECHOED:
            report.setField(tag, order.getField(tag))
        for tag in ZEROS:
            report.setField(tag, "0")
        report.setField(tags.LEAVES_QTY, order.getField(tags.ORDER_QTY))
        quickfix.Session.sendToTarget(report, session_id)

    def ignore(self, *arguments: Any) -> None:
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore


if __name__ == "__main__":
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    dictionary = Path(sys.prefix, "share", "quickfix", "FIX42.xml")
    Path("baseline.cfg").write_text(SETTINGS.format(port=port, dictionary=dictionary))
    settings = quickfix.SessionSettings("baseline.cfg")
    acceptor = quickfix.SocketAcceptor(
        Acknowledger(), quickfix.FileStoreFactory(settings), settings
    )
    acceptor.start()
    print(f"ready fix=127.0.0.1:{port} control=none", flush=True)
    signal.pause()
