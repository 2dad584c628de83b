"""Where each job begins and ends: at a side, in a bay, or in a slot."""

import re
from itertools import compress
from typing import Any

from asc_env.errors import InputError, quote
from asc_env.files.job_table import columns as col
from asc_env.files.job_table.numerals import is_number
from asc_env.files.job_table.rows import Row, Unusable, name_rows, text_of
from asc_env.files.job_table.slots import EXAMPLE, Slot, comparable, read_tier
from asc_env.files.job_table.table import Table, matches
from asc_env.files.job_table.words import SIDES, TYPES, plain
from asc_env.model.tiers import TIERS
from asc_env.model.values import whole_number

Ends = tuple[Slot, Slot]
_LIKE_A_SLOT = re.compile(r"(?![A-Za-z]{4,} )(?=\w.*\d)(?:.*[^\W\d]|\d+\W\d+\W\d)")
_CARRIER = ". If it names a vessel or a vehicle, give --sea or --land a pattern such as 'V-*'"


def why_incomplete(table: Table, row: Row) -> str | None:
    """The first end of `row` that is empty or names no place, as a message."""
    for column in [*table.bays, *[col.SIDE] * (col.SIDE in table.places)]:
        cell, text = table.cell(row, column), table.text(row, column)
        if table.side(cell) or (column is not col.SIDE and (is_number(cell) or table.slot(cell))):
            continue
        with table.at(row, column):
            table.readable(text)
        if isinstance(cell, Unusable) or not text:
            cause = cell.cause if isinstance(cell, Unusable) else "is empty"
        elif column is col.SIDE:
            cause = f"must be sea or land, not {quote(text)}{_CARRIER}"
        elif table.slot_format:
            cause = f"{quote(text)} does not fit --slot-format {quote(table.slot_format.text)}"
            cause += _CARRIER
        else:
            advice = "give a bay, sea or land"
            if _LIKE_A_SLOT.match(text[:100]):
                advice = f"if it is a slot, say where its bay is with --slot-format {EXAMPLE}"
            cause = f"must be a number, not {quote(text)}: {advice}{_CARRIER}"
        return f"{table.name(row, column)}: {cause}"
    return None


def read_ends(table: Table) -> list[Ends]:
    ends, settings = [read_move(table, row) for row in table.rows], table.settings
    if table.slot_format and not any(map(table.slots, table.rows)):
        table.notices.append("--slot-format is not used: no cell names a slot")
    texts = {table.text(row, c) for row in table.all_rows for c in (*table.bays, col.SIDE)}
    for flag, patterns in (("--sea", settings.sea), ("--land", settings.land)):
        for pattern in patterns:
            if not any(matches(text, pattern) for text in texts):
                table.notices.append(f"{flag} {quote(pattern)} is not used: no end fits it")
            elif slot := _slot_taken(table, pattern):
                table.notices.append(
                    f"{flag} {quote(pattern)} also fits slots such as {quote(slot)}, which are "
                    "then read as that side: narrow it if they are in this block"
                )
    return _with_rows_and_tiers(table, ends)


def _slot_taken(table: Table, pattern: str) -> str | None:
    """A slot that `pattern` turns into a side, unless only those of another block are planned."""
    texts = (table.text(row, column) for row in table.rows for column in table.bays)
    read = table.slot_format.read if table.slot_format else lambda text: None
    slots = [slot for text in texts if (slot := read(text))]
    planned = {slot.block for slot in slots if not table.side(slot.name)}
    fitting = (slot for slot in slots if matches(slot.name, pattern))
    return next((slot.name for slot in fitting if planned <= {slot.block}), None)


def read_move(table: Table, row: Row) -> Ends:
    shapes: list[Ends] = []
    if col.ORIGIN in table.places:
        shapes.append((_end(table, row, col.ORIGIN), _end(table, row, col.DESTINATION)))
    if col.BAY in table.places:
        with table.at(row, col.TYPE):
            if not (kind := TYPES.get(plain(word := table.text(row, col.TYPE)))):
                raise InputError(f"must be storage or retrieval, not {quote(table.readable(word))}")
        point, stack = _end(table, row, col.SIDE), _end(table, row, col.BAY)
        shapes.append((point, stack) if kind == "storage" else (stack, point))
    one, other = (tuple(end.bay for end in shape) for shape in (shapes[0], shapes[-1]))
    if one != other:
        raise InputError(
            f"row {row.number}: origin and destination give the move {one}, "
            f"but type, side and bay give {other}"
        )
    origin, destination = (a if a.name else b for a, b in zip(shapes[0], shapes[-1], strict=True))
    if origin.bay == destination.bay and (
        causes := [
            f"{quote(end.name)} fits --{side} {quote(pattern)}"
            for end in (origin, destination)
            for side, pattern in table.patterns_for(end.name).items()
        ]
    ):
        raise InputError(f"row {row.number} begins and ends at one side: {' and '.join(causes)}")
    return origin, destination


