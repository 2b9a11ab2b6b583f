"""Deterministic global optimization in few calls, with proofs for formulas.

    r = peano.minimize(f, [(-5, 5), (0, 1)], max_trials=300)  # r.x, r.fun, r.nfev

This package drives the peano command, which it carries. help(peano.minimize) has the arguments, and
help(peano.Result) the result.
"""

from ._fit import Fit, fit
from ._minimize import minimize
from ._result import Result
from ._search import Request, Search
from ._variables import Categories, Integer, Real, Values

__all__ = ["Categories", "Fit", "Integer", "Real", "Request", "Result", "Search", "Values", "fit", "minimize"]
