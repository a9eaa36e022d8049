"""Stand-ins for what RiskScape gives a Jython function: its type classes, and `functions`."""

import math
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from .discrete import DiscreteFunction, Maths


def quoted(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def struct_text(members: dict[str, str]) -> str:
    return f"struct({', '.join(f'{quoted(name)}: {type_}' for name, type_ in members.items())})"


class Types:
    """A type is the text of its type expression."""

    TEXT = "text"
    FLOATING = "floating"
    INTEGER = "integer"
    BOOLEAN = "boolean"
    GEOMETRY = "geometry"
    ANYTHING = "anything"


class Nullable:
    TEXT = "nullable(text)"
    FLOATING = "nullable(floating)"
    INTEGER = "nullable(integer)"
    BOOLEAN = "nullable(boolean)"
    GEOMETRY = "nullable(geometry)"
    ANYTHING = "nullable(anything)"

    @staticmethod
    def of(type_: Any) -> str:
        return f"nullable({type_})"


class Struct:
    """Also its own builder."""

    def __init__(self, members: dict[str, str] | None = None) -> None:
        self.members = members or {}

    def __str__(self) -> str:
        return struct_text(self.members)

    @staticmethod
    def of(*pairs: Any) -> "Struct":
        return Struct(dict(zip(pairs[::2], map(str, pairs[1::2]), strict=True)))

    @staticmethod
    def builder() -> "Struct":
        return Struct()

    StructBuilder = builder

    def add(self, name: str, type_: Any) -> "Struct":
        self.members[name] = str(type_)
        return self

    def build(self) -> "Struct":
        return self


class Functions:
    """Calls go back to the kernel, except the one that a fragility function makes for every row."""

    def __init__(
        self, call: Callable[[str, tuple[Any, ...]], Any], is_built_in: Callable[[str], bool]
    ) -> None:
        self.call = call
        self.is_built_in = is_built_in

    def get(self, name: str) -> "KernelFunction":
        return KernelFunction(self, name)


class KernelFunction:
    def __init__(self, functions: Functions, name: str) -> None:
        self.functions = functions
        self.name = name

    def call(self, *arguments: Any) -> Any:
        if self.name == "lognorm_cdf" and self.functions.is_built_in(self.name):
            match arguments:
                case (int() | float() as x, int() | float() as mean, int() | float() as stddev) if (
                    x > 0 and stddev > 0
                ):
                    return math.erfc((mean - math.log(x)) / (stddev * math.sqrt(2))) / 2
        return self.functions.call(self.name, arguments)

    __call__ = call


def install() -> None:
    """Makes the Java packages importable."""
    contents = {
        "types": {"Types": Types, "Nullable": Nullable, "Struct": Struct},
        "function": {"DiscreteFunction": DiscreteFunction, "Maths": Maths},
    }
    for leaf, members in contents.items():
        parts = ["nz", "org", "riskscape", "engine", leaf]
        for depth in range(1, len(parts) + 1):
            name = ".".join(parts[:depth])
            package = sys.modules.setdefault(name, ModuleType(name))
            package.__path__ = []
            if depth > 1:
                setattr(sys.modules[".".join(parts[: depth - 1])], parts[depth - 1], package)
        vars(package).update(members)
