"""What is run on a case, and what must hold of it."""

import contextlib
import dataclasses
import io
import math
import tempfile
import warnings
from functools import partial
from pathlib import Path

import gymnasium
import pytest
from brute_force import optimal_cost
from support import assert_drivable, run_episode, scripted

import agents
import asc_env
import baselines
from agents.agent import shipped_names
from asc_cli.main import main
from asc_env import InputError, InputWarning, Result
from asc_env.deadline import clock
from asc_env.model.waits import CAUSES
from asc_env.variants import ENV_IDS, variant_named
from baselines.methods import require_supported
from soak.cases import with_slack
from soak.exports import read_as_export, read_booked_windows, work_a_yard

LIMIT = 0.25  # seconds, for a method that takes a limit
# Cases whose number this divides also get what is slow: the defaults, and the MILP at any size.
THOROUGH = 7
LITTLE_WORK = {
    "search": {"effort": 40},
    "ga": {"population": 20, "generations": 10},
    "online-replan": {"steps": 100},
    "online-lookahead": {"futures": 4},
}


def run_trials(case, *, timed):
    """Raises if anything is wrong. Only a `timed` run takes seconds, and checks time limits."""
    instance, thorough = case.instance, timed and case.number % THOROUGH == 0
    results = [*by_methods(case, timed, thorough), *by_agents(case, timed), *by_chance(case)]
    results += by_imitation(results[case.number % len(results)], case.number)
    if thorough:
        results.append(by_the_command(instance))
    results.append(from_a_start_with_slack(results, case.number))
    for result in results:
        assert "failure" not in result.details, result.details
        assert Result.from_dict(result.to_dict()) == result, result
    solved = [result for result in results if result.schedule]
    best = min(solved, key=lambda result: result.value)
    assert_drivable(best.schedule)
    assert_drivable(solved[case.number % len(solved)].schedule)
    values = {result.method: result.value for result in results}
    assert all(r.value <= values["nearest"] for r in results if r.method == "search")
    highest = max(results, key=lambda result: result.lower_bound)
    assert highest.lower_bound <= best.value, (highest, best)
    if len(instance.jobs) <= (3 if instance.block.relay == "fixed" else 2) and is_short(instance):
        assert highest.lower_bound <= instance.value_of(optimal_cost(instance)) <= best.value
    if instance.block.relay == "fixed" and is_short(instance) and len(instance.jobs) <= 30:
        found = baselines.sweep(instance, partial(baselines.solve, effort=3))
        assert not found.errors, found.errors
        assert found.bounds.get(instance.block.handshake_bay, 0) <= best.value
    for result in (best, solved[case.number % len(solved)], solved[-1]):
        holds_under_noise(result, case.number)
    keeps_through_files(best)
    work_a_yard(case)
    read_booked_windows(case)


def is_short(instance):
    return instance.block.bays <= 20


def by_methods(case, timed, thorough):
    instance = case.instance
    for method in baselines.METHODS:
        try:
            require_supported(method, instance)
        except InputError:
            continue
        solve = partial(baselines.solve, instance, method, seed=case.number)
        if "milp" not in method:
            yield solve(**({} if thorough and method == "ga" else LITTLE_WORK.get(method, {})))
            if method == "ga":
                yield solve(first_population="release", **LITTLE_WORK["ga"])
            if timed and method in ("search", "ga"):
                yield within_limit(solve, LIMIT, tolerance=0.1)
        elif thorough or (timed and len(instance.jobs) <= 8):
            yield within_limit(solve, 2 * LIMIT, tolerance=1)
        elif len(instance.jobs) <= 2 and is_short(instance):
            yield solve(time_limit=5)


def from_a_start_with_slack(results, seed):
    best = min((result for result in results if result.schedule), key=lambda result: result.value)
    start = with_slack(best.schedule, seed)
    result = baselines.solve(best.instance, seed=seed, start=start, **LITTLE_WORK["search"])
    assert result.value <= start.value
    return result


