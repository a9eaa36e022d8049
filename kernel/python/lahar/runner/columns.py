"""Columns of values in frames. The layout is described in kernel/src/library/python/columns.ts."""

import numbers
from array import array
from collections.abc import Iterable, Mapping
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from .channel import Blocks, Json

CODES = {"floating": "d", "integer": "q", "boolean": "?"}
EXPECTED = {"floating": "a number", "integer": "an integer", "text": "text", "boolean": "True or False"}


class Geometry(NamedTuple):
    """`shapely.from_wkb(geometry.wkb)` reads it. Coordinates are x then y."""

    wkb: bytes
    crs: str | None


class MismatchError(Exception):
    """A value is not of the type that the kernel expects."""


def read(data: memoryview, block: list[int], code: Any) -> list[Any]:
    values: list[Any] = data[block[0] : block[1]].cast(code).tolist()
    return values


def decode(type_: Json, column: Json, data: memoryview) -> list[Any]:
    values = decode_present(type_, column, data)
    if "present" not in column:
        return values
    following = iter(values).__next__
    return [following() if present else None for present in read(data, column["present"], "?")]


def decode_lazily(type_: Json, column: Json, data: memoryview) -> Iterable[Any]:
    """For one pass. Numbers that are made one at a time stay in the processor's cache."""
    if "present" in column or type_["kind"] not in ("floating", "integer"):
        return decode(type_, column, data)
    numbers = array(CODES[type_["kind"]])
    numbers.frombytes(data[slice(*column["values"])])
    return numbers


def decode_present(type_: Json, column: Json, data: memoryview) -> list[Any]:
    match type_["kind"]:
        case "floating" | "integer" | "boolean" as kind:
            return read(data, column["values"], CODES[kind])
        case "text" | "enum":
            words = column["words"]
            return [words[code] for code in read(data, column["values"], "i")]
        case "list":
            items = decode(type_["item"], column["parts"][0], data)
            return [items[start:end] for start, end in pairwise(read(data, column["values"], "i"))]
        case "struct":
            names = [member["name"] for member in type_["members"]]
            parts = [
                decode(m["type"], part, data)
                for m, part in zip(type_["members"], column["parts"], strict=True)
            ]
            rows = zip(*parts, strict=True) if parts else [()] * column["count"]
            return [dict(zip(names, row, strict=True)) for row in rows]
        case "geometry":
            return [Geometry(bytes(data[start:end]), crs) for (start, end), crs in column["shapes"]]
        case _:
            return [decode(inner, part, data)[0] for inner, part in column["each"]]


def encode(type_: Json, values: list[Any], blocks: Blocks) -> Json:
    if type_["kind"] == "floating":
        try:
            return {"count": len(values), "values": blocks.add(array("d", values))}
        except (TypeError, ValueError, OverflowError):
            pass
    present = [value for value in values if value is not None]
    column = {"count": len(present), **encode_present(type_, present, blocks)}
    if len(present) < len(values):
        if not type_.get("nullable"):
            raise MismatchError("None is not allowed unless the type is nullable(…)")
        column["present"] = blocks.add(bytes(value is not None for value in values))
    return column


def encode_present(type_: Json, values: list[Any], blocks: Blocks) -> Json:
    match type_["kind"]:
        case "floating":
            return {"values": blocks.add(packed("d", values, "floating"))}
        case "integer":
            whole = [
                int(value) if isinstance(value, float) and value.is_integer() else value for value in values
            ]
            return {"values": blocks.add(packed("q", whole, "integer"))}
        case "boolean":
            require(
                all(isinstance(value, numbers.Integral) or is_numpy_bool(value) for value in values),
                "boolean",
            )
            return {"values": blocks.add(bytes(bool(value) for value in values))}
        case "text" | "enum":
            return encode_text(type_.get("labels"), values, blocks)
        case "list":
            if any(isinstance(value, str | Mapping) or not isinstance(value, Iterable) for value in values):
                raise MismatchError("a list is needed")
            lists = [list(value) for value in values]
            offsets = array("i", accumulate(map(len, lists), initial=0))
            items = [item for inner in lists for item in inner]
            return {"values": blocks.add(offsets), "parts": [encode(type_["item"], items, blocks)]}
        case "struct":
            rows = [value if type(value) is dict else as_mapping(value) for value in values]
            refuse_misspelt_keys(type_["members"], rows)
            return {"parts": [encode_member(member, rows, blocks) for member in type_["members"]]}
        case "geometry":
            return {"shapes": [[blocks.add(wkb), crs] for wkb, crs in map(as_geometry, values)]}
        case _:
            return {"each": [[inner := type_of(value), encode(inner, [value], blocks)] for value in values]}


