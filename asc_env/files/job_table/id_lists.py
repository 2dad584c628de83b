"""Several ids in one cell: `a; b`, with quotation marks around an id that needs them."""

import re
from collections.abc import Iterable, Set

from asc_env.files.job_table.ids import read_id
from asc_env.files.job_table.words import NOTHING, plain
from asc_env.files.table_writer import is_formula

_SEPARATORS = ",;|\t\n\r\uff0c\uff1b\u3001"
_PART = re.compile(rf'\s*+(?:"((?:[^"]|"")*+)"\s*+(?![^{_SEPARATORS}])|([^{_SEPARATORS}]++))')
_CELL_LENGTH = 32_000  # UTF-16 units; a spreadsheet cuts a cell at 32,767


def split_ids(text: str, known: Set[str]) -> list[str]:
    """The ids in `text`. The `known` ones settle whether a space or a comma is part of an id."""
    names: list[str] = []
    for quoted, bare in _PART.findall(text.strip()):
        names += [quoted.replace('""', '"')] if quoted else _bare_ids(bare, known)
    if text in known and not (names and known >= set(names)):
        return [text]
    return names


def _bare_ids(text: str, known: Set[str]) -> list[str]:
    name = read_id(text)
    if name in known:
        return [name]
    if plain(name) in NOTHING:
        return []
    return name.split() if known & set(name.split()) else [name]


def join_ids(names: Iterable[str]) -> list[str]:
    """As many cells as it takes to hold `names`."""
    cells: list[list[str]] = []
    room = 0
    for part in map(_quoted_if_needed, names):
        length = len(f"{part}; ".encode("utf-16-le")) // 2
        if length > room:
            cells.append([])
            room = _CELL_LENGTH
        cells[-1].append(part)
        room -= length
    return ["; ".join(parts) for parts in cells]


def _quoted_if_needed(name: str) -> str:
    if name == name.strip() and not is_formula(name) and set(name).isdisjoint(f"{_SEPARATORS}\"'"):
        return name
    return '"' + name.replace('"', '""') + '"'
