"""The Dask client of one run or notebook: bridge.py ADDRESS WORKERS.

It runs as __main__, so its functions are pickled whole. The scheduler therefore needs no Lahar, and a worker
that has none can say so.
"""

import asyncio
import gc
import itertools
import json
import os
import sys
import warnings
from contextlib import AsyncExitStack, suppress
from importlib.metadata import version
from typing import IO, Any

from lahar.cluster.connection import RefusalError, connect
from lahar.cluster.frames import read_message, write_message

WORKER_SECONDS = 15
RETRIES = 2
SMALL_BYTES = 2**16

# A job's answer, and then what it keeps. A tuple is small enough to fetch whole for the answer's sake.
Result = list[bytes] | tuple[bytes, ...]


def fault_of_worker(wanted: str) -> str | None:
    from importlib import import_module, metadata

    try:
        # Looking a version up takes milliseconds, so the package remembers it.
        known = vars(import_module("lahar"))
        found = known.get("installed") or known.setdefault("installed", metadata.version("lahar"))
    except ImportError:
        return "does not have Lahar installed"
    return None if found == wanted else f"has Lahar {found}, but this is Lahar {wanted}"


def run_job(header: bytes, request: bytes, brief: bytes, *inputs: bytes | Result) -> Result:
    job = {**json.loads(header), "request": request}
    # A worker may have joined since the first check.
    if fault := fault_of_worker(job["version"]):
        from distributed import get_worker

        raise RuntimeError(f"The Dask worker {get_worker().address} {fault}.")
    from lahar.cluster.worker import perform

    result = perform(job, brief, [each if isinstance(each, bytes) else each[1] for each in inputs])
    return tuple(result) if sum(map(len, result[1:])) <= SMALL_BYTES else result


def answer_of(result: Result) -> tuple[bytes, int]:
    return result[0], len(result) - 1


def kept_value(result: Result, position: int) -> bytes:
    return result[position + 1]


def is_lost_connection(error: BaseException) -> bool:
    """A request can meet the closed stream before the client knows that the scheduler has gone."""
    return type(error).__name__ == "CommClosedError" or "scheduler-connection-lost" in str(error)


