"""What a file or cell says about its functions: their parameters and types, as Lahar type expressions."""

import ast
import inspect
import types
import typing
from typing import Any

from .channel import Json
from .columns import Geometry
from .discrete import Function
from .jython import struct_text
from .modules import entry_point
from .usage import definition_of, keys_read

SIMPLE = {
    float: "floating",
    int: "integer",
    str: "text",
    bool: "boolean",
    Geometry: "geometry",
    Any: "anything",
}
GIVE_TEXT = {"str", "repr", "format", "join", "lower", "upper", "title", "strip", "replace", "capitalize"}
GIVE_BOOLEAN = {"bool", "all", "any", "isinstance", "startswith", "endswith"}


def type_text(annotation: Any, namespace: dict[str, Any]) -> str | None:
    """None if the annotation says nothing that Lahar can use."""
    if isinstance(annotation, str):
        try:
            evaluated = eval(annotation, dict(namespace))
        except Exception:
            return annotation
        return type_text(evaluated, namespace) or annotation
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    inner = [type_text(argument, namespace) for argument in arguments if argument is not type(None)]
    if origin in (types.UnionType, typing.Union):
        single = (
            "floating" if set(inner) == {"integer", "floating"} else inner[0] if len(inner) == 1 else None
        )
        return f"nullable({single})" if single and len(inner) < len(arguments) else single
    if origin is list:
        return f"list({inner[0]})" if inner and inner[0] else None
    if not isinstance(annotation, type) and annotation is not Any:
        return None
    if annotation in SIMPLE:
        return SIMPLE[annotation]
    if annotation.__module__.startswith("shapely"):
        return "geometry"
    if (
        typing.is_typeddict(annotation)
        or hasattr(annotation, "__dataclass_fields__")
        or hasattr(annotation, "_fields")
    ):
        hints = typing.get_type_hints(annotation, namespace)
        return struct_text({name: type_text(hint, namespace) or "anything" for name, hint in hints.items()})
    return None


def evident_type(node: ast.expr | None, assigned: dict[str, ast.expr]) -> str | None:
    """The type of an expression that plainly is not a number."""
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return "text"
        case ast.Constant(value=bool()) | ast.Compare() | ast.UnaryOp(op=ast.Not()):
            return "boolean"
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
            return "text" if name in GIVE_TEXT else "boolean" if name in GIVE_BOOLEAN else None
        case ast.BinOp(left=left, right=right):
            return "text" if "text" in (evident_type(left, assigned), evident_type(right, assigned)) else None
        case ast.IfExp(body=first, orelse=second) | ast.BoolOp(values=[*_, second, first]):
            return evident_type(first, assigned) or evident_type(second, assigned)
        case ast.List(elts=[item, *_]) | ast.ListComp(elt=item):
            return f"list(nullable({evident_type(item, assigned) or 'floating'}))"
        case ast.Dict(keys=[_, *_] as keys, values=values) if all(
            isinstance(key, ast.Constant) for key in keys
        ):
            kinds = [f"nullable({evident_type(value, assigned) or 'floating'})" for value in values]
            return struct_text(
                {str(ast.literal_eval(key)): kind for key, kind in zip(keys, kinds, strict=True) if key}
            )
        case ast.Name(id=name):
            return evident_type(
                assigned.get(name), {key: value for key, value in assigned.items() if key != name}
            )
    return None


def guessed_result(function: Any) -> str:
    """For a function with no annotation: a number, unless a `return` shows otherwise."""
    definition = definition_of(function)
    if not definition:
        return "floating"
    nodes = list(ast.iter_child_nodes(definition))
    assigned: dict[str, ast.expr] = {}
    for node in nodes:
        if not isinstance(node, ast.FunctionDef | ast.ClassDef):
            nodes.extend(ast.iter_child_nodes(node))
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                assigned[name] = value
            case ast.Assign(targets=[ast.Subscript(value=ast.Name(id=name), slice=key)], value=value):
                if isinstance(filled := assigned.get(name), ast.Dict):
                    assigned[name] = ast.Dict([*filled.keys, key], [*filled.values, value])
    found = (evident_type(node.value, assigned) for node in nodes if isinstance(node, ast.Return))
    return next(filter(None, found), "floating")


def describe_function(function: Any, namespace: dict[str, Any]) -> Json:
    if isinstance(function, Function):
        return {"parameters": [{"name": "x", "type": "floating"}], "returns": "nullable(floating)"}
    signature = inspect.signature(function)
    parameters = [
        {
            "name": parameter.name,
            "type": type_text(parameter.annotation, namespace),
            "optional": parameter.default is not parameter.empty,
            "byName": parameter.kind is parameter.KEYWORD_ONLY,
            "keys": keys_read(function, position),
        }
        for position, parameter in enumerate(signature.parameters.values())
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]
    declared = type_text(signature.return_annotation, namespace)
    returns = declared or f"nullable({guessed_result(function)})"
    return {
        "parameters": parameters,
        "returns": returns,
        "guessed": not declared,
        "help": inspect.getdoc(function),
    }


def describe_file(module: types.ModuleType) -> Json:
    namespace = vars(module)
    description = describe_function(entry_point(module, "function"), namespace)
    for parameter, type_ in zip(description["parameters"], namespace.get("ARGUMENT_TYPES", []), strict=False):
        parameter["type"] = str(type_)
    if "RETURN_TYPE" in namespace:
        description.update(returns=str(namespace["RETURN_TYPE"]), guessed=False)
    return {"function": description}


def describe_cell(module: types.ModuleType, inherited: dict[str, Any]) -> Json:
    """The public functions that the cell itself defines."""
    return {
        name: describe_function(value, vars(module))
        for name, value in vars(module).items()
        if not name.startswith("_")
        and value is not inherited.get(name)
        and (
            isinstance(value, Function)
            or (
                callable(value)
                and not isinstance(value, type)
                and getattr(value, "__module__", "") == module.__name__
            )
        )
    }
