"""The jobs' names, and which must wait: by `after`, by their containers and by their stacks."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace
from itertools import count, pairwise

from asc_env.errors import InputError, JobError, quote
from asc_env.files.job_table.columns import AFTER, CONTAINER, ID, Column
from asc_env.files.job_table.ends import Ends
from asc_env.files.job_table.ids import are_sizes, container_in, id_in, split_ids
from asc_env.files.job_table.rows import Row, Unusable, text_of
from asc_env.files.job_table.stacking import Move, Stack, stacked, stacks_under
from asc_env.files.job_table.table import Table
from asc_env.model.instance import Instance
from asc_env.model.job import Job


def named_and_linked(table: Table, jobs: Sequence[Job], after: Sequence[int]) -> list[Job]:
    """`jobs` with their ids, and with what the columns at `after` and their containers ask."""
    rows, moves = table.rows, _moves_by_container(table, jobs)
    ids = [_text(table, row, table.places.get(ID)) for row in rows]
    if CONTAINER in table.places and table.places.get(ID) == table.places[CONTAINER]:
        ids = [name if container_in(name) else "" for name in ids]
        taken = set(ids)
        for name, indices in moves.items():
            free = (label for number in count(1) if (label := f"{name}#{number}") not in taken)
            for index in indices:
                ids[index] = next(free)
    # A job with no id keeps the number that it has in the whole list.
    numbers = {row.number: str(index) for index, row in enumerate(table.all_rows)}
    ids = [name or numbers[row.number] for name, row in zip(ids, rows, strict=True)]
    in_table = {id_in(table.cell(row, ID)) or numbers[row.number] for row in table.all_rows}
    left_out = in_table - {id_in(table.cell(row, ID)) for row in rows} - set(ids)
    waits = _after_lists(table, after, set(ids), left_out)
    if ID not in table.places and any(waits):
        table.notices.append("there is no id column, so 'after' counts the jobs from 0")
    elsewhere = []
    for name, indices in moves.items():
        for earlier, later in pairwise(indices):
            waits[later].append(ids[earlier])
            if jobs[earlier].destination != jobs[later].origin:
                elsewhere.append(
                    f"row {rows[later].number} picks container {quote(name)} at bay "
                    f"{jobs[later].origin}, but row {rows[earlier].number}, which is done before "
                    f"it, leaves it at bay {jobs[earlier].destination}"
                )
    table.notice(elsewhere)
    return [replace(job, id=ids[i], after=waits[i]) for i, job in enumerate(jobs)]


def _text(table: Table, row: Row, place: int | None, column: Column = ID) -> str:
    if place is None:
        return ""
    with table.at(row, column, place):
        if isinstance(cell := row.cell(place), Unusable):
            raise InputError(cell.cause)
        return table.readable(id_in(cell))


def _moves_by_container(table: Table, jobs: Sequence[Job]) -> dict[str, list[int]]:
    """The jobs of each container that has several, in order of release and then of row."""
    names = [container_in(table.cell(row, CONTAINER)) for row in table.rows]
    moves, spellings = defaultdict(list), {name.casefold(): name for name in reversed(names)}
    for index in sorted(range(len(jobs)), key=lambda index: jobs[index].release):
        moves[spellings[names[index].casefold()]].append(index)
    return {name: indices for name, indices in moves.items() if name and len(indices) > 1}


def _after_lists(
    table: Table, places: Sequence[int], ids: set[str], left_out: set[str]
) -> list[list[str]]:
    known, dropped = ids | left_out, []
    lists: list[list[str]] = [[] for _ in table.rows]
    for names, row in zip(lists, table.rows, strict=True):
        for place in places:
            for name in split_ids(_text(table, row, place, AFTER), known):
                cell = table.name(row, AFTER, place)
                if name in ids:
                    names.append(name)
                elif name in left_out:
                    dropped.append(f"{cell}: {quote(name)} is left out, so nothing waits for it")
                else:
                    hint = f". Its moves are {name}#1, {name}#2 and so on" * (f"{name}#1" in ids)
                    raise InputError(f"{cell}: no job has the id {quote(name)}{hint}")
    table.notice(dropped)
    return lists


def with_stacks(
    table: Table, instance: Instance, ends: Sequence[Ends], containers: Sequence[int]
) -> Instance:
    """`instance` with the order of its stacks. The columns at `containers` may name those."""
    rows, odd_even = table.rows, bool(table.settings.odd_even_bays)
    slots = [[None if None in (e.row, e.tier) else e for e in pair] for pair in ends]
    if not any(map(any, slots)):
        if any(end.tier is not None for pair in ends for end in pair):
            table.notices.append("the tiers give no order, since no slot or column gives a row")
        if odd_even:
            table.notices.append("--odd-even-bays is not used: no slot has a row and a tier")
        return instance
    stacks = {at for pair in slots for slot in pair if slot for at in stacks_under(slot, odd_even)}
    planned = {row.number for row in rows}
    table.notice(
        [
            f"row {row.number} is left out but shares a stack with a planned job, "
            "so nothing waits for it"
            for row in table.all_rows
            if row.number not in planned
            and any(stacks.intersection(stacks_under(slot, odd_even)) for slot in table.slots(row))
        ]
    )
    if not odd_even:
        _check_numbering(table, ends, stacks)
    columns = ([container_in(row.cell(place)) for row in rows] for place in containers)
    names = next((names for names in columns if not are_sizes(names)), [""] * len(rows))
    moves = [Move(pair[0], pair[1], name) for pair, name in zip(slots, names, strict=True)]
    jobs, remarks = stacked(instance.jobs, moves, odd_even)
    for same in remarks.values():
        table.notice([f"row {rows[job].number} {cause}" for job, cause in sorted(set(same))])
    try:
        return replace(instance, jobs=jobs)
    except JobError as error:
        raise InputError(
            f"row {rows[error.index].number}: the order of the stacks {error.cause}. "
            "Check the slots of these jobs, and list them in an order that can be worked"
        ) from None


def _check_numbering(table: Table, ends: Sequence[Ends], stacks: Set[Stack]) -> None:
    """A column of sizes shows the odd and even numbering if nine slots in ten agree with it."""
    if not any((block, bay + 1, row) in stacks for block, bay, row in stacks):
        return
    for place in set(range(len(table.top.cells))) - {table.places[c] for c in table.bays}:
        sizes = [container_in(row.cell(place)) for row in table.rows]
        agree = [
            (size[0] == "2") == (end.bay % 2 == 1)
            for size, pair in zip(sizes, ends, strict=True)
            for end in pair
            if size and end.row
        ]
        if agree and are_sizes(sizes) and sum(agree) >= 0.9 * len(agree):
            table.notices.append(
                f"by {quote(text_of(table.top.cell(place)))}, short containers have odd bays and "
                "long ones even bays, but each bay is taken as a stack of its own: give "
                "--odd-even-bays if a long one covers the bays beside it"
            )
            return
