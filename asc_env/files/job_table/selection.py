"""Which rows are planned: no totals, those that the user picks, and those of one block."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from asc_env.errors import InputError, counted, quote
from asc_env.files.access import naming
from asc_env.files.job_table.ends import why_incomplete
from asc_env.files.job_table.header import find_heading, require_heading
from asc_env.files.job_table.numerals import is_number, readings
from asc_env.files.job_table.rows import Row, is_empty, name_rows, text_of
from asc_env.files.job_table.slots import comparable
from asc_env.files.job_table.table import Table
from asc_env.files.job_table.words import BLOCKS, NOTHING, TOTAL_LABEL, plain, says_total

NO_SLOT_IS_CHOSEN = "asc-env does not choose slots"
_MAX_NAMED = 10


class LeftOut(NamedTuple):
    filtered: list[Row]
    totals: list[Row]
    incomplete: list[Row]
    of_this_block: list[Row]  # those filtered out or incomplete that no filter puts in another


class _Condition(NamedTuple):
    heading: str
    place: int | None  # `None` stands for the blocks in the slots' names
    wanted: set[str]


def select_rows(table: Table) -> LeftOut:
    """Narrows `table.rows`."""
    totals, only, except_ = _filter(table)
    filtered = _without(table.all_rows, table.rows + totals)
    for row in table.rows:
        if says_total(label := _first_text(row)):
            raise InputError(
                f"row {row.number} starts with {quote(label)}: delete it if it is a total, "
                "or rename the job"
            )
    incomplete = [row for row in table.rows if why_incomplete(table, row)]
    if incomplete and not (table.settings.skip_incomplete and len(incomplete) < len(table.rows)):
        advice = f"--skip-incomplete leaves out {counted(len(incomplete), 'row')} with such an end"
        if len(incomplete) == len(table.rows):
            advice = "--skip-incomplete leaves no jobs here"
        cause = why_incomplete(table, incomplete[0])
        raise InputError(f"{cause}. {NO_SLOT_IS_CHOSEN}, and {advice}")
    table.rows = _without(table.rows, incomplete)
    _require_one_block(table, {v for c in only if plain(c.heading) in BLOCKS for v in c.wanted})
    here = [row for row in filtered + incomplete if not _is_elsewhere(table, row, only, except_)]
    return LeftOut(filtered, totals, incomplete, here)


def distinct_values(table: Table, heading: str) -> tuple[list[str], list[Row]]:
    """The values under `heading` in the rows that the filters keep, and the rows with none."""
    _, only, _ = _filter(table)
    place = _place_of(table, heading, "--each")
    spellings: dict[str, str] = {}
    for row in table.rows:
        for value in sorted(_values(table, row, place) - {""}):
            if all(value in condition.wanted for condition in only if condition.place == place):
                text = value if place is None else text_of(row.cell(place))
                with naming(f"row {row.number}, under {quote(heading)}"):
                    spellings.setdefault(value, table.readable(text))
    if not spellings:
        raise InputError(f"--each finds no value under {quote(heading)}")
    in_order = sorted(spellings, key=lambda v: re.sub("[0-9]+", lambda n: n[0].zfill(20), v))
    blank = [row for row in table.rows if not any(_values(table, row, place))]
    return [spellings[value] for value in in_order], blank


def rows_with(table: Table, flag: str, heading: str, values: str) -> list[Row]:
    """The planned rows that `--only HEADING=VALUES` would keep."""
    [(_, place, wanted)] = _conditions(table, flag, {heading: [values]})
    return [row for row in table.rows if wanted & _values(table, row, place)]


def _filter(table: Table) -> tuple[list[Row], list[_Condition], list[_Condition]]:
    """Narrows `table.rows`, and gives the totals and the conditions of the two filters."""
    totals = _totals(table)
    rows = table.rows = _without(table.rows, totals)
    only = _conditions(table, "--only", table.settings.only)
    except_ = _conditions(table, "--except", table.settings.except_)
    for _, place, unwanted in except_:
        table.rows = [row for row in table.rows if not unwanted & _values(table, row, place)]
    _pick(table, only)
    if rows and not table.rows:
        raise InputError("no row meets all the conditions of --only and --except")
    return totals, only, except_


def _is_elsewhere(
    table: Table, row: Row, only: list[_Condition], except_: list[_Condition]
) -> bool:
    return any(
        plain(heading) in BLOCKS and bool(named & _values(table, row, place)) != must_fit
        for conditions, must_fit in ((only, True), (except_, False))
        for heading, place, named in conditions
    )


def _place_of(table: Table, heading: str, flag: str) -> int | None:
    in_slots = (_values(table, row, None) for row in table.rows)
    if find_heading(table.top, heading) is None and plain(heading) in BLOCKS and any(in_slots):
        return None
    return require_heading(table.top, heading, flag)


def _without(rows: list[Row], others: list[Row]) -> list[Row]:
    numbers = {row.number for row in others}
    return [row for row in rows if row.number not in numbers]


def _first_text(row: Row) -> str:
    first = next(cell for cell in row.cells if not is_empty(cell))
    return first if isinstance(first, str) else ""


def _totals(table: Table) -> list[Row]:
    """Rows that call themselves totals, and have no move, or the sums or counts of those above."""
    totals: list[Row] = []
    jobs, section = list[Row](), list[Row]()

    def bays(rows: list[Row]) -> list[float]:  # a spreadsheet's sum skips the words sea and land
        cells = ([table.text(row, column) for row in rows] for column in table.bays)
        return [sum(min(readings(text).values(), default=0) for text in texts) for texts in cells]

    for row in table.rows:
        cells = [table.cell(row, column) for column in table.bays]
        label, has_end = _first_text(row)[:100], any(map(table.side, cells)) or table.slots(row)
        is_total = TOTAL_LABEL.search(label) and not (has_end or label.startswith("'"))
        if is_total and all(map(is_number, cells)):
            # The sum of one row may be the same move once more.
            least = 1 if row is table.rows[-1] and says_total(label) else 2
            is_total = any(
                len(of) >= least and bays([row]) in (bays(of), [len(of)] * len(cells))
                for of in (section, jobs)
            )
        if is_total:
            totals.append(row)
            section = []
        else:
            jobs.append(row)
            section.append(row)
    return totals


def _values(table: Table, row: Row, place: int | None) -> set[str]:
    if place is None:
        return {slot.block for slot in table.slots(row) if slot.block}
    return {comparable(text_of(row.cell(place)))}


def _conditions(table: Table, flag: str, given: Mapping[str, Sequence[str]]) -> list[_Condition]:
    by_place: dict[int | None, tuple[str, list[str]]] = {}
    for name, values in given.items():
        for value in values:
            heading, value = _divided(table.top, name, value)
            by_place.setdefault(_place_of(table, heading, flag), (heading, []))[1].append(value)
    conditions = []
    for place, (heading, texts) in by_place.items():
        present = {value for row in table.rows for value in _values(table, row, place)}
        # A comma separates values, unless some cell has it too.
        parts = [p for v in texts for p in ([v] if comparable(v) in present else v.split(","))]
        if missing := [part for part in parts if comparable(part) not in present]:
            fault = f"no row has {_some(missing)} under {quote(heading)}"
            if flag == "--only" and table.rows and len(missing) == len(parts):
                raise InputError(f"--only leaves no jobs: {fault}, which holds {_some(present)}")
            table.notices.append(f"{flag}: {fault}")
        conditions.append(_Condition(heading, place, set(map(comparable, parts))))
        table.also_used |= set() if place is None else {place}
    return conditions


def _divided(top: Row, heading: str, value: str) -> tuple[str, str]:
    """A flag is cut at its first equals sign, which may be part of the heading."""
    longer, rest = heading, value
    while find_heading(top, longer) is None:
        more, equals, rest = rest.partition("=")
        if not equals:
            return heading, value
        longer += f"={more}"
    return longer, rest


def _pick(table: Table, only: list[_Condition]) -> None:
    """Keeps the rows that meet `only`, and names the others that may have been meant."""
    rows = table.rows

    def meets(row: Row, condition: _Condition) -> bool:
        if values := _values(table, row, condition.place):
            return bool(values & condition.wanted)
        # With no slot yet it may be this block's work, so it is listed as incomplete.
        return bool(table.settings.skip_incomplete and why_incomplete(table, row))

    unmet = [[condition for condition in only if not meets(row, condition)] for row in rows]
    table.rows = [row for row, conditions in zip(rows, unmet, strict=True) if not conditions]
    for condition in only:
        heading, place, wanted = condition
        others = [row for row, failed in zip(rows, unmet, strict=True) if failed == [condition]]
        if blank := [row for row in others if not any(_values(table, row, place))]:
            cause = "no slot is named" if place is None else f"{quote(heading)} is empty"
            cure = f": add --only {quote(f'{heading}=')} to plan them all" * (place is not None)
            table.notices.append(f"--only leaves out {name_rows(blank)}, where {cause}{cure}")
        if plain(heading) in BLOCKS and (
            inside := [row for row in others if wanted & _values(table, row, None)]
        ):
            table.notices.append(
                f"--only leaves out {name_rows(inside)}, with a slot in block {_some(wanted)} but "
                f"another value under {quote(heading)}, so the plan lacks that work"
            )


def _require_one_block(table: Table, asked: set[str]) -> None:
    blocks = {block for row in table.rows for block in _values(table, row, None)}
    for row in table.rows if len(blocks) > 1 and asked else ():
        own = _values(table, row, None)
        if len(own) > 1:
            other = quote(f"{min(own - asked or own)}*")
            raise InputError(
                f"row {row.number} moves a container between the blocks {_some(own)}: say at "
                f"which side it passes, with --sea {other} or --land {other}"
            )
        if asked & blocks and own - asked:
            raise InputError(
                f"row {row.number} has a slot in block {_some(own)}, "
                f"but its own column says {_some(asked)}"
            )
    if len(blocks) > 1:
        raise InputError(
            f"the slots are in the blocks {_some(blocks)}, and a plan is for one block: "
            f"choose it with --only block={min(blocks)}"
        )
    for place, heading in enumerate(map(text_of, table.top.cells)):
        if plain(heading) in BLOCKS:
            named = {block for row in table.rows for block in _values(table, row, place)}
            if len(named := {block for block in named if plain(block) not in NOTHING}) > 1:
                advice = f": choose one with --only {quote(f'{heading}={min(named)}')}"
                table.notices.append(
                    f"{quote(heading)} names the blocks {_some(named)}, which are planned as "
                    f"one{advice * (place not in table.also_used)}"
                )
                table.also_used.add(place)


def _some(values: Iterable[str]) -> str:
    names = [quote(value) for value in sorted(values)]
    return ", ".join(names[:_MAX_NAMED]) + ", ..." * (len(names) > _MAX_NAMED)
