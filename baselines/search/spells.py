"""A list with long idle gaps, searched one busy spell at a time.

The bound. Take any valid schedule, and strike out all jobs but one spell's. What is left is valid
for those jobs alone: no time changes, the cranes have fewer places to be and fewer jobs to wait
for, and the handshake bay holds no more. So the spells' bounds add up to a bound for a mean, and
the highest is one for the makespan. That holds however the jobs are split, and so a poor split
can cost a proof, but never give a false one.

The plan. Spells are in order of their jobs' earliest picks, so `after` never points to a later one.
Once a spell has ended the handshake bay is empty, and after the time to cross the block each crane
can be anywhere. The next spell's plan is valid from then on. If it would begin sooner, it is put
off, and the two spells are then searched as one.
"""

import dataclasses
import math
from itertools import pairwise

import numpy as np

from asc_env import Instance
from asc_env.deadline import Deadline
from asc_env.kernel.bound import look_ahead
from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.objectives import MAKESPAN, job_cost
from asc_env.kernel.timing import crossing_time
from asc_env.kernel.yard import LAND, OPERATION, SEA, Yard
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
    block, outlooks = prompt.block, look_ahead(prompt)
    order = np.argsort(outlooks["head"], kind="stable")
    heads, ends = outlooks["head"][order], _finishes(prompt, _plan_of(prompt))[order]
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
    finishes = [_finishes(prompt, plan) for plan in plans]
    costs = [by_spell(total, _costs(prompt, each)) for each in finishes]
    in_time = by_spell(np.maximum, finishes[1]) + crossing_time(block) <= [*heads[cuts], math.inf]
    better = (in_time & (costs[1] < costs[0]))[labels]
    plan = np.concatenate([plans[0][~better[plans[0]["job"]]], plans[1][better[plans[1]["job"]]]])
    return list(
        map(
            Spell,
            _grouped(np.arange(len(order)), labels),
            _grouped(plan, labels[plan["job"]]),
            np.where(better[order[firsts]], costs[1], costs[0]).tolist(),
            by_spell(total, _costs(prompt, outlooks["finish"])).tolist(),
        )
    )


def search_spells(state: SearchState, spells: list[Spell]) -> None:
    """Search them in rounds, and only one at a time, so that only its tables are in memory."""
    most, is_makespan = _MOST_SLICES, state.instance.objective == "makespan"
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
            spells = _joined(state.best, spells)
            state.offer(_booked(state, np.concatenate([spell.plan for spell in spells])))
            bounds = [spell.bound for spell in spells]
            state.raise_bound(max(bounds) if is_makespan else sum(bounds), "busy spells")
        most *= _GROWTH


def _search(state: SearchState, spell: Spell, share: float, most: float) -> None:
    slices = min(max(share * state.slices, _LEAST_SLICES), most, state.slices)
    seconds = min(max(share * state.deadline.left, _LEAST_SLICES / 1000), state.deadline.left)
    deadline = Deadline(seconds if state.deadline.limited else None)
    own = SearchState(_only(state.instance, spell.jobs), state.rng, deadline, slices)
    plan = spell.plan.copy()
    plan["job"] = spell.jobs.searchsorted(plan["job"])
    own.offer(_booked(own, plan))
    own.raise_bound(spell.bound, "busy spells")
    state.slices -= 1
    try:
        for _ in work(own):
            state.slices -= 1
    finally:
        if own.bound > own.cost:  # a sum could hide that
            raise RuntimeError("a busy spell's bound is above its plan's value")
        plan = _plan_of(own.best)
        plan["job"] = spell.jobs[plan["job"]]
        spell.plan, spell.cost, spell.bound = plan, own.cost, own.bound


def _only(instance: Instance, indices: Array) -> Instance:
    jobs = [instance.jobs[index] for index in indices.tolist()]
    ids = {job.id for job in jobs}
    for place, job in enumerate(jobs):
        if not ids.issuperset(job.after):
            jobs[place] = dataclasses.replace(job, after=[id_ for id_ in job.after if id_ in ids])
    return dataclasses.replace(instance, jobs=jobs)


def _joined(yard: Yard, spells: list[Spell]) -> list[Spell]:
    """The spells, of which any that begins too soon is put off, and joins the one before it."""
    joined, crossing = spells[:1], crossing_time(yard.block)
    total = np.max if yard.block["objective"] == MAKESPAN else np.sum
    for spell in spells[1:]:
        last = joined[-1]
        delay = last.plan["end"].max() + crossing - spell.plan["start"].min()
        if delay <= 0:
            joined.append(spell)
            continue
        jobs, plan = np.union1d(last.jobs, spell.jobs), np.concatenate([last.plan, spell.plan])
        for field in ("start", "end"):
            plan[field][len(last.plan) :] += delay
        cost = total(_costs(yard, _finishes(yard, plan))[jobs])
        joined[-1] = Spell(jobs, plan, int(cost), int(total([last.bound, spell.bound])))
    return joined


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
    yard.cranes["cost"] = _costs(yard, _finishes(yard, plan)).sum(), 0
    return yard


def _finishes(yard: Yard, plan: Array) -> Array:
    finishes = np.zeros(len(yard.jobs), np.int64)
    np.maximum.at(finishes, plan["job"], plan["end"])
    return finishes


def _costs(yard: Yard, finishes: Array) -> Array:
    """What each job costs if it ends then."""
    _charge(yard, costs := finishes.copy())
    return costs


@kernel
def _charge(yard: Yard, finishes: Array) -> None:
    for index, job in enumerate(yard.jobs):
        finishes[index] = job_cost(yard.block, job, finishes[index])
