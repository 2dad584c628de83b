"""The beam's guide for a mean: what the cranes' time is worth.

`values[crane, time, bay]` is at most 0, and never falls as a crane waits or travels. For any such
table, the cost still to come is at least the two cranes' values, plus for each job the least that
it costs together with the rise in value over its subtasks. The paths of `prices.py` make that
tight.
"""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, as_int64, inlined, kernel, subroutine
from asc_env.kernel.objectives import VEHICLE_WAIT, job_cost
from asc_env.kernel.routing import reaches
from asc_env.kernel.timing import crossing_time, duration, handover_gap, tail, travel
from asc_env.kernel.vehicles import bringer_cost, is_brought
from asc_env.kernel.yard import NOBODY, Yard, record
from baselines.search.beam.buffers import is_to_be_unloaded
from baselines.search.beam.expansion import expand
from baselines.search.beam.states import ASLEEP, FREE, FRESH, LYING, Beam, bay_of
from baselines.search.beam.steps import subtask_end
from baselines.search.prices import Prices, is_possible, pick_cost, route_cost

_MARGIN = 0.01  # ticks, for the rounding in sums of floats
_GROWING = 0.5  # the share of the waiting jobs whose terms grow with time
_JOB = record("head", term=np.float64, from_here=np.float64)
# When and where a crane is free, and the weight of the jobs that lose by waiting for it. Its row of
# `queues` has `queued` jobs, which are all that come before `known_until`.
_CRANE = record("free", "bay", "not_before", "waiting", "queued", "known_until")


class PriceGuide(NamedTuple):
    grid: Array
    values: Array  # (2, steps, bays + 2): bay b is column b + 1, and column 0 has the least of all
    fresh: Array  # (jobs, 2, window + 1): by first crane and delay, the least that a job adds
    lying: Array  # (routes, window + 1): the same for a second subtask
    route_at: Array  # (jobs, 2 * bays) int32: by `2 * stop + taker`, a row of `lying` or NOBODY
    lying_heads: Array  # (routes,)
    waits: Array  # (3, steps) as the prices have them
    queues: Array  # (2, jobs): the parent's unpicked jobs at each buffer, in order of arrival
    jobs: Array  # (jobs + 1,) _JOB: `from_here` sums the terms of fresh jobs with no delay
    cranes: Array  # (2,) _CRANE, of the parent
    rest: Array  # (2,) the sum of the parent's terms, and how many jobs it has set a `term` for


def new_price_guide(prices: Prices, values: Array, waits: Array) -> tuple[PriceGuide, float]:
    """The guide, and its bound in ticks. The prices' jobs must be in the beam's order."""
    n_jobs, routes, legs = len(prices.jobs), prices.routes, prices.legs
    delays = len(prices.delays)
    guide = PriceGuide(
        prices.grid,
        values.copy(),
        np.zeros((n_jobs, 2, delays)),
        np.zeros((len(routes), delays)),
        np.full((n_jobs, 2 * values.shape[2]), NOBODY, np.int32),
        legs["head"][routes["last_leg"]],
        waits,
        np.zeros((2, n_jobs), np.int64),
        np.zeros(n_jobs + 1, _JOB),
        np.zeros(2, _CRANE),
        np.zeros(2),
    )
    guide.values[:, :, 0] = values[:, :, 1:-1].min(axis=2)
    guide.fresh[routes["job"]] = np.inf
    guide.jobs["head"][routes["job"]] = legs["head"][routes["first_leg"]]
    relayed = np.flatnonzero(routes["first_leg"] != routes["last_leg"])
    handovers = 2 * routes["stop"] + 1 - routes["crane"]
    guide.route_at[routes["job"][relayed], handovers[relayed]] = relayed
    _tabulate(guide, legs, routes, prices.limits)
    terms = guide.jobs["term"][:-1] = guide.fresh[:, :, 0].min(axis=1)
    guide.jobs["from_here"][:-1] = terms[::-1].cumsum()[::-1]
    cranes = values[[0, 1], 0, prices.cranes["bay"] + 1] - prices.cranes["places"] * waits[:2, -1]
    return guide, terms.sum() + cranes.sum() - _MARGIN


