"""A case that is planned again at random times, with random news."""

import random
import warnings
from functools import partial

from replanning.test_any_news import any_news, any_time, operations_before
from support import assert_drivable

import asc_env
import baselines
from asc_env import InputWarning, Result
from soak.trials import (
    by_agents,
    by_methods,
    holds_under_noise,
    is_short,
    keeps_through_files,
)


def plan_again(case, *, timed):
    """Each plan is that of some method, so that it may be a poor one, or a good one."""
    rng, as_modelled = random.Random(case.number), True
    plan = baselines.solve(case.instance, rng.choice(["random", "fifo", "timely"]))
    for _ in range(3 if timed else 1):
        now = any_time(plan, rng)
        news = news_at(plan, now, rng) if rng.random() < 0.8 else {}
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # of late news
            later = asc_env.instance_at(plan, now, **news)
        results = plans_for(case._replace(instance=later), timed and rng.random() < 0.2)
        for result in results:
            assert_follows(result, plan, news)
        if not news:
            assert all(r.value <= plan.value for r in results if r.method == "search")
        plan = rng.choice(results)
        assert Result.from_dict(plan.to_dict()) == plan
        as_modelled &= not news.get("ended")  # real times are not judged
        if as_modelled:
            assert_drivable(plan.schedule)
        holds_under_noise(plan, case.number)
        keeps_through_files(plan)


def news_at(plan, now, rng):
    news = any_news(plan.instance, now, rng)
    if rng.random() < 0.3:
        listed = {job.id for job in news.get("jobs", plan.instance.jobs)}
        ends = {name: end for name, end in plan.schedule.finishes.items() if name in listed}
        news["ended"] = {
            name: rng.choice([None, end, round(end + 0.001, 3), round(end + 45, 3)])
            for name, end in ends.items()
            if end <= now and rng.random() < 0.3
        }
    return news


def plans_for(case, timed):
    results = [*by_methods(case, timed, thorough=False), *by_agents(case, timed)]
    assert not any("failure" in result.details for result in results)
    later, solved = case.instance, [result for result in results if result.schedule]
    bounds = [asc_env.lower_bound(later), *(result.lower_bound for result in results)]
    if later.block.relay == "fixed" and is_short(later) and len(later.jobs) <= 12:
        found = baselines.sweep(later, partial(baselines.solve, effort=3))
        assert not found.errors, found.errors
        bounds.append(found.bounds[later.block.handshake_bay])
    assert max(bounds) <= min(result.value for result in solved)
    return solved


def assert_follows(result, plan, news):
    """The past is as it was, but for the real ends, which are as they were told."""
    now, finishes = result.instance.progress.now, result.schedule.finishes
    for name, end in news.get("ended", {}).items():
        assert finishes[name] >= now if end is None else finishes[name] == end, name
    if not news.get("ended"):
        assert operations_before(now, result.schedule) == operations_before(now, plan.schedule)
