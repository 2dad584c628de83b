"""A shift that is planned again and again, at random times and with random news."""

import json
import random
from dataclasses import replace

import pytest
from brute_force import optimal_cost
from support import random_real, replay

import baselines
from asc_env import Instance, Job, Outage, Progress, Result, Schedule, check, instance_at
from asc_env import lower_bound as quick_bound
from asc_env.model.block import CRANES
from asc_env.model.cutting import cut_down, solve_rest

pytestmark = pytest.mark.filterwarnings("ignore::asc_env.InputWarning")


def any_plan(instance, rng):
    def in_any_order(rest):
        return replay(rest, rng.sample(2 * list(range(len(rest.jobs))), 2 * len(rest.jobs))), 0, {}

    return Result("random", instance, solve_rest(instance, in_any_order)[0])


def any_time(result, rng):
    """Often the very start of an operation."""
    before = result.instance.progress.now if result.instance.progress else 0
    if rng.random() < 0.3:
        return max(before, rng.choice(rng.choice(result.schedule.subtasks)[4:]))
    return round(before + rng.random() * result.makespan / 3, 3)


def any_news(instance, now, rng):
    def after(*seconds):
        return round(now + rng.choice(seconds), 3)

    block, jobs, news = instance.block, [], {}
    for job in instance.jobs:
        changes = [{}, {}, {"release": after(20)}, {"weight": 2, "due": after(30)}]
        changes += [{"destination": rng.choice(block.relay_bays), "collect": None}]
        changes += [{"collect": after(50)}] * (2 * (job.destination in (0, block.land_end)))
        jobs += [replace(job, **rng.choice(changes))] * (rng.random() < 0.85)
    ends = rng.choice([0, block.land_end]), rng.choice(block.relay_bays)
    if rng.random() < 0.5:
        news["jobs"] = [*jobs, Job(*ends, now, id=f"new-{rng.random()}")]
    if rng.random() < 0.3:
        news["stopped"] = {c: after(0, 5, 80) for c in rng.sample(CRANES, rng.randint(1, 2))}
    if rng.random() < 0.3 and now > 45:
        cranes = rng.sample(CRANES, rng.randint(0, 2))
        news["outages"] = [Outage(crane, after(0, 5, 40), after(43, 100)) for crane in cranes]
    return news


def operations_before(time, schedule):
    visits = (visit for crane in CRANES for visit in schedule.visits(crane) if visit.subtask)
    return {(v.subtask[:2], *v[:4]) for v in visits if v.start < round(time * 1000)}


def as_ordinary(result, progress=None):
    return Schedule(replace(result.instance, progress=progress), result.schedule.subtasks)


def test_with_no_news_the_old_plan_and_any_new_one_are_valid_from_the_start_of_the_shift():
    for seed in range(150):
        rng = random.Random(seed)
        plan = any_plan(random_real(seed, 10), rng)
        for _ in range(3):
            later = instance_at(plan, now := any_time(plan, rng))
            assert check(Schedule(later, plan.schedule.subtasks)) == [], seed
            old, plan = plan, any_plan(later, rng)
            assert check(as_ordinary(plan)) == [], seed
            assert operations_before(now, plan.schedule) == operations_before(now, old.schedule)


def test_with_any_news_the_shift_is_one_valid_schedule_whose_past_never_changed():
    for seed in range(150):
        rng = random.Random(seed)
        plan = any_plan(random_real(seed, 10), rng)
        for _ in range(3):
            now = any_time(plan, rng)
            later = instance_at(plan, now, **any_news(plan.instance, now, rng))
            assert Instance.from_dict(json.loads(json.dumps(later.to_dict()))) == later
            old, plan = plan, any_plan(later, rng)
            assert operations_before(now, plan.schedule) == operations_before(now, old.schedule)
            # Only a vehicle that is reported late after its container's drop can break a rule.
            assert {fault.rule for fault in check(as_ordinary(plan))} <= {"collect"}, seed
            with_stops = as_ordinary(plan, Progress(0, stops=later.progress.stops))
            assert "interference" not in {fault.rule for fault in check(with_stops)}, seed


def test_any_real_ends_are_in_the_new_plan():
    for seed in range(150):
        rng = random.Random(seed)
        plan = any_plan(random_real(seed, 10), rng)
        for _ in range(3):
            now = any_time(plan, rng)
            news = any_news(plan.instance, now, rng)
            names = [job.id for job in news.get("jobs", plan.instance.jobs) if rng.random() < 0.3]
            ended = {name: rng.choice([None, rng.randint(21, 30 + int(now))]) for name in names}
            # A move that is not released yet cannot be under way.
            jobs = [*plan.instance.jobs, *news.get("jobs", ())]
            ahead = {job.id for job in jobs if job.release > now}
            ended = {n: end for n, end in ended.items() if n not in ahead or (end or 0) <= now}
            plan = any_plan(instance_at(plan, now, ended=ended, **news), rng)
            for name, end in ended.items():
                finish = plan.schedule.finishes[name]
                assert finish >= now if end is None else finish == end, seed


def test_the_remainder_costs_what_the_shift_does_and_its_bounds_hold_for_the_shift():
    exact = 0
    for seed in range(60):
        rng = random.Random(seed)
        plan = any_plan(random_real(seed, 4, max_bays=6), rng)
        now = any_time(plan, rng)
        later = instance_at(plan, now, **any_news(plan.instance, now, rng))
        result, cut = baselines.solve(later, effort=30), cut_down(later)
        assert quick_bound(later) <= result.value
        if cut.remainder and cut.is_exact:
            exact, best = exact + 1, cut.whole_bound(optimal_cost(cut.remainder))
            assert result.lower_bound <= later.value_of(best) <= result.value, seed
            other = replay(cut.remainder, 2 * list(range(len(cut.remainder.jobs))))
            assert cut.whole_bound(other.cost) == cut.stitched(other.subtasks).cost, seed
    assert exact > 30


def test_with_no_news_an_optimal_plan_stays_with_its_times():
    proven = 0
    for seed in range(40):
        plan = baselines.solve(random_real(seed, 4, max_bays=6), effort=30)
        again = baselines.solve(instance_at(plan, any_time(plan, random.Random(seed))), effort=30)
        assert again.value <= plan.value
        if again.value == plan.value:
            assert sorted(again.schedule.subtasks) == sorted(plan.schedule.subtasks), seed
        if plan.status == "optimal":
            proven += 1
            assert again.value == plan.value, seed
    assert proven > 20