def _end(table: Table, row: Row, column: col.Column) -> Slot:
    cell, block = table.cell(row, column), table.block
    with table.at(row, column):
        if column is not col.BAY and (side := table.side(cell)):
            name = "" if plain(text_of(cell)) in SIDES else table.readable(text_of(cell))
            return Slot(name, 0 if side == "sea" else block.land_end)
        slot = table.slot(cell)
        value = slot.bay if slot else table.number(cell)
        low, high = (1, block.bays) if slot or column is col.BAY else (0, block.land_end)
        subject = f"the bay of {quote(table.readable(slot.name))} " if slot else ""
        try:
            bay = whole_number("bay", value, low, high)
        except InputError as error:
            hint = " (for a longer block, set bays)" * (value > high)
            raise InputError(subject + str(error).removeprefix("bay ") + hint) from None
        return slot or Slot("", bay)


def _with_rows_and_tiers(table: Table, ends: list[Ends]) -> list[Ends]:
    """Columns such as `from row` belong to one end, and `row` to the only end in a stack."""
    if not table.places.keys() & set(col.SLOT_PARTS):
        return ends
    filled, unplaced, contradictions = list[Ends](), {"tier": list[Row](), "row": []}, []
    for row, pair in zip(table.rows, ends, strict=True):
        in_stack = [0 < end.bay < table.block.land_end for end in pair]
        shared = ["" if all(in_stack) else table.text(row, c) for c in (col.ROW, col.TIER)]
        slots = list(pair)
        for i, own in enumerate(((col.FROM_ROW, col.FROM_TIER), (col.TO_ROW, col.TO_TIER))):
            texts = (table.text(row, c) or text for c, text in zip(own, shared, strict=True))
            line, tier = (text.removesuffix(".0") for text in texts)
            end, stated = slots[i], (comparable(line) or None, read_tier(tier))
            if not in_stack[i]:
                continue
            for part, value, text in zip(("row", "tier"), stated, (line, tier), strict=True):
                if value is not None and getattr(end, part) not in (None, value):
                    contradictions.append(
                        f"row {row.number} gives {quote(end.name)} the {part} {quote(text)}"
                    )
            if None in (end.row, end.tier):
                name = "-".join(filter(None, [end.name or str(end.bay), line, tier]))
                slots[i] = Slot(
                    name, end.bay, end.block, end.row or stated[0], end.tier or stated[1]
                )
        filled.append((slots[0], slots[1]))
        stacked = list(compress(slots, in_stack))
        if any(end.tier is None for end in stacked):
            unplaced["tier"].append(row)
        elif any(end.row is None for end in stacked):
            unplaced["row"].append(row)
    table.notice(contradictions, ", but the slot's own name counts")
    for part, rows in unplaced.items():
        if rows and (part == "tier" or any(end.row for pair in filled for end in pair)):
            table.notices.append(
                f"no {part} is known for an end in {name_rows(rows)}, so its stack gives no order. "
                "A move between two stacks needs from_row, from_tier, to_row and to_tier"
            )
    return filled


def tier_times(table: Table, ends: list[Ends]) -> list[dict[str, Any]]:
    """For each job, the handling times that `tier_seconds` gives it."""
    if not (step := table.settings.tier_seconds):
        return [{} for _ in ends]
    tiers = [end.tier for pair in ends for end in pair if end.tier is not None]
    if not tiers:
        table.notices.append("--tier-seconds is not used: no slot and no column gives a tier")
    elif max(tiers) > TIERS:
        table.notices.append(f"--tier-seconds adds nothing in tiers {TIERS} to {max(tiers)}")
    return [
        {
            column.field: round(table.block.handling_seconds + max(TIERS - end.tier, 0) * step, 3)
            for column, end in zip((col.PICK_SECONDS, col.DROP_SECONDS), pair, strict=True)
            if end.tier is not None
        }
        for pair in ends
    ]
