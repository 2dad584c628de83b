"""Ids and containers' names in cells, and the marks that keep them as they were typed.

An apostrophe protects an id that a spreadsheet or the reader would change. In a list such as
`a; b`, quotation marks go around an id that holds a separator.
"""

import re
from collections.abc import Iterable, Set

from asc_env.files.job_table.rows import Cell, Unusable, text_of
from asc_env.files.job_table.words import NOTHING, plain, says_total
from asc_env.files.table_writer import is_formula

_SEPARATORS = ",;|\t\n\r\uff0c\uff1b\u3001"
_PART = re.compile(rf'\s*+(?:"((?:[^"]|"")*+)"\s*+(?![^{_SEPARATORS}])|([^{_SEPARATORS}]++))')
_CELL_LENGTH = 32_000  # UTF-16 units; a spreadsheet cuts a cell at 32,767
# 40HC, 20 ft, or an ISO code such as 45G1
_SIZE = re.compile(r"(?:20|40|45)(?:['\u2019]|ft|英?尺)?(?:[a-z]{2})?|[24l][0-9][bghprtuv][0-9]")


def id_in(cell: Cell) -> str:
    return read_id(cell if isinstance(cell, str) else text_of(cell))


def container_in(cell: Cell) -> str:
    """Empty for a placeholder. It is only compared with others, so any code page will do."""
    return "" if isinstance(cell, Unusable) or plain(name := id_in(cell)) in NOTHING else name


def are_sizes(names: Iterable[str]) -> bool:
    return all(_SIZE.fullmatch(plain(name.removesuffix(".0"))) for name in names if name)


def protect_id(name: str) -> str:
    """An id as `read_id` needs it. Formulas are left to the writer: xlsx needs no apostrophe."""
    return f"'{name}" if _needs_apostrophe(name) and not _is_bare_formula(name) else name


def read_id(text: str) -> str:
    if text.startswith("'") and _needs_apostrophe(text[1:]):
        return text[1:]
    forced_text = re.fullmatch(r'="([0-9]+)"', text.strip())  # how exports keep leading zeros
    return forced_text[1] if forced_text else text.strip()


def _needs_apostrophe(name: str) -> bool:
    bare = name.lstrip("'")
    return is_formula(bare) or bare != bare.strip() or says_total(bare)


def _is_bare_formula(name: str) -> bool:
    return is_formula(name) and name == name.strip() and '"' not in name and not says_total(name)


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
