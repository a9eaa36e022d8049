"""Finds dict parameters that a function only reads by constant keys, as `building['value']` does.

Such a dict needs no other members, and since it can be neither kept nor changed, one can serve every row.
"""

import ast
from types import FunctionType
from typing import Any
from weakref import WeakKeyDictionary

SEE_LOCALS = {"locals", "vars", "eval", "exec", "_getframe", "currentframe"}
GENERATOR_FLAG = 0x20
DEFINITIONS: WeakKeyDictionary[Any, ast.FunctionDef] = WeakKeyDictionary()


def record_definitions(tree: ast.Module, namespace: dict[str, Any], file: str) -> None:
    """Notes the source of each plain function of a script that has run. A decorator could do anything."""
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and not node.decorator_list:
            function = namespace.get(node.name)
            code = function.__code__ if type(function) is FunctionType else None
            if code and (code.co_filename, code.co_firstlineno, code.co_name) == (
                file,
                node.lineno,
                node.name,
            ):
                DEFINITIONS[function] = node


def definition_of(function: Any) -> ast.FunctionDef | None:
    return DEFINITIONS.get(function) if type(function) is FunctionType else None


def keys_read(function: Any, position: int) -> list[str] | None:
    """None if the parameter is used in any other way."""
    definition = definition_of(function)
    if not definition:
        return None
    code = function.__code__
    if position >= code.co_argcount or code.co_flags & GENERATOR_FLAG or SEE_LOCALS & set(code.co_names):
        return None
    parameter = code.co_varnames[position]
    if parameter in code.co_cellvars:
        return None
    keys: list[str] = []
    mentions = 0
    for node in ast.walk(definition):
        match node:
            case ast.Name(id=name) if name == parameter:
                mentions += 1
            case ast.Subscript(ast.Name(id=name), ast.Constant(str(key)), ast.Load()) | ast.Call(
                ast.Attribute(ast.Name(id=name), "get"), [ast.Constant(str(key)), *_]
            ) if name == parameter:
                keys.append(key)
    return keys if len(keys) == mentions else None
