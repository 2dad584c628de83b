"""A list with long idle gaps, searched one busy spell at a time.

The bound. Take any valid schedule, and strike out all jobs but one spell's. What is left is valid
for those jobs alone: no time changes, the cranes have fewer places to be and fewer jobs to wait
for, and no bay or buffer holds more. So the spells' bounds add up to a bound for a mean, and
the highest is one for the makespan. That holds however the jobs are split, and so a poor split
can cost a proof, but never give a false one.

The plan. Spells are in order of their jobs' earliest picks, so `after` never points to a later one.
Once a spell has ended and its containers have been collected, the handshake bay and the buffers are
empty, and after the time to cross the block each crane can be anywhere. The next spell's plan is
valid from then on. If it would begin sooner, the two are booked and searched as one.
"""

import dataclasses
import math
from itertools import pairwise

import numpy as np

from asc_env import Instance
from asc_env.deadline import Deadline
from asc_env.kernel.jit import Array, Record, kernel
from asc_env.kernel.objectives import MAKESPAN, VEHICLE_WAIT, job_cost
from asc_env.kernel.orders import orders_like, run_order
from asc_env.kernel.timing import crossing_time
from asc_env.kernel.yard import LAND, NEVER, NOBODY, OPERATION, SEA, Yard
from asc_env.model.values import to_ticks
from asc_env.model.vehicles import vehicle_waits
from baselines.search.outlooks import outlooks_of
from baselines.search.state import SearchState
from baselines.search.workers import work

_LEAST_GAP = 20  # in typical subtasks
# The slices that a spell may take in the first round. With fewer than the least it would gain
# little, and without the most, Ctrl-C could find a long search still in its first spell.
_LEAST_SLICES, _MOST_SLICES, _GROWTH = 100, 20_000, 8
_CRANE_OPERATION = np.dtype([*OPERATION.descr, ("crane", np.int64)])


@dataclasses.dataclass
class Spell:
    jobs: Array  # their indices in the whole list, in rising order
    plan: Array  # _CRANE_OPERATION, with each crane's in its order
    cost: int
    bound: int


def busy_spells(state: SearchState, prompt: Yard) -> list[Spell]:
    """Split the list where `prompt`, a plan that puts no work off, is idle for long.

    Each spell starts from its part of that plan, or of the best one.
    """
    if not state.may_use("busy spells"):
        return []
    block, outlooks = prompt.block, outlooks_of(prompt)
    order = np.argsort(outlooks["head"], kind="stable")
    begins = np.minimum(outlooks["head"], _placed_from(prompt.block, prompt.jobs))
    heads = np.minimum.accumulate(begins[order][::-1])[::-1]
    ends = np.maximum(_finishes(prompt, _plan_of(prompt)), prompt.jobs["collect"] % NEVER)[order]
    gaps = heads[1:] - np.maximum.accumulate(ends)[:-1]
    cuts = 1 + np.flatnonzero(gaps >= _LEAST_GAP * block["typical_subtask"])
    # A better plan may end later, and the more so the more work there is.
    work_before = np.diff(outlooks["work"][order].cumsum()[cuts - 1], prepend=0)
    cuts = cuts[gaps[cuts - 1] >= work_before / 2]
    if not len(cuts):
        return []

    firsts, labels = np.append(0, cuts), np.empty(len(order), np.int64)
    labels[order] = cuts.searchsorted(np.arange(len(order)), side="right")
    total = np.maximum if block["objective"] == MAKESPAN else np.add

    def by_spell(how: np.ufunc, values: Array) -> Array:
        return how.reduceat(values[order], firsts)

    plans = _plan_of(prompt), _plan_of(state.best)
    costs = [by_spell(total, _costs(state, plan)) for plan in plans]
    ends = by_spell(np.maximum, _finishes(prompt, plans[1]))
    in_time = ends + crossing_time(block) <= [*heads[cuts], math.inf]
    better = (in_time & (costs[1] < costs[0]))[labels]
    plan = np.concatenate([plans[0][~better[plans[0]["job"]]], plans[1][better[plans[1]["job"]]]])
    return list(
        map(
            Spell,
            _grouped(np.arange(len(order)), labels),
            _grouped(plan, labels[plan["job"]]),
            by_spell(total, _costs(state, plan)).tolist(),
            by_spell(total, _job_costs(prompt, outlooks["finish"])).tolist(),
        )
    )