class Bridge:
    def __init__(self, address: str, out: IO[bytes]) -> None:
        self.address = address
        self.out = out
        self.version = version("lahar")
        self.client: Any = None
        self.refusal: RefusalError | None = None
        self.slots = 1
        self.turns = itertools.count()
        self.futures: dict[str, Any] = {}
        self.kept_counts: dict[str, int] = {}
        self.kept: dict[str, dict[int, Any]] = {}
        self.waits: dict[str, asyncio.Task[None]] = {}

    def tell(
        self, key: str, answer: bytes = b"", message: str | None = None, hint: str | None = None
    ) -> None:
        problem = message and {"kind": "file", "message": message, **({"hint": hint} if hint else {})}
        header = {"key": key, "slots": self.slots, "isConnected": self.is_connected, "problem": problem}
        write_message(self.out, header, [answer])

    @property
    def is_connected(self) -> bool:
        return self.client is not None and self.client.status == "running"

    async def connect(self, workers: int, stack: AsyncExitStack) -> None:
        try:
            self.client = await connect(self.address, workers, stack)
        except RefusalError as refusal:
            self.refusal = refusal
            return
        stack.callback(asyncio.create_task(self.follow_slots()).cancel)

    async def check_workers(self) -> None:
        try:
            await self.client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            hint = f"Start one with: dask worker {self.address}"
            raise RefusalError(f"The Dask scheduler at {self.address} has no workers.", hint) from None
        for worker, fault in (
            await self.client.run(fault_of_worker, self.version, on_error="ignore")
        ).items():
            if fault:
                hint = f"On every worker, install the wheel of Lahar {self.version} with its [dask] extra."
                raise RefusalError(f"The Dask worker {worker} {fault}.", hint)
        await self.count_slots()

    async def count_slots(self) -> None:
        self.slots = sum((await self.client.nthreads()).values())

    async def follow_slots(self) -> None:
        while True:
            with suppress(Exception):  # The next job reports a lost scheduler.
                await self.count_slots()
            await asyncio.sleep(2)

    def inputs_of(self, names: list[tuple[str, int]]) -> list[Any]:
        """Each of a job's several kept values gets a small task, so that only the needed one moves."""
        parts = {(key, at) for key, at in names if self.kept_counts[key] > 1}
        if new := sorted((key, at) for key, at in parts if at not in self.kept.setdefault(key, {})):
            sources, positions = [self.futures[key] for key, _ in new], [at for _, at in new]
            made = self.client.map(kept_value, sources, positions, key=[f"part_{k}-{at}" for k, at in new])
            for (key, at), future in zip(new, made, strict=True):
                self.kept[key][at] = future
        return [self.kept[key][at] if (key, at) in parts else self.futures[key] for key, at in names]

    def submit(self, header: dict[str, Any], request: bytes) -> None:
        key = header["key"]
        # As bytes, because Dask would take the keys in it for dependencies.
        job = {**header, "version": self.version}
        brief = self.futures[header["brief"]] if header["brief"] else b""
        inputs = self.inputs_of(header["names"])
        # Results are taken in order, and left to itself Dask starts the newest job first.
        priority = -next(self.turns)
        future = self.client.submit(
            run_job,
            json.dumps(job).encode(),
            request,
            brief,
            *inputs,
            key=key,
            retries=RETRIES,
            priority=priority,
        )
        self.futures[key] = future
        self.waits[key] = asyncio.create_task(self.report(key, future))

    async def report(self, key: str, future: Any) -> None:
        from distributed import wait

        try:
            with suppress(Exception):  # Fetching the result gives the cause.
                await wait(future)
            if future.type is list:
                summary = await self.client.submit(answer_of, future, key=f"answer_{key}", priority=1)
            else:
                summary = answer_of(await future)
            answer, self.kept_counts[key] = summary
        except (Exception, asyncio.CancelledError) as error:
            if key in self.waits:
                self.fail(key, error)
        else:
            self.tell(key, answer)
        self.waits.pop(key, None)

    def fail(self, key: str, error: BaseException) -> None:
        if isinstance(error, RefusalError):
            self.tell(key, b"", *error.args)
        elif type(error) is RuntimeError and self.is_connected:
            self.tell(key, message=str(error))
        elif type(error).__name__ == "KilledWorker":
            self.tell(
                key, message="Each Dask worker that took one part of this run died.", hint="See their logs."
            )
        elif not self.is_connected or is_lost_connection(error):
            self.tell(key, message=f"The connection to the Dask scheduler at {self.address} was lost.")
        else:
            cause = str(error).partition("\n")[0] or type(error).__name__
            self.tell(key, message=f"The run was lost by the Dask scheduler at {self.address}: {cause}")

    def release(self, key: str) -> None:
        for held in (self.futures, self.kept, self.kept_counts):
            held.pop(key, None)
        if wait := self.waits.pop(key, None):
            wait.cancel()

    async def handle(self, header: dict[str, Any], parts: list[bytes]) -> None:
        if header["kind"] == "release":
            for key in header["keys"]:
                self.release(key)
            return
        try:
            if self.refusal:
                raise self.refusal
            if not self.is_connected:
                raise ConnectionError
            if header["kind"] == "check":
                await self.check_workers()
                self.tell(header["key"])
            elif header["kind"] == "submit":
                self.submit(header, parts[0])
            else:
                # Unlike scattered data, the result of a task can be made again when its workers die.
                self.futures[header["key"]] = self.client.submit(bytes, parts[0], key=header["key"])
        except Exception as error:
            self.fail(header["key"], error)


async def main(address: str, workers: int) -> None:
    # Whatever Dask or its child processes print must not land among the messages.
    bridge = Bridge(address, os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)
    messages = os.fdopen(os.dup(0), "rb")
    # Dask imports numpy, whose idle threads would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    warnings.simplefilter("ignore")
    async with AsyncExitStack() as stack:
        # Dask's modules are many objects and no garbage.
        gc.disable()
        await bridge.connect(workers, stack)
        gc.freeze()
        gc.enable()
        while True:
            try:
                await bridge.handle(*await asyncio.to_thread(read_message, messages))
            except EOFError:
                return


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], int(sys.argv[2])))
    if sys.argv[1] != "local":
        # The command waits for this process, and unloading Dask is slow. A local cluster has more to tidy.
        os._exit(0)
