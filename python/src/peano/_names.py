"""Texts for the user's objects that are the same in the next run, as a journal needs."""

from __future__ import annotations

import functools
import zlib
from collections.abc import Mapping
from enum import Enum
from numbers import Number
from pathlib import PurePath
from typing import Any

# Characters of an argument that a name shows. A longer one has a checksum for the rest.
LONGEST_ARGUMENT = 40
# How far lists and dicts are followed, since one may hold itself.
DEEPEST = 4


def name_of_category(category: Any) -> str:
    if isinstance(category, (str, Number, Enum)):
        return str(category)
    text = str(getattr(category, "__name__", None) or repr(category))
    return type(category).__name__ if " at 0x" in text else text


def name_of_call(fun: Any, args: tuple[Any, ...]) -> str:
    """Other arguments make another function, whose trials a journal must not be taken to have."""
    keywords: dict[str, Any] = {}
    while isinstance(fun, functools.partial):
        fun, args, keywords = fun.func, (*fun.args, *args), {**fun.keywords, **keywords}
    name = str(getattr(fun, "__name__", type(fun).__name__))
    texts = [_argument(value) for value in args] + [f"{key}={_argument(keywords[key])}" for key in sorted(keywords)]
    return f"{name}({', '.join(texts)})" if texts else name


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
    if len(text) <= LONGEST_ARGUMENT:
        return text
    return f"{text[:LONGEST_ARGUMENT]}#{zlib.crc32(text.encode(errors='backslashreplace')):08x}"
