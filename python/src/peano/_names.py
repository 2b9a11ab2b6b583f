"""Texts for the user's objects that are the same in the next run, as a journal needs."""

from __future__ import annotations

import dis
import functools
import inspect
import zlib
from collections.abc import Mapping
from contextlib import suppress
from enum import Enum
from numbers import Number
from pathlib import PurePath
from types import CodeType, FunctionType
from typing import Any

# Characters of an argument that a name shows. A longer one has a checksum for the rest.
LONGEST_ARGUMENT = 40
# How far lists and dicts are followed, since one may hold itself.
DEEPEST = 4


def name_of_category(category: Any) -> str:
    if isinstance(category, (str, Number, Enum)):
        text = str(category)
    elif " at 0x" in (text := str(getattr(category, "__name__", None) or repr(category))):
        text = type(category).__name__
    return text.encode(errors="backslashreplace").decode()  # a file's name may not be UTF-8


def name_of_call(fun: Any, args: tuple[Any, ...]) -> str:
    """Other arguments make another function, whose trials a journal must not be taken to have."""
    keywords: dict[str, Any] = {}
    while isinstance(fun, functools.partial):
        fun, args, keywords = fun.func, (*fun.args, *args), {**fun.keywords, **keywords}
    name = str(getattr(fun, "__name__", type(fun).__name__))
    if inspect.isfunction(fun):
        keywords = {**_constants(fun), **keywords}
        if name == "<lambda>":
            name = f"lambda#{_checksum(_instructions(fun.__code__))}"
    texts = [_argument(value) for value in args] + [f"{key}={_argument(keywords[key])}" for key in sorted(keywords)]
    return f"{name}({', '.join(texts)})" if texts else name


def _constants(fun: FunctionType) -> dict[str, Any]:
    """Returns the numbers and texts that a loop or a factory may have put into a function, but not its counters."""
    code, defaults = fun.__code__, fun.__defaults__ or ()
    found = {
        **dict(zip(reversed(code.co_varnames[: code.co_argcount]), reversed(defaults))),
        **(fun.__kwdefaults__ or {}),
    }
    if fun.__name__ == "<lambda>":
        found.update({name: fun.__globals__[name] for name in code.co_names if name in fun.__globals__})
    assigned = {step.argval for step in dis.get_instructions(code) if step.opname == "STORE_DEREF"}
    for name, cell in zip(code.co_freevars, fun.__closure__ or ()):
        with suppress(ValueError):  # the cell is empty
            found[name] = cell.cell_contents
    return {name: value for name, value in found.items() if isinstance(value, (Number, str)) and name not in assigned}


def _instructions(code: CodeType) -> str:
    """Leaves out where the code stands, and the order of a set, which differs from run to run."""
    constants = [
        _instructions(c) if isinstance(c, CodeType) else sorted(map(repr, c)) if isinstance(c, frozenset) else c
        for c in code.co_consts
    ]
    return repr((code.co_code, code.co_names, code.co_freevars, constants))


def _checksum(text: str) -> str:
    return f"{zlib.crc32(text.encode(errors='backslashreplace')):08x}"


def _argument(value: Any, depth: int = 0) -> str:
    if hasattr(value, "to_numpy") and not isinstance(value, type):  # of pandas
        value = value.to_numpy()
    if hasattr(value, "tobytes") and getattr(getattr(value, "dtype", None), "kind", "O") != "O":
        text = str(value) if value.ndim == 0 else f"array#{zlib.crc32(value.tobytes()):08x}"
    elif value is None or isinstance(value, (str, bytes, Number, Enum, PurePath)):
        text = str(value)
    elif isinstance(value, (list, tuple, Mapping)) and depth < DEEPEST:
        items = value.items() if isinstance(value, Mapping) else value
        text = f"[{', '.join(_argument(item, depth + 1) for item in items)}]"
    else:  # its repr may have an address, or a state that changes
        text = str(getattr(value, "__name__", type(value).__name__))
    return text if len(text) <= LONGEST_ARGUMENT else f"{text[:LONGEST_ARGUMENT]}#{_checksum(text)}"
