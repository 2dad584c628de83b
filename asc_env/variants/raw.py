"""The raw observation: the problem and the state, in bays and seconds, with no features."""

from collections import namedtuple
from typing import Any, NamedTuple

from asc_env.kernel.jit import Array, inlined, kernel, template
from asc_env.kernel.readiness import holds_vehicle
from asc_env.kernel.timing import takes_over
from asc_env.kernel.yard import DONE, NEVER, Yard, followers
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.variants.episode import Batch, Episode, episode_at, yard_in

NONE = -1  # in any column, and in every column of a row that is not used
HIGHEST = 1e12  # no time of a valid instance comes near it

ACTION_COLUMNS = ("job", "crane", "bay")
CRANE_COLUMNS = ("bay", "clock")
_Job = namedtuple(
    "_Job",
    "index origin destination release due pick_seconds drop_seconds stage bay ready blocked",
)
_FIRST_AFTER, _AFTERS = len(_Job._fields), 4
JOB_COLUMNS = (*_Job._fields, *(f"after_{place + 1}" for place in range(_AFTERS)))
_Block = namedtuple(
    "_Block",
    "bays handshake_bay seconds_per_bay handling_seconds safety_bays handshake_capacity relay "
    "objective now jobs_not_shown",
)
BLOCK_COLUMNS = _Block._fields
_PLACES = _OUTAGES = 4  # that a crane's row shows
_PLAIN = {
    "actions": ACTION_COLUMNS,
    "cranes": CRANE_COLUMNS,
    "jobs": JOB_COLUMNS,
    "block": BLOCK_COLUMNS,
}
# The columns of each table, by the option `observation`.
COLUMNS = {
    "raw": _PLAIN,
    "raw-full": {
        "actions": ACTION_COLUMNS,
        "cranes": (
            *CRANE_COLUMNS,
            "buffer_places",
            *(f"place_{place + 1}" for place in range(_PLACES)),
            *(f"outage_{end}_{n + 1}" for n in range(_OUTAGES) for end in ("start", "end")),
        ),
        "jobs": (*JOB_COLUMNS, "collect", "weight", "holds_vehicle"),
        "block": (*BLOCK_COLUMNS, "acceleration_seconds"),
    },
}
_CRANE_WIDTH, _JOB_WIDTH, _BLOCK_WIDTH = len(CRANE_COLUMNS), len(JOB_COLUMNS), len(BLOCK_COLUMNS)
_HIDDEN, _NEEDED = -1, -2  # in place of a job's row


class RawView(NamedTuple):
    """A batch of raw observations. Its tables start as `NONE`."""

    actions: Array
    cranes: Array
    action_mask: Array
    jobs: Array
    block: Array


@template
def name_batch(batch: Batch, views: RawView, name: Any) -> None:
    """Write each open action's job, as an index of the yard, its crane and its bay."""
    for index in range(len(views.actions)):
        episode = episode_at(batch, index)
        for action in range(views.action_mask.shape[1]):
            if views.action_mask[index, action]:
                _write(views.actions[index, action], name(episode, action))


@inlined
def next_subtask(episode: Episode, index: int) -> tuple[int, int, int]:
    job = episode.yard.jobs[index]
    return index, job.crane, job.target


@kernel
def name_jobs(batch: Batch, views: RawView) -> None:
    """For a variant whose action j dispatches job j."""
    name_batch(batch, views, next_subtask)


@kernel
def fill_tables(yards: Yard, known: Array, nows: Array, rows: Array, views: RawView) -> None:
    """Show each yard's first `known` jobs, and let the actions name them by their rows.

    Where there is a present in `nows`, finished jobs are left out. `rows` is scratch space.
    """
    for index in range(len(known)):
        yard, actions, jobs = yard_in(yards, index), views.actions[index], views.jobs[index]
        own_rows, now = rows[: known[index]], nows[index]
        not_shown = _share_out_rows(yard, actions, len(jobs), now == NONE, own_rows)
        _write_jobs(yard, own_rows, jobs)
        for action in actions:
            if action[0] != NONE:
                action[0] = own_rows[int(action[0])]
        for crane in range(2):
            state = yard.cranes[crane]
            _write(views.cranes[index, crane], (float(state.bay), _seconds(state.clock)))
            if views.cranes.shape[2] > _CRANE_WIDTH:
                _write_places_and_outages(yard, crane, views.cranes[index, crane, _CRANE_WIDTH:])
        _write_block(yard, now, not_shown, views.block[index])


