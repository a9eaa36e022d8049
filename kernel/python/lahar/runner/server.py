"""Answers the kernel's requests. During one it may ask the kernel things, and be sent further requests."""

import os
import random
import reprlib
import signal
import sys
from collections.abc import Mapping
from typing import Any

from . import jython, lifetime
from .batches import call_rows
from .channel import Blocks, Channel, Json
from .columns import Geometry, MismatchError, decode, encode
from .modules import Modules, UsageError, entry_point, explain

MAX_TASKS = 256


class Abandoned(BaseException):
    """The kernel could not answer a question, and already has the error to report."""


class Server:
    def __init__(self) -> None:
        self.channel = Channel()
        self.tasks: dict[str, Json] = {}
        self.task: Json = {}
        self.outputs: list[str] = []
        functions = jython.Functions(self.call_kernel, lambda name: name in self.task.get("builtIn", ()))
        self.modules = Modules(
            {"functions": functions, "model_output": self.model_output, "Geometry": Geometry}
        )

    def serve(self) -> None:
        set_busy = lifetime.guard(self.channel.incoming.fileno())
        while True:
            request, data = self.channel.receive()
            set_busy(True)
            self.answer(request, data)
            set_busy(False)

    def ask(self, question: Json, blocks: Blocks | None = None) -> tuple[Json, memoryview]:
        self.channel.send(question, blocks)
        while True:
            message, data = self.channel.receive()
            if message["kind"] == "answer":
                return message, data
            if message["kind"] == "abandon":
                raise Abandoned
            self.answer(message, data)

    def answer(self, request: Json, data: memoryview) -> None:
        outer = self.task
        blocks = Blocks()
        progress: Json = {}
        try:
            self.task = self.task_for(request["task"])
            modes = {
                "describe": self.describe,
                "map": self.map,
                "whole": self.whole,
                "versions": self.versions,
            }
            run = modes[self.task["mode"]]
            reply = {"kind": "done", **run(request, data, blocks, progress)}
        except BaseException as error:
            reply = {"kind": "failed", **explain(error), **progress}
        self.task = outer
        self.channel.send(reply, blocks)

    def task_for(self, key: str) -> Json:
        """A task's source and types are sent once, not with each batch."""
        if key not in self.tasks:
            if len(self.tasks) >= MAX_TASKS:
                self.tasks.clear()
            self.tasks[key] = self.ask({"kind": "task"})[0]["task"]
        return self.tasks[key]

    def function(self, request: Json) -> Any:
        module = self.modules.get(self.task["script"], quiet=self.task.get("quiet", False))
        if "seed" in request:
            random.seed(request["seed"])
            if "numpy" in sys.modules:
                sys.modules["numpy"].random.seed(random.getrandbits(32))
        return entry_point(module, self.task["entry"])

    def describe(self, *_: Any) -> Json:
        from .signatures import describe_cell, describe_file

        script = self.task["script"]
        module = self.modules.run(script)
        if "entry" in self.task:
            return {"functions": describe_file(module)}
        above = vars(self.modules.get(script["above"], quiet=True)) if script.get("above") else {}
        return {"functions": describe_cell(module, above)}

    def versions(self, *_: Any) -> Json:
        from .versions import installed_versions

        return {"versions": installed_versions()}

    def map(self, request: Json, data: memoryview, blocks: Blocks, progress: Json) -> Json:
        function = self.function(request)
        results: list[Any] = []
        try:
            call_rows(function, self.task, request, data, results)
        finally:
            progress["row"] = len(results)
        return self.encoded(results, blocks, progress)

    def whole(self, request: Json, data: memoryview, blocks: Blocks, progress: Json) -> Json:
        """One call, whose result is any number of rows."""
        self.outputs = []
        function = self.function(request)
        given = (
            request["argument"]
            if "argument" in request
            else decode(self.task["row"], request["columns"][0], data)
        )
        result = function(given)
        if "result" in self.task:
            return self.encoded(rows_of(result), blocks, progress)
        if hasattr(result, "__next__") and list(result):
            raise UsageError("it yields rows, so the step needs a result-type")
        return {"outputs": [path for path in dict.fromkeys(self.outputs) if os.path.exists(path)]}

    def encoded(self, results: list[Any], blocks: Blocks, progress: Json) -> Json:
        try:
            return {"column": encode(self.task["result"], results, blocks)}
        except MismatchError:
            for row, result in enumerate(results):
                try:
                    encode(self.task["result"], [result], Blocks())
                except MismatchError as error:
                    progress.update(row=row, returned=reprlib.repr(result))
                    raise UsageError(str(error)) from None
            raise

    def call_kernel(self, name: str, arguments: tuple[Any, ...]) -> Any:
        if self.task["mode"] != "map":
            raise UsageError(f"functions.get('{name}') can be called only while a function handles a row")
        known = [
            (index, callee) for index, callee in enumerate(self.task["callees"]) if callee["name"] == name
        ]
        for index, callee in known:
            blocks = Blocks()
            try:
                pairs = zip(callee["parameters"], arguments, strict=True)
                columns = [encode(type_, [argument], blocks) for type_, argument in pairs]
            except (MismatchError, ValueError):
                continue
            reply, data = self.ask({"kind": "call", "callee": index, "columns": columns}, blocks)
            return decode(callee["result"], reply["column"], data)[0]
        if not known:
            raise LookupError(f"there is no function '{name}' that Python can call")
        if len(arguments) == 1 and isinstance(arguments[0], list):
            return self.call_kernel(name, tuple(arguments[0]))
        raise TypeError(f"{name}() cannot be called with {reprlib.repr(arguments)}")

    def model_output(self, name: str) -> str:
        if "outputDirectory" not in self.task:
            raise UsageError("model_output() works only in a python step or a post-processing script")
        path = os.path.join(self.task["outputDirectory"], name)
        os.makedirs(os.path.dirname(path), exist_ok=True)
        self.outputs.append(path)
        return path


def rows_of(result: Any) -> list[Any]:
    if hasattr(result, "to_dict") and hasattr(result, "columns"):
        return list(result.astype(object).where(result.notna(), None).to_dict("records"))
    return [] if result is None else [result] if isinstance(result, Mapping) else list(result)


def main() -> None:
    # The kernel decides what an interrupt stops.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.dont_write_bytecode = True
    jython.install()
    try:
        Server().serve()
    except (EOFError, BrokenPipeError, ConnectionResetError):
        sys.stdout = sys.stderr = sys.__stderr__
        lifetime.limit_shutdown()
