"""Stand-ins for the function classes in nz.org.riskscape.engine.function."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

Formula = Callable[[float], Any]


class Function:
    """Called as Python does, or with Java's `call`, which also takes its arguments in one list."""

    def __init__(self, formula: Callable[..., Any]) -> None:
        self.formula = formula

    def __call__(self, *arguments: Any) -> Any:
        return self.formula(*arguments)

    def call(self, *arguments: Any) -> Any:
        packed = len(arguments) == 1 and isinstance(arguments[0], list | tuple)
        return self.formula(*(arguments[0] if packed else arguments))


class Maths:
    @staticmethod
    def newPolynomial(*coefficients: Any) -> Function:
        """The coefficients run from the constant term up."""
        descending = list(
            coefficients[0] if len(coefficients) == 1 and isinstance(coefficients[0], list) else coefficients
        )[::-1]

        def polynomial(x: float) -> float:
            total = 0.0
            for coefficient in descending:
                total = total * x + coefficient
            return total

        return Function(polynomial)

    @staticmethod
    def newConstant(value: float) -> Function:
        return Function(lambda _: value)


class Piece(NamedTuple):
    start: float
    end: float
    formula: Formula


def line_between(before: Piece, after: Piece) -> Piece:
    def line(x: float) -> float:
        low: float = before.formula(before.end)
        high: float = after.formula(after.start)
        return low + (high - low) * (x - before.end) / (after.start - before.end)

    return Piece(before.end, after.start, line)


class Builder:
    def __init__(self) -> None:
        self.pieces: list[Piece] = []
        self.interpolates = False
        self.closes = True

    def addFunction(self, start: float, end: float, function: Formula) -> "Builder":
        if not start <= end:
            raise ValueError(f"the range {start} to {end} ends before it starts")
        if not callable(function):
            raise TypeError(f"addFunction() needs a function, not {function!r}")
        self.pieces.append(Piece(start, end, function))
        return self

    def addConstant(self, start: float, end: float, value: float) -> "Builder":
        return self.addFunction(start, end, Maths.newConstant(value))

    def addPoint(self, x: float, y: float) -> "Builder":
        return self.addConstant(x, x, y)

    def withLinearInterpolation(self) -> "Builder":
        self.interpolates = True
        return self

    def withoutUpperBoundClosing(self) -> "Builder":
        self.closes = False
        return self

    def build(self) -> Function:
        pieces = sorted(self.pieces, key=lambda piece: piece[:2])
        for before, after in pairwise(list(pieces)):
            if after.start < before.end or after.start == before.start:
                raise ValueError(
                    f"the ranges {before.start} to {before.end} and {after.start} to {after.end} overlap"
                )
            if self.interpolates and before.end < after.start:
                pieces.append(line_between(before, after))
        pieces.sort(key=lambda piece: piece[:2])
        starts = [piece.start for piece in pieces]
        closes = self.closes

        def discrete(x: float) -> Any:
            at = bisect_right(starts, x) - 1
            if at < 0:
                return None
            start, end, formula = pieces[at]
            return formula(x) if x < end or (x == end and (closes or start == end)) else None

        return Function(discrete)


class DiscreteFunction:
    builder = Builder
