"""Ends this process with the kernel. An idle one sees its input close; on Windows, Node ends it."""

import os
import select
import signal
import sys
import threading
from collections.abc import Callable

PR_SET_PDEATHSIG = 1


def guard(incoming: int) -> Callable[[bool], None]:
    """Gives a function to call with whether the process is now busy."""
    if sys.platform == "linux":
        import ctypes

        prctl = ctypes.CDLL(None).prctl
        parent = os.getppid()

        # A signal works even while compiled code holds the interpreter's lock.
        def arm(busy: bool) -> None:
            prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL) if busy else 0, 0, 0, 0)
            if busy and os.getppid() != parent:
                os._exit(1)

        return arm

    working = threading.Event()

    def watch() -> None:
        hang_up = select.poll()
        hang_up.register(incoming, select.POLLHUP)
        hang_up.poll()
        working.wait()
        os._exit(1)

    if hasattr(select, "poll"):
        threading.Thread(target=watch, daemon=True).start()
    return lambda busy: working.set() if busy else working.clear()


def limit_shutdown() -> None:
    """Open files get to flush, but a thread that a script left running cannot hold the process."""
    if hasattr(signal, "alarm"):
        signal.alarm(2)
