"""Strict JSON in, readable JSON out."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from asc_env.errors import InputError, quote
from asc_env.files.access import naming, read_bytes
from asc_env.files.atomic import StrPath, write_atomically
from asc_env.files.decoding import ASK_FOR_UTF8, decode
from asc_env.files.job_table import CHINESE_WORDS

MAX_NESTING = 32
MAX_VALUES = 2_000_000
MAX_NUMBER_LENGTH = 100
_LINE_WIDTH = 100

_TOKEN = re.compile(
    r"""(?P<text>"(?:[^"\\]++|\\.)*+"?)(?P<key>\s*+:)?
    | (?P<open>[\[{]) | (?P<close>[\]}])
    | (?P<number>NaN|-?Infinity|-?[0-9]++(?:\.[0-9]++)?(?:[eE][+-]?[0-9]++)?)""",
    re.VERBOSE,
)


def read_json(path: StrPath, *, encoding: str | None = None, remedy: str = ASK_FOR_UTF8) -> Any:
    """The value in a JSON file. Repeated keys, NaN and infinities are refused.

    `remedy` is the advice for an unknown code page, since few callers let users name one.
    """
    with naming(path):
        text, known = decode(read_bytes(path), encoding, CHINESE_WORDS)
        if not known:
            raise InputError(f"it is not UTF-8: {remedy}")
        if text.count(",") > MAX_VALUES:
            raise InputError(f"there are more values than the limit of {MAX_VALUES:,}")
        try:
            return strict_json(text)
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}, {fault_in_line(error)}") from None


def strict_json(text: str) -> Any:
    _screen(text)
    return json.loads(text)


def fault_in_line(error: json.JSONDecodeError) -> str:
    return f"column {error.colno}: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"


def _screen(text: str) -> None:
    """Find what `json.loads` would let through, or report without a position."""
    keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        fault = None
        if token.lastgroup == "open":
            keys.append(set())
            if len(keys) > MAX_NESTING:
                fault = f"nested more than {MAX_NESTING} levels deep"
        elif token.lastgroup == "close":
            del keys[-1:]
        elif token.lastgroup == "key" and keys:
            key = _unescaped(token["text"])
            if key in keys[-1]:
                fault = f"the key {quote(key)} is repeated"
            keys[-1].add(key)
        elif token.lastgroup == "number":
            if len(token[0]) > MAX_NUMBER_LENGTH:
                fault = f"a number is longer than {MAX_NUMBER_LENGTH} digits"
            elif not math.isfinite(float(token[0])):
                fault = f"the value {token[0]} is not a finite number"
        if fault:
            raise json.JSONDecodeError(fault, text, token.start())


def _unescaped(literal: str) -> str:
    try:
        return str(json.loads(literal)) if "\\" in literal else literal[1:-1]
    except json.JSONDecodeError:
        return literal  # the parser reports it, at its place in the file


def write_json(path: StrPath, data: Any) -> None:
    # A lone surrogate has no UTF-8 form, and its Python escape is also its JSON one.
    write_atomically(path, (to_json(data) + "\n").encode(errors="backslashreplace"))


def to_json(data: Any) -> str:
    """Indented JSON with one line for each record of a list, and no final newline."""
    try:
        return _layout(data, "")
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot write JSON: {error}") from None


def _layout(data: Any, indent: str, in_list: bool = False) -> str:
    inner = indent + "  "
    if isinstance(data, Mapping) and data:
        if indent and not any(map(_holds_records, data.values())):
            line = _line(data)
            if in_list or len(line) <= _LINE_WIDTH:
                return line
        lines = [f"{inner}{_line(str(key))}: {_layout(item, inner)}" for key, item in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(data, list | tuple) and any(isinstance(i, Mapping | list | tuple) for i in data):
        lines = [inner + _layout(item, inner, in_list=True) for item in data]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return _line(data)


def _holds_records(data: Any) -> bool:
    if isinstance(data, list | tuple):
        return any(isinstance(item, Mapping) for item in data)
    return isinstance(data, Mapping) and any(map(_holds_records, data.values()))


def _line(data: Any) -> str:
    return json.dumps(data, ensure_ascii=False, allow_nan=False, default=_built_in)


def _built_in(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"{quote(value)} is not a JSON value")