@inlined
def _share_out_rows(yard: Yard, actions: Array, spare: int, with_done: bool, rows: Array) -> int:
    """The jobs of open actions get a row, and then the oldest. Returns how many get none."""
    for index in range(len(rows)):
        rows[index] = _HIDDEN
    for action in actions:
        if action[0] != NONE and rows[int(action[0])] == _HIDDEN:
            rows[int(action[0])] = _NEEDED
            spare -= 1
    used = not_shown = 0
    for index in range(len(rows)):
        if rows[index] == _HIDDEN:
            if yard.jobs[index].crane == DONE and not with_done:
                continue
            if not spare:
                not_shown += 1
                continue
            spare -= 1
        rows[index] = used
        used += 1
    return not_shown


@inlined
def _write_jobs(yard: Yard, rows: Array, table: Array) -> None:
    for index in range(len(rows)):
        if rows[index] == _HIDDEN:
            continue
        job = yard.jobs[index]
        values = _Job(
            index=float(index),
            origin=float(job.origin),
            destination=float(job.destination),
            release=_seconds(job.release),
            due=_seconds(job.due),
            pick_seconds=_seconds(job.pick),
            drop_seconds=_seconds(job.drop),
            stage=2.0 if job.crane == DONE else 1.0 if takes_over(job, job.bay) else 0.0,
            bay=float(job.bay),
            ready=_seconds(job.ready),
            blocked=1.0 if job.blockers else 0.0,
        )
        _write(table[rows[index]], values)
        if table.shape[1] > _JOB_WIDTH:
            holds = 1.0 if job.crane != DONE and holds_vehicle(yard, job) else 0.0
            _write(
                table[rows[index], _JOB_WIDTH:], (_seconds(job.collect), job.weight * 1.0, holds)
            )
        for follower in followers(yard.links, job):
            if job.crane != DONE and follower < len(rows) and rows[follower] != _HIDDEN:
                _append(table[rows[follower], _FIRST_AFTER:_JOB_WIDTH], rows[index])


@inlined
def _write_block(yard: Yard, now: int, not_shown: int, row: Array) -> None:
    block = yard.block
    values = _Block(
        bays=block.land_end - 1.0,
        handshake_bay=float(block.handshake),
        seconds_per_bay=_seconds(block.ticks_per_bay),
        handling_seconds=_seconds(block.handling),
        safety_bays=float(block.safety),
        handshake_capacity=float(NONE if block.capacity == NEVER else block.capacity),
        relay=0.0 if not block.flexible else 1.0 if block.relays else 2.0,
        objective=float(block.objective),
        now=_seconds(now),
        jobs_not_shown=float(not_shown),
    )
    _write(row, values)
    if len(row) > _BLOCK_WIDTH:
        row[_BLOCK_WIDTH] = _seconds(block.ramp)


@inlined
def _write_places_and_outages(yard: Yard, crane: int, row: Array) -> None:
    block, state, column = yard.block, yard.cranes[crane], 1 + _PLACES
    row[0] = block.places[crane]
    for place in range(min(block.places[crane], _PLACES)):
        # Past times are only kept if some job has a `collect`, and so would tell of a later job.
        row[1 + place] = _seconds(max(state.taken_until[place], state.clock))
    for index in range(block.n_stays[crane]):
        stay = block.stays[crane, index]
        if stay.is_own and stay.end > state.clock and column < len(row):
            _write(row[column:], (_seconds(stay.start), _seconds(stay.end)))
            column += 2


@inlined
def _seconds(ticks: int) -> float:
    return ticks / TICKS_PER_SECOND if 0 <= ticks < NEVER else float(NONE)


@inlined
def _write(row: Array, values: tuple[float, ...]) -> None:
    for column in range(len(values)):
        row[column] = values[column]


@inlined
def _append(places: Array, value: int) -> None:
    for place in range(len(places)):
        if places[place] == NONE:
            places[place] = value
            return