def require(condition: bool, kind: str) -> None:
    if not condition:
        raise MismatchError(f"{EXPECTED[kind]} is needed")


def is_numpy_bool(value: Any) -> bool:
    return getattr(getattr(value, "dtype", None), "kind", "") == "b" and value.shape == ()


def packed(code: str, values: list[Any], kind: str) -> "array[Any]":
    try:
        return array(code, values)
    except OverflowError:
        raise MismatchError("the number does not fit in 64 bits") from None
    except (TypeError, ValueError):
        raise MismatchError(f"{EXPECTED[kind]} is needed") from None


def encode_text(labels: list[str] | None, values: list[Any], blocks: Blocks) -> Json:
    if labels:
        numbered = dict(enumerate(labels, 1))
        values = [
            numbered.get(int(value)) if isinstance(value, numbers.Integral) else value for value in values
        ]
        if any(value not in labels for value in values):
            raise MismatchError(f"one of {labels}, or its number from 1, is needed")
    require(all(isinstance(value, str) for value in values), "text")
    codes: dict[str, int] = {}
    block = blocks.add(array("i", [codes.setdefault(value, len(codes)) for value in values]))
    return {"values": block, "words": list(codes)}


def refuse_misspelt_keys(members: list[Json], rows: list[Mapping[str, Any]]) -> None:
    """A nullable member may be absent and extra keys are dropped, so 'Loss' for 'loss' would give null."""
    names = {member["name"] for member in members}
    for name in (member["name"] for member in members if member["type"].get("nullable")):
        for key in {key for row in rows if name not in row for key in row} - names:
            if str(key).casefold() == name.casefold():
                raise MismatchError(f"it has '{key}' where '{name}' is needed")


def encode_member(member: Json, rows: list[Mapping[str, Any]], blocks: Blocks) -> Json:
    name = member["name"]
    try:
        return encode(member["type"], [row.get(name) for row in rows], blocks)
    except MismatchError as error:
        absent = any(name not in row for row in rows)
        raise MismatchError(f"it has no '{name}'" if absent else f"for '{name}', {error}") from None


def as_mapping(value: Any) -> Mapping[str, Any]:
    if hasattr(value, "keys"):
        return dict(value)
    if hasattr(value, "_asdict"):
        return dict(value._asdict())
    if hasattr(value, "__dataclass_fields__"):
        return {name: getattr(value, name) for name in value.__dataclass_fields__}
    raise MismatchError("a dict is needed")


def as_geometry(value: Any) -> tuple[bytes, str | None]:
    wkb, crs = value if isinstance(value, tuple) and len(value) == 2 else (getattr(value, "wkb", value), None)
    if not isinstance(wkb, bytes | bytearray):
        raise MismatchError("a Shapely geometry, or (well-known binary, CRS), is needed")
    return bytes(wkb), None if crs is None else str(crs)


def type_of(value: Any) -> Json:
    """The type that a value has in its own right, for a result declared as `anything`."""
    if isinstance(value, bool) or is_numpy_bool(value):
        return {"kind": "boolean"}
    for kind, base in (("text", str), ("integer", numbers.Integral), ("floating", numbers.Real)):
        if isinstance(value, base):
            return {"kind": kind}
    if hasattr(value, "wkb"):
        return {"kind": "geometry"}
    loose = {"kind": "anything", "nullable": True}
    if isinstance(value, Mapping):
        members = [{"name": str(k), "type": loose if v is None else type_of(v)} for k, v in value.items()]
        return {"kind": "struct", "members": members}
    if isinstance(value, Iterable):
        return {"kind": "list", "item": loose}
    raise MismatchError(f"Lahar has no type for a {type(value).__name__}")
