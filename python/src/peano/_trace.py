"""Turns a model in curve_fit's form into a formula, by calling it once with symbols.

A formula has exact derivatives and shows its linear parameters, and no row has to travel for each trial. A symbol
refuses to be a number or a condition, so a model that the trace would misread is an error. If it needs the
numbers of the data, a second call has symbols only for the parameters, and each array that meets one is a new column.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NoReturn

from ._arguments import is_bool, number, numbers

_UNTRACEABLE = TypeError, AttributeError, ValueError, IndexError
_FUNCTIONS = (
    "sqrt cbrt exp expm1 log log1p log2 log10 sin cos tan sinh cosh tanh floor ceil trunc rint sign erf erfc gamma"
)
# The formulas of NumPy's and SciPy's functions. The prefix reaches a function that has the name of a parameter.
_FORMULAS = {
    **{name: f"math.{name}({{0}})" for name in _FUNCTIONS.split()},
    **{f"arc{name}": f"math.a{name}({{0}})" for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]},
    "sign": "np.sign({0})", "rint": "np.rint({0})", "gammaln": "math.lgamma({0})",
    "add": "{0} + {1}", "subtract": "{0} - {1}", "multiply": "{0}*{1}", "divide": "{0}/{1}", "true_divide": "{0}/{1}",
    "power": "{0}^{1}", "float_power": "{0}^{1}", "negative": "-{0}", "positive": "{0}", "square": "{0}^2",
    "reciprocal": "1/{0}", "exp2": "2^{0}", "expit": "1/(1 + math.exp(-{0}))",
    "absolute": "np.abs({0})", "fabs": "np.abs({0})", "remainder": "np.mod({0}, {1})",
    "hypot": "np.hypot({0}, {1})", "arctan2": "np.arctan2({0}, {1})",
    "maximum": "np.maximum({0}, {1})", "minimum": "np.minimum({0}, {1})",
    "radians": "{0}*math.pi/180", "deg2rad": "{0}*math.pi/180", "degrees": "{0}*180/math.pi", "rad2deg": "{0}*180/math.pi",
    "less": "({0} < {1})", "less_equal": "({0} <= {1})", "greater": "({0} > {1})", "greater_equal": "({0} >= {1})",
    "equal": "({0} == {1})", "not_equal": "({0} != {1})",
    "logical_and": "({0} and {1})", "logical_or": "({0} or {1})", "logical_not": "(not {0})",
    "where": "np.where({0}, {1}, {2})", "clip": "np.clip({0}, {1}, {2})", "ones_like": "1", "zeros_like": "0",
}  # fmt: skip


def _operator(name: str, reflected: bool = False) -> Callable[..., Any]:
    def method(self: Symbol, *others: Any) -> Symbol:
        return self._formula.apply(name, (*others, self) if reflected else (self, *others))

    return method


class Formula:
    """The lines so far, and the columns that a model has computed from the data."""

    def __init__(self, rows: int | None = None) -> None:
        self.lines: list[str] = []
        self.columns: dict[str, list[float]] = {}
        self._rows = rows  # None if arrays are refused

    def apply(self, function: str, operands: tuple[Any, ...]) -> Rows:
        if function not in _FORMULAS:
            raise TypeError(f"formulas have no {function}")
        if len(operands) < _FORMULAS[function].count("{"):
            raise TypeError(f"formulas have no {function} of {len(operands)} arguments")
        name = f"step_{len(self.lines)}_"
        self.lines.append(f"{name} = {_FORMULAS[function].format(*map(self.operand, operands))}")
        return Rows(name, self)

    def operand(self, operand: Any) -> str:
        if isinstance(operand, Symbol):
            return operand._name
        if getattr(operand, "size", 1) == 1:
            if not math.isfinite(value := number(operand, "a constant")):
                raise TypeError(f"formulas have no constant {value}")
            return f"({value!r})"
        if operand.shape != (self._rows,) or operand.dtype.kind not in "biuf":
            raise TypeError("it uses an array that does not have one number for each row")
        values = numbers(operand, "an array")
        if not all(map(math.isfinite, values)):
            raise TypeError("it uses an array that is not finite")
        same = (name for name, column in self.columns.items() if column == values)
        name = next(same, f"column_{len(self.columns)}_")
        self.columns[name] = values
        return f"({name} != 0)" if is_bool(operand) else name


class Symbol:
    """A parameter. It may stand in an array of objects, as in np.polyval."""

    def __init__(self, name: str, formula: Formula) -> None:
        self._name, self._formula = name, formula

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Symbol:
        in_place = list(options) == ["out"] and options["out"][0] is operands[0]  # y += …, which binds y anew
        if method != "__call__" or options and not in_place:
            raise TypeError(f"formulas have no {ufunc.__name__} over all rows, or with options")
        return self._formula.apply(ufunc.__name__, operands)

    def __array_function__(self, function: Any, types: Any, operands: tuple[Any, ...], options: Any) -> Symbol:
        if options:
            raise TypeError(f"formulas have no {function.__name__} with options")
        return self._formula.apply(function.__name__, operands)

    def _refuse(self, *args: Any, **options: Any) -> NoReturn:
        raise TypeError("it needs the number of a parameter, as math.exp, np.asarray and `if` do")

    __bool__ = __float__ = __index__ = __len__ = __iter__ = __getitem__ = _refuse
    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)
    __mod__, __rmod__ = _operator("remainder"), _operator("remainder", True)
    __neg__, __pos__, __abs__ = _operator("negative"), _operator("positive"), _operator("absolute")
    __lt__, __le__ = _operator("less"), _operator("less_equal")
    __gt__, __ge__ = _operator("greater"), _operator("greater_equal")
    __eq__, __ne__ = _operator("equal"), _operator("not_equal")
    __and__, __or__, __invert__ = _operator("logical_and"), _operator("logical_or"), _operator("logical_not")


class Rows(Symbol):
    """A column or a named value. NumPy must not take it for one object, whose mean would be itself."""

    __array__ = Symbol._refuse


def trace(
    model: Callable[..., Any], xdata: Any, predictors: list[str], stacked: bool, parameters: list[str], response: str
) -> tuple[str, dict[str, list[float]]]:
    """Returns the text, and its columns beside the predictors. With stacked, the model takes a sequence of those."""

    def call(formula: Formula, x: Any) -> tuple[str, dict[str, list[float]]]:
        value = formula.operand(model(x, *(Symbol(name, formula) for name in parameters)))
        return "\n".join([*formula.lines, f"{response} = {value}"]), formula.columns

    try:
        try:
            formula = Formula()
            columns = tuple(Rows(name, formula) for name in predictors)
            return call(formula, columns if stacked else columns[0])
        except _UNTRACEABLE:
            if not hasattr(xdata, "shape"):  # without NumPy
                raise
        return call(Formula(xdata.shape[-1]), xdata.copy())
    except _UNTRACEABLE as error:
        raise TypeError(
            f"the model cannot be turned into a formula: {error}. Use its parameters only with operators and NumPy's "
            "elementwise functions, such as np.exp and np.where, or write it as a text such as 'y = a*exp(-k*t)'. "
            "For any other model, give its sum of squares to peano.minimize"
        ) from error
