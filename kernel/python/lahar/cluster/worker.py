"""Runs in a Dask worker, and keeps a warm engine for each job that runs at once."""

import subprocess
import threading
from typing import IO, Any, cast

from distributed import get_worker

from lahar.cluster.frames import read_message, write_message
from lahar.launcher import node_command

# An engine that is still busy this long after its job was cancelled is replaced.
PATIENCE_SECONDS = 0.6


class Engine:
    def __init__(self, name: str) -> None:
        command, environment = node_command("cluster", "node/cluster/engine-process.ts")
        self.process = subprocess.Popen(
            [*command, name], env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        # What it has from the job before, and need not be sent again.
        self.brief_key: str | None = None
        self.names: set[tuple[str, int]] = set()

    def perform(self, job: dict[str, Any], brief: bytes, inputs: list[bytes]) -> list[bytes]:
        is_new = job["brief"] not in (None, self.brief_key)
        header = {"names": job["names"], "isBriefed": job["brief"] is not None}
        names = [(key, position) for key, position in job["names"]]
        unsent = [b"" if name in self.names else each for name, each in zip(names, inputs, strict=True)]
        parts = [job["request"], brief if is_new else b"", *unsent]
        write_message(cast(IO[bytes], self.process.stdin), header, parts)
        self.brief_key = job["brief"] or self.brief_key
        self.names = set(names)
        return read_message(cast(IO[bytes], self.process.stdout))[1]


idle: list[Engine] = []


def take_engine() -> Engine:
    try:
        return idle.pop()
    except IndexError:
        return Engine(get_worker().address)


def stop_if_cancelled(worker: Any, key: str, engine: Engine, done: threading.Event) -> None:
    was_cancelled = False
    while not done.wait(PATIENCE_SECONDS):
        is_cancelled = getattr(worker.state.tasks.get(key), "state", None) == "cancelled"
        if was_cancelled and is_cancelled:
            engine.process.kill()
        was_cancelled = is_cancelled


def perform(job: dict[str, Any], brief: bytes, inputs: list[bytes]) -> list[bytes]:
    """Gives the job's answer, and then each value that it keeps."""
    worker, engine, done = get_worker(), take_engine(), threading.Event()
    threading.Thread(target=stop_if_cancelled, args=(worker, job["key"], engine, done), daemon=True).start()
    try:
        result = engine.perform(job, brief, inputs)
    except (EOFError, OSError):
        engine.process.kill()
        status = engine.process.wait()
        raise RuntimeError(f"The engine on the Dask worker {worker.address} stopped ({status}).") from None
    finally:
        done.set()
    idle.append(engine)
    return result