def by_agents(case, timed):
    for name in shipped_names():
        agent = agents.load(name)
        try:
            agent.require_supported(case.instance)
        except InputError:
            continue
        solve = partial(agent.solve, case.instance, seed=case.number)
        yield (result := solve(samples=1 if agent.online else 3))
        assert not result.details.get("invalid_actions")  # with no job left, it does not play
        if not agent.online:
            yield (searched := solve(beam=2 + case.number % 7))
            assert searched.value <= solve().value
        if timed:
            option = "beam" if case.number % 2 else "samples"
            endless = partial(solve, **{option: 1 if agent.online else 10_000})
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                result = within_limit(endless, LIMIT, tolerance=0.1)
            yield result


def variants_for(instance):
    for variant in map(variant_named, ENV_IDS):
        if instance.block.relay in variant.relays and instance.objective in variant.objectives:
            yield variant


def env_for(instance, variant, **options):
    """An environment that plays the instance, and has room for one more job."""
    block = {"bays": instance.block.bays}
    env = gymnasium.make(variant.env_id, n_jobs=len(instance.jobs) + 1, block=block, **options)
    env.set_wrapper_attr("instance", instance)
    return env


def by_imitation(result, seed):
    """A plan's expert actions, in each environment that takes its instance."""
    instance = result.instance
    for variant in variants_for(instance) if result.schedule else ():
        env = env_for(instance, variant, invalid_action="raise")
        actions = asc_env.expert_actions(result, variant.env_id, n_jobs=len(instance.jobs) + 1)
        rewards, info = run_episode(env, scripted(actions), seed)
        assert len(rewards) == len(actions)
        plain = instance.block.safety_bays == 1 and instance.to_dict()["format"] == 1
        if plain and variant.env_id == ENV_IDS["fixed"]:
            assert env.unwrapped.schedule.cost <= result.schedule.cost
        yield Result("imitation", instance, env.unwrapped.schedule, info["lower_bound"])


def by_chance(case):
    """Random play in each environment that takes the instance, given at a reset."""
    instance = case.instance
    for variant in variants_for(instance):
        for observation in ("features", "raw"):
            env = env_for(instance, variant, observation=observation)
            rewards, info = run_episode(env, seed=case.number)
            result = Result("chance", instance, env.unwrapped.schedule, info["lower_bound"])
            assert -sum(rewards) == pytest.approx(result.value, abs=1e-6) == info["value"]
            for cause in () if variant.hides_future else CAUSES:
                waited = sum(wait.seconds for wait in result.waits if wait.cause == cause)
                assert info.get(f"{cause}_seconds", 0) == pytest.approx(waited), cause
            yield result


def by_the_command(instance):
    """`asc solve` with its defaults, which is the search at its default effort."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        jobs, plan, chart = (str(Path(folder, name)) for name in ("a.json", "b.json", "c.png"))
        asc_env.save_instance(instance, jobs)
        drawing = ["--plot", chart] * (len(instance.jobs) <= 30)
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["solve", jobs, "--json", plan, *drawing])
        return asc_env.load_result(plan)


def holds_under_noise(result, seed):
    noise = (0.05, 0.3, 2)[seed % 3]
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # of no handling time
        simulation = asc_env.simulate(result, noise, runs=3, seed=seed)
    assert simulation.value_without_noise <= result.value
    shifts = [simulation.schedule(run) for run in range(3)]
    assert [asc_env.check(shift) for shift in shifts] == [[]] * 3
    assert [shift.value for shift in shifts] == simulation.values
    real = asc_env.realise(result.instance, noise, seed)
    assert dataclasses.replace(shifts[0].instance, outages=real.outages) == real


def keeps_through_files(result):
    instance = result.instance
    with tempfile.TemporaryDirectory() as folder:
        asc_env.save_work_list(result.schedule, Path(folder, "work.csv"))
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # of the block
            asc_env.save_instance(instance, table := Path(folder, "jobs.csv"))
        bare = tuple(dataclasses.replace(job, notes=()) for job in instance.jobs)
        assert asc_env.load_instance(table, **instance.block.to_dict()).jobs == bare
        exported = read_as_export(instance, Path(folder))
        assert tuple(dataclasses.replace(job, notes=()) for job in exported.jobs) == bare


def within_limit(solve, limit, tolerance):
    """The best of three tries counts, since the machine may be busy with something else."""
    taken = math.inf
    for _ in range(3):
        started = clock()
        result = solve(time_limit=limit)
        if (taken := min(taken, clock() - started)) <= limit + tolerance:
            return result
    raise AssertionError(f"{result.method} took {taken:.2f} s, with a limit of {limit} s")
