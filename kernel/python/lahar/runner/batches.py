"""Calls a function once for each row of some columns."""

import sys
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from .channel import Json
from .columns import decode_lazily
from .usage import keys_read


@cache
def compiled(source: str) -> Callable[..., None]:
    namespace: dict[str, Any] = {}
    exec(compile(source, __file__, "exec"), namespace)
    loop: Callable[..., None] = namespace["loop"]
    return loop


def call_rows(function: Any, task: Json, request: Json, data: memoryview, results: list[Any]) -> None:
    """Appends to `results`, whose length after an exception is therefore the row at fault.

    The loop is written out for the arguments' shape, because a dict display is several times quicker than any
    general way to build a dict. Users' names reach it as values, never as source.
    """
    constants: list[Any] = []
    columns: list[Iterable[Any]] = []
    targets: list[str] = []
    refills: list[str] = []

    def constant(item: Any) -> str:
        constants.append(sys.intern(item) if isinstance(item, str) else item)
        return f"n{len(constants) - 1}"

    def members(type_: Json, column: Json) -> list[tuple[Json, Json]] | None:
        is_whole = type_["kind"] == "struct" and "present" not in column
        return list(zip(type_["members"], column["parts"], strict=True)) if is_whole else None

    def value(type_: Json, column: Json, target: str | None = None) -> str:
        if (parts := members(type_, column)) is not None:
            pairs = [f"{constant(member['name'])}: {value(member['type'], part)}" for member, part in parts]
            return "{" + ", ".join(pairs) + "}"
        columns.append(decode_lazily(type_, column, data))
        targets.append(target or f"c{len(columns)}")
        return targets[-1]

    def refilled(parts: list[tuple[Json, Json]], keys: list[str]) -> str:
        shared = constant({})
        for member, part in parts:
            if member["name"] in keys:
                slot = f"{shared}[{constant(member['name'])}]"
                if (given := value(member["type"], part, slot)) != slot:
                    refills.append(f"{slot} = {given}; ")
        return shared

    arguments = []
    for position, (parameter, column) in enumerate(zip(task["parameters"], request["columns"], strict=True)):
        parts = members(parameter["type"], column)
        keys = keys_read(function, position) if parts and request["count"] > 1 else None
        if parameter.get("byName"):
            arguments.append(f"**{{{constant(parameter['name'])}: {value(parameter['type'], column)}}}")
        else:
            arguments.append(
                refilled(parts, keys) if parts and keys is not None else value(parameter["type"], column)
            )
    source = f"""
def loop(function, results, columns, {", ".join(f"n{i}" for i in range(len(constants)))}):
    for {", ".join(targets) or "_"} in {"zip(*columns)" if len(columns) > 1 else "columns[0]"}:
        {"".join(refills)}results.append(function({", ".join(arguments)}))
"""
    compiled(source)(function, results, columns or [range(request["count"])], *constants)