@kernel
def _tabulate(guide: PriceGuide, legs: Array, routes: Array, limits: Array) -> None:
    window, step = guide.grid[0].window, guide.grid[0].step
    for index, route in enumerate(routes):
        first, last = legs[route.first_leg], legs[route.last_leg]
        relayed = route.first_leg != route.last_leg
        second = float(route_cost(route, window, step))  # if it comes later still
        whole, taker = second + pick_cost(guide.waits, route, window), route.crane ^ relayed
        for delay in range(window, -1, -1):
            # To wait loaded for a vehicle is no better than to start late.
            met = max(delay, last.opens)
            rest = _rise(guide.values[taker], limits[taker], last, met)
            rest += route_cost(route, met, step)
            second = min(second, rest)
            if relayed:
                rest = second + _rise(guide.values[route.crane], limits[route.crane], first, delay)
            whole = min(whole, rest + pick_cost(guide.waits, route, delay))
            guide.lying[index, delay] = second
            fresh = guide.fresh[route.job, route.crane]
            fresh[delay] = min(fresh[delay], whole)


@inlined
def _rise(values: Array, limits: Array, leg: Record, delay: int) -> float:
    time = leg.head + delay
    if not is_possible(limits, leg, time):
        return np.inf
    return values[time + leg.length, leg.target + 1] - values[time, leg.origin + 1]


@inlined
def _step_of(guide: PriceGuide, ticks: int) -> int:
    # A quotient of floats is quicker, and exact enough: no time has more than 50 bits.
    return int(ticks / guide.grid[0].step) - guide.grid[0].start


@inlined
def _value(guide: PriceGuide, crane: int, ticks: int, bay: int) -> float:
    """Before the table's start there is time enough to get anywhere."""
    step = min(_step_of(guide, ticks), guide.values.shape[1] - 1)
    return guide.values[crane, max(step, 0), bay + 1 if step >= 0 else 0]


@inlined
def _arrival(block: Record, crane: Record, bay: int) -> int:
    return max(crane.free + travel(block, crane.bay, bay), crane.not_before)


@inlined
def _step_within(guide: PriceGuide, ticks: int) -> int:
    return min(max(_step_of(guide, ticks), 0), guide.waits.shape[1] - 1)


@inlined
def _queueing(guide: PriceGuide, job: Record, crane: int, until: int) -> float:
    """What a container pays for the whole steps that it spends at an I/O point with a buffer."""
    arrives = _step_within(guide, job.release + guide.grid[0].step - 1)
    return max(0.0, guide.waits[crane, _step_within(guide, until)] - guide.waits[crane, arrives])


@inlined
def _pick_term(block: Record, guide: PriceGuide, job: Record, crane: int, start: int) -> float:
    if block.places[crane]:
        return _queueing(guide, job, crane, start + job.pick)
    return float(bringer_cost(job, start + job.pick))


@subroutine
def _list_queue(
    yard: Yard, guide: PriceGuide, rank: int, cranes: Array, job_status: Array, crane: int
) -> None:
    summary, own = guide.cranes[crane], cranes[crane]
    summary.queued = 0
    while rank < len(job_status):
        index, rank = yard.jobs[rank].ranked, rank + 1
        if yard.jobs[index].release >= summary.known_until:
            break
        is_there = job_status[index] == FRESH or (
            index == own.job and is_to_be_unloaded(yard, own, crane)
        )
        if is_there and is_brought(yard.block, yard.jobs[index], crane):
            guide.queues[crane, summary.queued] = index
            summary.queued += 1


@subroutine
def _buffer_part(
    yard: Yard, guide: PriceGuide, own: Record, crane: int, picked: int, now: int
) -> float:
    """What the places earn. Up to the next pick the waits are known, and replace the prices."""
    summary, grid, places = guide.cranes[crane], guide.grid[0], yard.block.places[crane]
    if own.job >= 0:
        now = own.start if own.pick_turn == NOBODY else subtask_end(yard, own)
    now = min(now, summary.known_until) // grid.step * grid.step
    total = places * (guide.waits[crane, _step_within(guide, now)] - guide.waits[crane, -1])
    for index in guide.queues[crane, : summary.queued]:
        job = yard.jobs[index]
        if job.release >= now:
            break
        if index != picked and (index != own.job or own.pick_turn == NOBODY):
            places -= 1
            total += (places < 0) * bringer_cost(job, now) - _queueing(guide, job, crane, now)
    return total


