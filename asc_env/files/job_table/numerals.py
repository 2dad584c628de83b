"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Iterable, Set
from functools import lru_cache

from asc_env.errors import InputError, quote
from asc_env.files.job_table.rows import Cell, Unusable

_MAX_LENGTH = 40
_NUMERALS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{grouping} '\u2019][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?(?<=[0-9{mark}])(?:[eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, grouping in (".,", ",.")
}


@lru_cache(maxsize=1_000)
def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes it a number."""
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-").removeprefix("'")
    if len(text) > _MAX_LENGTH or not re.match(r"[+-]?[.,]?[0-9]", text):
        return {}
    return {
        mark: float(re.sub(rf"[^0-9eE+\-{mark}]", "", text).replace(",", "."))
        for mark, numeral in _NUMERALS.items()
        if numeral.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else not isinstance(cell, Unusable)


def decimal_marks(cells: Iterable[Cell]) -> frozenset[str]:
    """The marks that some cell proves to be decimal ones, as `2,5` does and `2,500` does not."""
    found = (readings(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit())
    return frozenset(mark for values in found if len(values) == 1 for mark in values)


def read_number(text: str, proven: Set[str], usual: str | None) -> float:
    """The value of `text`, given the table's `proven` marks and the `usual` one for its format."""
    values = readings(text)
    if not values:
        raise InputError(f"must be a number, not {quote(text.strip())}")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if len(proven) == 1:
        return values[next(iter(proven))]
    if usual and usual in text and not proven:
        return values[usual]
    small, large = sorted(values.values(), key=abs)
    raise InputError(
        f"{quote(text.strip())} could be {small:g} or {large:g}: write {small:.4f} or {large:g}"
    )