def _placed_from(block: Record, jobs: Array) -> Array:
    """From when each container may take up a place before it is picked, or NEVER."""
    sea, land = (block["places"] > 0) & (block["objective"] == VEHICLE_WAIT)
    queues = sea & (jobs["origin"] == 0) | land & (jobs["origin"] == block["land_end"])
    return np.where(jobs["taker"] != NOBODY, 0, np.where(queues, jobs["release"], NEVER))


def search_spells(state: SearchState, spells: list[Spell]) -> None:
    """Search them in rounds, and only one at a time, so that only its tables are in memory."""
    most, is_makespan = _MOST_SLICES, state.instance.objective == "makespan"
    spells = _taken_together(state, spells)
    while not state.is_over:
        waiting = [s for s in (spells[-1:] if is_makespan else spells) if s.bound < s.cost]
        if not waiting:
            raise RuntimeError("the busy spells' costs do not add up to the plan's")
        jobs_left = sum(len(spell.jobs) for spell in waiting)
        try:
            # What a short spell leaves of its share goes to the longer ones.
            for spell in sorted(waiting, key=lambda spell: len(spell.jobs)):
                if not state.is_over:
                    share = len(spell.jobs) / jobs_left
                    _search(state, spell, share, most if len(waiting) > 1 else math.inf)
                    jobs_left -= len(spell.jobs)
        finally:
            spells = _taken_together(state, spells)
        most *= _GROWTH


def _taken_together(state: SearchState, spells: list[Spell]) -> list[Spell]:
    """Offer the spells' plans and bounds as the whole list's."""
    spells = _joined(state, spells)
    state.offer(_booked(state, np.concatenate([spell.plan for spell in spells])))
    total = sum if state.best.block["is_mean"] else max
    state.raise_bound(total(spell.bound for spell in spells), "busy spells")
    return spells


def _search(state: SearchState, spell: Spell, share: float, most: float) -> None:
    slices = min(max(share * state.slices, _LEAST_SLICES), most, state.slices)
    seconds = min(max(share * state.deadline.left, _LEAST_SLICES / 1000), state.deadline.left)
    deadline = Deadline(seconds if state.deadline.limited else None)
    own = SearchState(_only(state.instance, spell.jobs), state.rng, deadline, slices)
    own.offer(_booked(own, _numbered_within(spell.jobs, spell.plan)))
    own.raise_bound(spell.bound, "busy spells")
    state.slices -= 1
    try:
        for _ in work(own):
            state.slices -= 1
    finally:
        if own.bound > own.cost:  # a sum could hide that
            raise RuntimeError("a busy spell's bound is above its plan's value")
        spell.plan, spell.cost, spell.bound = _best_for(spell.jobs, own), own.cost, own.bound


def _numbered_within(jobs: Array, plan: Array) -> Array:
    plan = plan.copy()
    plan["job"] = jobs.searchsorted(plan["job"])
    return plan


def _best_for(jobs: Array, own: SearchState) -> Array:
    """The best plan of a search of these jobs alone, with their indices in the whole list."""
    plan = _plan_of(own.best)
    plan["job"] = jobs[plan["job"]]
    return plan


def _only(instance: Instance, indices: Array) -> Instance:
    jobs = [instance.jobs[index] for index in indices.tolist()]
    ids = {job.id for job in jobs}
    for place, job in enumerate(jobs):
        if not ids.issuperset(job.after):
            jobs[place] = dataclasses.replace(job, after=[id_ for id_ in job.after if id_ in ids])
    return dataclasses.replace(instance, jobs=jobs)


