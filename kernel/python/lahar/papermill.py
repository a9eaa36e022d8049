"""Lets papermill pass parameters to a Lahar notebook.

Papermill has entry points for engines but none for translators. So this module is named as an engine, which
is papermill's own, and registers the translator when papermill loads it.
"""

import math
import re
from typing import Any

from papermill.engines import NBClientEngine
from papermill.models import Parameter
from papermill.translators import Translator, papermill_translators

__all__ = ["LaharTranslator", "NBClientEngine"]

ESCAPES = str.maketrans({"\\": "\\\\", "'": "\\'", "\n": "\\n", "\t": "\\t"})
KEYWORDS = {"and", "or", "as", "true", "false"}
LET = re.compile(r"^((?:#.*\n)*)let[ \t]+(\w+)[ \t]*=[ \t]*(.*)", re.MULTILINE)


def quote_name(name: str) -> str:
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) and name.lower() not in KEYWORDS:
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


class LaharTranslator(Translator):
    @classmethod
    def translate_escaped_str(cls, value: Any) -> str:
        return f"'{str(value).translate(ESCAPES)}'"

    @classmethod
    def translate_none(cls, value: None) -> str:
        return "null_of('floating')"

    @classmethod
    def translate_float(cls, value: float) -> str:
        if math.isfinite(value):
            return repr(value)
        return "(0.0 / 0.0)" if math.isnan(value) else f"({math.copysign(1, value)} / 0.0)"

    @classmethod
    def translate_list(cls, value: list[Any]) -> str:
        return f"[{', '.join(map(cls.translate, value))}]"

    @classmethod
    def translate_dict(cls, value: dict[Any, Any]) -> str:
        members = (f"{quote_name(str(name))}: {cls.translate(member)}" for name, member in value.items())
        return f"{{{', '.join(members)}}}"

    @classmethod
    def comment(cls, text: str) -> str:
        return f"# {text}".strip()

    @classmethod
    def assign(cls, name: str, source: str) -> str:
        return f"let {quote_name(name)} = {source}"

    @classmethod
    def inspect(cls, cell: Any) -> list[Any]:
        """Each `let` of the parameters cell, with the comment above it as its help."""
        return [
            Parameter(name, "None", default.strip(), " ".join(comment.replace("#", " ").split()))
            for comment, name, default in LET.findall(cell["source"])
        ]


papermill_translators.register("lahar", LaharTranslator)
