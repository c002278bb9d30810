"""A network namespace for one thread, and for the threads and processes that it starts."""

import ctypes
import os
import socket
import struct
import sys
from contextlib import contextmanager

_CLONE_NEWNET = 0x40000000
_SIOCSIFFLAGS = 0x8914
_IFF_UP = 1


@contextmanager
def private_network():
    """Where the platform does not allow it, the test runs on the machine's own network."""
    if sys.platform != "linux":
        yield
        return
    import fcntl

    libc = ctypes.CDLL(None)
    home = os.open("/proc/thread-self/ns/net", os.O_RDONLY)
    entered = libc.unshare(_CLONE_NEWNET) == 0
    try:
        if entered:
            with socket.socket() as probe:
                fcntl.ioctl(probe, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _IFF_UP))
        yield
    finally:
        if entered:
            libc.setns(home, _CLONE_NEWNET)
        os.close(home)
