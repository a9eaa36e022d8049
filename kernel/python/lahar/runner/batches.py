"""Calls a function once for each row of some columns."""

from collections.abc import Callable
from functools import cache
from typing import Any

from .channel import Json
from .columns import decode


@cache
def compiled(source: str) -> Callable[..., None]:
    namespace: dict[str, Any] = {}
    exec(compile(source, __file__, "exec"), namespace)
    loop: Callable[..., None] = namespace["loop"]
    return loop


def call_rows(function: Any, signature: Json, request: Json, data: memoryview, results: list[Any]) -> None:
    """Appends to `results`, whose length after an exception is therefore the row at fault.

    The loop is written out for the arguments' shape, because a dict display is several times quicker than any
    general way to build a dict. Users' names reach it as values, never as source.
    """
    names: list[str] = []
    columns: list[Any] = []

    def name(text: str) -> str:
        names.append(text)
        return f"n{len(names) - 1}"

    def value(type_: Json, column: Json) -> str:
        if type_["kind"] == "struct" and "present" not in column:
            pairs = zip(type_["members"], column["parts"], strict=True)
            return "{" + ", ".join(f"{name(m['name'])}: {value(m['type'], part)}" for m, part in pairs) + "}"
        columns.append(decode(type_, column, data))
        return f"c{len(columns) - 1}"

    arguments = []
    for parameter, column in zip(signature["parameters"], request["columns"], strict=True):
        given = value(parameter["type"], column)
        arguments.append(f"**{{{name(parameter['name'])}: {given}}}" if parameter.get("byName") else given)
    columns = columns or [range(request["count"])]
    source = f"""
def loop(function, results, columns, {", ".join(f"n{i}" for i in range(len(names)))}):
    for {"".join(f"c{i}, " for i in range(len(columns)))} in zip(*columns):
        results.append(function({", ".join(arguments)}))
"""
    compiled(source)(function, results, columns, *names)
