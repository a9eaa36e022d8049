"""Stays beside the command line's Node, which can neither catch a full heap nor tidy up after one.

Node's own standard error is a pipe to here. It carries V8's reports, and notes of unfinished files from
hosts/cli/supervision.ts. Messages for the user go to the descriptor in LAHAR_MESSAGES.
"""

import os
import sys

HINT = "Hint: Make smaller lists, or allow more with NODE_OPTIONS=--max-old-space-size=MEGABYTES.\n"
HEAP_IS_FULL = f"Limit reached: Out of memory: the lists, text and structs of this run fill the heap.\n{HINT}"
WAS_KILLED = "Limit reached: The run was killed, as happens when the machine is out of memory.\n"
SIGNS_OF_A_FULL_HEAP = (b"out of memory", b"Fatal JavaScript invalid size", b"bad_alloc")


def end_with_this_process(pid: int, lifeline: int) -> None:
    """Linux sends SIGIO, which is fatal, when the other end of the pipe closes: even after SIGKILL."""
    import fcntl

    fcntl.fcntl(lifeline, fcntl.F_SETOWN, pid)
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def remove_unfinished(scratch: bytes, first_new: bytes) -> None:
    """Removes a scratch file or folder, and the empty folders that were made for it."""
    import contextlib
    import shutil

    # Old files that were being replaced have no other copy.
    if os.path.isdir(os.path.join(scratch, b"old")):
        return
    with contextlib.suppress(OSError):
        (shutil.rmtree if os.path.isdir(scratch) else os.remove)(scratch)
        while (scratch := os.path.dirname(scratch)).startswith(first_new):
            os.rmdir(scratch)


def supervise(command: list[str], environment: dict[str, str]) -> None:
    """Runs Node, and ends as it did, or with a plain error if it ran out of memory."""
    reports, node_stderr = os.pipe()
    lifeline, _held = os.pipe()
    messages = os.dup(2)
    for descriptor in (messages, lifeline):
        os.set_inheritable(descriptor, True)
    environment = {**environment, "LAHAR_MESSAGES": str(messages)}
    pid = os.posix_spawn(
        command[0], command, environment, file_actions=[(os.POSIX_SPAWN_DUP2, node_stderr, 2)]
    )

    # From here on, Node is starting at the same time.
    import signal

    passed_on = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)
    for number in passed_on:
        signal.signal(number, lambda received, _: os.kill(pid, received))
    end_with_this_process(pid, lifeline)
    os.close(node_stderr)
    with open(reports, "rb") as pipe:
        pieces = pipe.read().split(b"\0")
    signal.pthread_sigmask(signal.SIG_BLOCK, passed_on)
    code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    report = b"".join(pieces[::3])
    if code != 0:
        for scratch, first_new in zip(pieces[1::3], pieces[2::3], strict=False):
            remove_unfinished(scratch, first_new)
    if code == -signal.SIGKILL or (code < 0 and any(sign in report for sign in SIGNS_OF_A_FULL_HEAP)):
        report, code = (WAS_KILLED if code == -signal.SIGKILL else HEAP_IS_FULL).encode(), 1
    if report:
        sys.stderr.buffer.write(report)
        sys.stderr.flush()
    if code < 0:
        # A shell stops a script only if the command itself dies of Ctrl-C.
        signal.signal(-code, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, passed_on)
        signal.raise_signal(-code)
    os._exit(code)
