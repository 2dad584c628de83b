"""Which jobs of the previous plan the rows of a newer export are.

An id from a column of ids stays as it is. A container's name and a row's number do not: the move
`BOX1#2` is called `BOX1` once the first has left the list. Such rows are known by their moves.
"""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from asc_env.errors import InputError, quote
from asc_env.files.job_table.columns import ENDED, ID
from asc_env.files.job_table.ends import read_move
from asc_env.files.job_table.ids import container_in, id_in
from asc_env.files.job_table.rows import Row, name_rows
from asc_env.files.job_table.table import Table
from asc_env.model.instance import Instance
from asc_env.model.job import Job

_NUMBERED = re.compile(r"#[0-9]+$")
_UNKNOWN = -1  # the bay of an end that cannot be read


def rows_that_ended(table: Table, previous: Instance, left_out: Sequence[Row]) -> list[Row]:
    """Those of the rows `left_out` that may say when a job of `previous` ended."""
    rows = [row for row in left_out if table.text(row, ENDED)]
    if nameless := [row for row in rows if not id_in(table.cell(row, ID))]:
        table.notices.append(
            f"the time at which a move ended is not used in {name_rows(nameless)}: "
            "a row that is left out needs an id for that"
        )
    names = {_container(job.id) for job in previous.jobs}
    return [row for row in rows if _container(id_in(table.cell(row, ID))) in names]


def matched(
    table: Table,
    instance: Instance,
    previous: Instance,
    ended: Mapping[int, float | None],
    by_box: bool,
) -> tuple[Instance, dict[str, float | None]]:
    """`instance` with the ids of `previous`, and the times that are `ended` by those ids.

    `ended` counts `table.rows` and then `table.done`. If `by_box`, ids are containers' names.
    """
    rows = [*table.rows, *table.done]
    names = [(container_in if by_box else id_in)(table.cell(row, ID)) for row in rows]
    jobs = [*instance.jobs, *(_left_out_job(table, row) for row in table.done)]
    ids = {i: name for i, name in enumerate(names) if name and not by_box}
    taken = set(ids.values())

    def pair(key: Callable[[str, Job], Hashable], nameless: bool = False) -> None:
        old: dict[Hashable, deque[Job]] = defaultdict(deque)
        for job in sorted(previous.jobs, key=lambda job: job.release):
            if job.id not in taken and (job.id.isdigit() or not nameless):
                old[key("" if nameless else _container(job.id), job)].append(job)
        # A move that has ended is the earlier of two that are alike.
        for i in sorted(range(len(jobs)), key=lambda i: (ended.get(i) is None, jobs[i].release)):
            alike = old[key(_container(names[i]), jobs[i])]
            if i not in ids and nameless != bool(names[i]) and alike and _may_be(jobs[i], alike[0]):
                ids[i] = alike.popleft().id
                taken.add(ids[i])

    pair(lambda name, job: (name, job.origin, job.destination))
    pair(lambda name, job: (name, job.origin))
    pair(lambda name, job: (name, job.destination))
    pair(lambda _, job: (job.origin, job.destination, job.release), nameless=True)
    if nameless := [row for row, name in zip(table.rows, names, strict=False) if not name]:
        table.notices.append(
            f"no id is given in {name_rows(nameless)}, so such a row is a job of the previous plan "
            "only if its origin, destination and release are the same. If one of those has "
            "changed, the job counts as cancelled and added: give each job an id"
        )
    _check_ids(table, jobs, ids, previous)
    _name_new_jobs(ids, names[: len(instance.jobs)], instance, previous)
    new_id = {job.id: ids[i] for i, job in enumerate(instance.jobs)}
    renamed = [
        replace(job, id=new_id[job.id], after=[new_id[name] for name in job.after])
        for job in instance.jobs
    ]
    return replace(instance, jobs=renamed), _by_id(table, rows, ids, ended)


def _container(name: str) -> str:
    return _NUMBERED.sub("", name).casefold()


def _may_be(job: Job, old: Job) -> bool:
    """A move with a changed end is the same job, unless it goes on from where that one ends."""
    return job.origin != old.destination or job.destination == old.destination


def _left_out_job(table: Table, row: Row) -> Job:
    """As much as matching needs. A row that is not planned need not be complete."""
    with suppress(InputError):
        origin, destination = read_move(table, row)
        return Job(origin.bay, destination.bay)
    return Job(_UNKNOWN, _UNKNOWN)


def _check_ids(
    table: Table, jobs: Sequence[Job], ids: Mapping[int, str], previous: Instance
) -> None:
    """A column such as "No." may only count the rows, or not be the one that named the jobs."""
    if ID not in table.places:
        return
    old, rows = {job.id: job for job in previous.jobs}, [*table.rows, *table.done]
    known = {i: old[name] for i, name in ids.items() if name in old}
    heading = quote(table.text(table.top, ID))
    cure = f": if {heading} does not name jobs alike in both lists, choose with --column id=HEADING"
    if not known:
        table.notices.append(f"no row is a job of the previous plan{cure}")
    changed = [
        f"row {rows[i].number} is taken for job {quote(job.id)}, which had other ends"
        for i, job in known.items()
        if jobs[i].origin not in (job.origin, _UNKNOWN) and jobs[i].destination != job.destination
    ]
    table.notice(changed, cure)


def _name_new_jobs(
    ids: dict[int, str], names: Sequence[str], instance: Instance, previous: Instance
) -> None:
    """Each keeps its id, unless that would make it a job of the previous plan."""
    taken = {*ids.values(), *(job.id for job in previous.jobs)}
    numbers = map(str, count(len(previous.jobs)))
    for i, (name, job) in enumerate(zip(names, instance.jobs, strict=True)):
        if i not in ids:
            others = (f"{name}#{number}" for number in count(2)) if name else numbers
            ids[i] = job.id if job.id not in taken else next(n for n in others if n not in taken)
            taken.add(ids[i])


def _by_id(
    table: Table, rows: Sequence[Row], ids: Mapping[int, str], ended: Mapping[int, float | None]
) -> dict[str, float | None]:
    first: dict[str, int] = {}
    unused = []
    for i, row in enumerate(rows):
        if i not in ids and i in ended:
            unused.append(f"row {row.number} is left out, and is no move of the previous plan")
        elif i in ids and first.setdefault(ids[i], i) != i and i in ended:
            unused.append(f"row {row.number} repeats the id of row {rows[first[ids[i]]].number}")
    table.notice(unused, ", so the time at which it ended is not used")
    return {name: ended[i] for name, i in first.items() if i in ended}
