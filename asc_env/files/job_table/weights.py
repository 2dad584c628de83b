"""How much each job counts: by a column of weights, or by rules such as `Kind=LOAD:5`."""

import re

from asc_env.errors import InputError, quote
from asc_env.files.job_table.columns import WEIGHT
from asc_env.files.job_table.rows import Row
from asc_env.files.job_table.selection import rows_with
from asc_env.files.job_table.table import Table
from asc_env.files.job_table.words import NOTHING, plain
from asc_env.model.job import MAX_WEIGHT

_MASS = re.compile(r"(?<![a-z])(?:kgs?|t|mt|tons?|tonnes?|lbs?)(?![a-z])|[吨噸]|公斤|千克", re.I)
_NO_MASS = (
    f"a job's weight is how much it counts, as a whole number from 1 to {MAX_WEIGHT:,}, and not "
    "its kilograms or tonnes. Give weights by a rule, such as --weight Kind=LOAD:5"
)


def read_weights(table: Table) -> list[int]:
    """A row's own weight wins, and then the greatest that a rule gives it."""
    if _MASS.search(heading := table.text(table.top, WEIGHT)):
        raise InputError(f"{table.name(table.top, WEIGHT)}: {quote(heading)} is a mass: {_NO_MASS}")
    by_rule: dict[int, set[int]] = {row.number: set() for row in table.rows}
    for heading, weights in table.settings.weight.items():
        for value, weight in weights.items():
            for row in rows_with(table, "--weight", heading, value):
                by_rule[row.number].add(weight)
    own = {row.number: _own_weight(table, row) for row in table.rows}
    table.notice(
        [
            f"row {number} gets the weights {' and '.join(map(str, sorted(weights)))} from --weight"
            for number, weights in by_rule.items()
            if len(weights) > 1 and not own[number]
        ],
        ", and the greatest counts",
    )
    overruled = [n for n, weights in by_rule.items() if own[n] and weights - {own[n]}]
    table.notice([f"row {n} has a weight of its own" for n in overruled], ", which beats --weight")
    return [own[number] or max(weights, default=1) for number, weights in by_rule.items()]


def _own_weight(table: Table, row: Row) -> int | None:
    if isinstance(cell := table.cell(row, WEIGHT), str) and plain(cell) in NOTHING:
        return None
    with table.at(row, WEIGHT):
        text = table.text(row, WEIGHT)
        # 24.000 is 24 with one decimal mark, and 24 tonnes in kilograms with the other.
        is_mass = _MASS.search(text) or re.search(r"[.,][0-9]{3}$", text)
        value = 0 if is_mass else table.number(cell)
        if not (isinstance(value, int) and 1 <= value <= MAX_WEIGHT):
            raise InputError(f"{quote(text)} is no weight: {_NO_MASS}")
        return value