@inlined
def _fresh_term(beam: Beam, guide: PriceGuide, index: int) -> float:
    block, job, least = beam.yard.block, beam.yard.jobs[index], np.inf
    for crane in range(2):
        if reaches(block, crane, job.origin) if block.flexible else crane == job.first_crane:
            own, stop = guide.cranes[crane], job.destination if block.flexible else job.first_stop
            pick = max(beam.notes[index].head, _arrival(block, own, job.origin))
            alone = pick + duration(block, job, job.origin, stop) + tail(block, job, stop)
            delay = min(
                max(_step_of(guide, pick) - guide.jobs[index].head, 0), guide.grid[0].window
            )
            cost = float(job_cost(block, job, alone))
            if is_brought(block, job, crane):
                cost += _pick_term(block, guide, job, crane, pick)
            least = min(least, max(guide.fresh[index, crane, delay], cost))
    return least


@inlined
def _lying_term(
    beam: Beam, guide: PriceGuide, index: int, bay: int, taker: int, pick: int
) -> float:
    block, job = beam.yard.block, beam.yard.jobs[index]
    term = float(job_cost(block, job, pick + duration(block, job, bay, job.destination)))
    route = guide.route_at[index, 2 * bay + taker]
    if route != NOBODY:
        delay = min(max(_step_of(guide, pick) - guide.lying_heads[route], 0), guide.grid[0].window)
        term = max(term, guide.lying[route, delay])
    return term


@inlined
def _idle_value(block: Record, guide: PriceGuide, cranes: Array, freed: int, delay: int) -> float:
    """The value of the other crane, which has no job, if it wakes `delay` later than it could."""
    own, other = cranes[freed], cranes[1 - freed]
    wakes, bay = own.clock + delay, -1
    if other.job == ASLEEP and not (block.flexible or block.n_links):
        # Only a handover can wake it.
        wakes += travel(block, own.bay, block.handshake) + block.handling + handover_gap(block)
        bay = block.handshake
    later = _value(guide, 1 - freed, wakes, bay)
    return max(later, _value(guide, 1 - freed, other.clock, other.bay))


@inlined
def _cranes_part(beam: Beam, guide: PriceGuide, state: Record, cranes: Array, freed: int) -> float:
    """The cranes' values, their buffers, and the job that the other one is busy with."""
    block, own, other = beam.yard.block, cranes[freed], cranes[1 - freed]
    total = _value(guide, freed, own.clock, own.bay)
    if block.objective == VEHICLE_WAIT:
        for crane in range(2):
            if block.places[crane]:
                total += _buffer_part(beam.yard, guide, cranes[crane], crane, state.job, own.clock)
        if other.job >= 0 and is_to_be_unloaded(beam.yard, other, 1 - freed):
            total += _pick_term(block, guide, beam.yard.jobs[other.job], 1 - freed, other.start)
    if other.job < 0:
        return total + _idle_value(block, guide, cranes, freed, 0)
    end, job = subtask_end(beam.yard, other), beam.yard.jobs[other.job]
    total += _value(guide, 1 - freed, end, other.target)
    if other.target == job.destination:
        return total + job_cost(block, job, end)
    return total + _lying_term(
        beam, guide, other.job, other.target, freed, end + handover_gap(block)
    )


