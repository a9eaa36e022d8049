"""Runs the text of a file or cell, and explains what goes wrong in it."""

import ast
import contextlib
import io
import linecache
import os
import sys
import traceback
from types import ModuleType
from typing import Any

from . import python2
from .channel import Json
from .usage import record_definitions

RUNNER = os.path.dirname(os.path.abspath(__file__))
MAX_KEPT = 64


class UsageError(Exception):
    """A fault that needs no traceback."""


class Modules:
    def __init__(self, helpers: dict[str, Any]) -> None:
        self.helpers = helpers
        self.loaded: dict[str, ModuleType] = {}
        self.folder: str | None = None
        self.neighbours: set[str] = set()

    def get(self, script: Json, *, quiet: bool) -> ModuleType:
        module = self.loaded.get(script["key"])
        if module is None:
            with contextlib.redirect_stdout(io.StringIO()) if quiet else contextlib.nullcontext():
                return self.run(script)
        self.enter(script["directory"])
        return module

    def run(self, script: Json) -> ModuleType:
        # An edited neighbour gives a new key, and must be imported afresh.
        for name in self.neighbours:
            sys.modules.pop(name, None)
        module = ModuleType(f"lahar_{script['key']}")
        inherited = vars(self.get(script["above"], quiet=True)) if script.get("above") else self.helpers
        vars(module).update({name: value for name, value in inherited.items() if not name.startswith("__")})
        self.neighbours = {name for name, _ in script["neighbours"]}
        self.enter(script["directory"])
        name = script["name"]
        module.__file__ = os.path.join(script["directory"], os.path.basename(name))
        text = "\n" * (script["firstLine"] - 1) + script["text"]
        linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
        tree = (
            python2.parse(text, name, script["dialect"], vars(module))
            if script["dialect"] != "cpython"
            else ast.parse(text, name)
        )
        sys.modules[module.__name__] = module
        exec(compile(tree, name, "exec", dont_inherit=True), vars(module))
        record_definitions(tree, vars(module), name)
        self.loaded[script["key"]] = module
        if len(self.loaded) > MAX_KEPT:
            sys.modules.pop(self.loaded.pop(next(iter(self.loaded))).__name__, None)
        return module

    def enter(self, folder: str) -> None:
        if folder != self.folder:
            sys.path[:] = [folder, *(entry for entry in sys.path if entry != self.folder)]
            self.folder = folder


def entry_point(module: ModuleType, name: str) -> Any:
    function = getattr(module, name, None) or getattr(module, "FUNCTION", None)
    if not callable(function):
        raise UsageError(f"it has no 'def {name}(…)'")
    return function


def explain(error: BaseException) -> Json:
    """The cause in one line, and a traceback of the user's own code."""
    if isinstance(error, UsageError):
        return {"cause": str(error)}
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame for frame in report.stack if not frame.filename.startswith((RUNNER, ast.__file__))
    ]
    detail = error.msg if isinstance(error, SyntaxError) else str(error)
    return {
        "cause": type(error).__name__ + (f": {detail}" if detail else ""),
        "traceback": "".join(report.format()).rstrip()
        if report.stack or isinstance(error, SyntaxError)
        else None,
        "hint": hint_for(error),
    }


def hint_for(error: BaseException) -> str | None:
    if not isinstance(error, ImportError) or not error.name:
        return None
    if error.name.split(".")[0] in ("java", "javax", "org", "nz"):
        return "Java classes are not offered, since this runs in CPython. Use math, numpy or scipy instead."
    if isinstance(error, ModuleNotFoundError):
        return f"Install it for {sys.executable}, or set LAHAR_PYTHON to a Python that has it."
    return None