def _joined(state: SearchState, spells: list[Spell]) -> list[Spell]:
    """The spells, of which any that begins too soon joins the one before it."""
    block, jobs = state.best.block, state.best.jobs
    placed, collected = _placed_from(block, jobs), jobs["collect"] % NEVER
    joined: list[Spell] = []
    for spell in spells:
        while joined:
            last = joined[-1]
            end = max(last.plan["end"].max(), collected[last.jobs].max()) + crossing_time(block)
            if end <= min(spell.plan["start"].min(), placed[spell.jobs].min()):
                break
            spell = _as_one(state, joined.pop(), spell)
        joined.append(spell)
    return joined


def _as_one(state: SearchState, first: Spell, second: Spell) -> Spell:
    jobs, plan = np.union1d(first.jobs, second.jobs), np.concatenate([first.plan, second.plan])
    own = SearchState(_only(state.instance, jobs), state.rng, state.deadline, 0)
    yard = own.new_yard()
    for order in orders_like(_booked(own, _numbered_within(jobs, plan)), yard):
        run_order(yard, order)
        own.offer(yard)
    total = sum if yard.block["is_mean"] else max
    return Spell(jobs, _best_for(jobs, own), own.cost, total([first.bound, second.bound]))


def _grouped(values: Array, labels: Array) -> list[Array]:
    values = values[np.argsort(labels, kind="stable")]
    return [values[a:b] for a, b in pairwise([0, *np.bincount(labels).cumsum().tolist()])]


def _plan_of(yard: Yard) -> Array:
    counts = yard.cranes["booked"]
    operations = np.concatenate([yard.operations[crane, : counts[crane]] for crane in (SEA, LAND)])
    plan = np.zeros(len(operations), _CRANE_OPERATION)
    plan[list(OPERATION.fields or ())], plan["crane"] = operations, np.repeat([SEA, LAND], counts)
    return plan


def _booked(state: SearchState, plan: Array) -> Yard:
    """A yard with a whole plan at its own times, to offer."""
    yard = state.new_yard()
    for crane in (SEA, LAND):
        own = plan[plan["crane"] == crane]
        yard.operations[crane, : len(own)] = own[list(OPERATION.fields or ())]
        yard.cranes[crane]["booked"] = len(own)
        yard.cranes[crane]["clock"] = own["end"].max(initial=0)
    yard.cranes["cost"] = _costs(state, plan).sum(), 0
    return yard


def _finishes(yard: Yard, plan: Array) -> Array:
    finishes = np.zeros(len(yard.jobs), np.int64)
    np.maximum.at(finishes, plan["job"], plan["end"])
    return finishes


def _costs(state: SearchState, plan: Array) -> Array:
    """What each job costs in a whole plan, with the vehicle that brings it."""
    instance, yard = state.instance, state.best
    costs = _job_costs(yard, _finishes(yard, plan))
    if instance.objective == "vehicle_wait":
        picks = plan[np.argsort(-plan["end"])][["job", "end"]].tolist()  # a job's first one is last
        picked = {instance.jobs[index].id: end for index, end in picks}
        indices = {job.id: index for index, job in enumerate(instance.jobs)}
        for wait in vehicle_waits(instance.jobs, instance.block, picked, {}):
            costs[indices[wait.job]] += wait.weight * to_ticks(wait.seconds)
    return costs


def _job_costs(yard: Yard, finishes: Array) -> Array:
    """What each job's last drop costs if it ends then."""
    _charge(yard, costs := finishes.copy())
    return costs


@kernel
def _charge(yard: Yard, finishes: Array) -> None:
    for index, job in enumerate(yard.jobs):
        finishes[index] = job_cost(yard.block, job, finishes[index])