@inlined
def _survey(beam: Beam, guide: PriceGuide, state: Record, cranes: Array, job_status: Array) -> int:
    block, freed = beam.yard.block, int(cranes[1].job == FREE)
    for crane in range(2):
        own, summary = cranes[crane], guide.cranes[crane]
        summary.free, summary.bay = own.clock, own.bay
        summary.waiting = 0
        summary.not_before = cranes[freed].clock if own.job == ASLEEP else 0
        if own.job >= 0:
            summary.free, summary.bay = subtask_end(beam.yard, own), own.target
    soon = max(guide.cranes[0].free, guide.cranes[1].free) + crossing_time(block)
    for crane in range(2):
        if block.places[crane] and block.objective == VEHICLE_WAIT:
            guide.cranes[crane].known_until = soon + 2 * int(block.typical_subtask)
            least_rank = beam.notes[state.first].least_rank
            _list_queue(beam.yard, guide, least_rank, cranes, job_status, crane)
    rest, index = 0.0, state.first
    while index < len(job_status) and (index < state.beyond or beam.notes[index].head < soon):
        job, status, term = beam.yard.jobs[index], job_status[index], 0.0
        if status == FRESH:
            term = _fresh_term(beam, guide, index)
            if beam.notes[index].head < cranes[freed].clock:
                guide.cranes[job.first_crane].waiting += _loss(block, job, status, soon)
        elif status >= LYING:
            bay, taker = bay_of(job, status), (status - LYING) & 1
            pick = _arrival(block, guide.cranes[taker], bay)
            term = _lying_term(beam, guide, index, bay, taker, pick)
            guide.cranes[taker].waiting += _loss(block, job, status, soon)
        guide.jobs[index].term = term
        rest, index = rest + term, index + 1
    guide.rest[0], guide.rest[1] = rest + guide.jobs[index].from_here, index
    beam.cursor[0].work += (index - state.first) // 4
    total = state.cost + guide.rest[0] + _cranes_part(beam, guide, state, cranes, freed)
    return int(total - _MARGIN + 1)


@inlined
def _loss(block: Record, job: Record, status: int, soon: int) -> int:
    """About how fast a job's term grows while it waits."""
    if block.objective != VEHICLE_WAIT:
        return as_int64(job.weight)
    holds_up = status == FRESH and is_brought(block, job, job.first_crane)
    return job.weight * (holds_up or job.collect < soon + block.typical_subtask)


@inlined
def _parents_term(guide: PriceGuide, index: int) -> float:
    if index < guide.rest[1]:
        return guide.jobs[index].term
    return guide.jobs[index].from_here - guide.jobs[index + 1].from_here


@inlined
def _judge(
    beam: Beam, guide: PriceGuide, state: Record, cranes: Array, job_status: Array, freed: int
) -> tuple[int, float]:
    block, own, other = beam.yard.block, cranes[freed], cranes[1 - freed]
    total = state.cost + guide.rest[0] + _cranes_part(beam, guide, state, cranes, freed)
    if other.job >= 0:
        total -= _parents_term(guide, other.job)
    if state.job != NOBODY and state.job != other.job:
        total -= _parents_term(guide, state.job)
        if own.bay != beam.yard.jobs[state.job].destination:
            pick = own.clock + handover_gap(block)
            if other.job >= 0:
                arrival = subtask_end(beam.yard, other) + travel(block, other.target, own.bay)
                pick = max(pick, arrival)
            total += _lying_term(beam, guide, state.job, own.bay, 1 - freed, pick)
    return int(total - _MARGIN + 1), total + _rank_penalty(beam, guide, cranes, freed)


@inlined
def _rank_penalty(beam: Beam, guide: PriceGuide, cranes: Array, freed: int) -> float:
    """What the bound is too hopeful about. A narrow beam would otherwise let work pile up."""
    block, pause = beam.yard.block, int(beam.yard.block.typical_subtask)
    penalty, free = 0.0, cranes[freed].clock
    for crane in (freed, 1 - freed):
        if cranes[crane].job >= 0:
            free = subtask_end(beam.yard, cranes[crane])
        elif cranes[crane].job == ASLEEP:
            free += pause
            penalty += _idle_value(block, guide, cranes, freed, pause)
            penalty -= _idle_value(block, guide, cranes, freed, 0)
        # The terms are the parent's, and have grown since.
        own = guide.cranes[crane]
        penalty += _GROWING * own.waiting * (free - max(own.free, own.not_before))
    return penalty


@kernel
def expand_by_prices(beam: Beam, guide: PriceGuide, work: int) -> bool:
    return expand(beam, guide, work, _survey, _judge)
