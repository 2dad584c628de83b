"""Online shifts with uncertain handling, by every way that there is to play one."""

import dataclasses

import pytest
from support import assert_drivable, run_episode

import asc_env
import baselines
from agents.agent import shipped_for
from baselines.methods import ONLINE_METHODS
from soak.trials import LITTLE_WORK, THOROUGH, env_for, variants_for


def online_instance(case):
    if case.instance.objective == "makespan":
        return dataclasses.replace(case.instance, objective="flow_time")
    return case.instance


def play_uncertain_shifts(case, *, timed):
    instance, seed = online_instance(case), case.number
    if instance.block.relay != "fixed":
        return
    noise = (0.02, 0.3, 1, 10)[seed % 4]
    luck, real = {"handling_noise": noise, "seed": seed}, asc_env.realise(instance, noise, seed)
    agent = shipped_for(instance, online=True)
    results = [agent.solve(instance, **luck)]
    for method in ONLINE_METHODS:
        options = {} if timed and seed % THOROUGH == 0 else LITTLE_WORK.get(method, {})
        results.append(baselines.solve(instance, method, **luck, **options))
    for variant in (each for each in variants_for(instance) if each.hides_future):
        env = env_for(instance, variant, handling_noise=noise)
        rewards, info = run_episode(env, seed=seed)
        schedule = env.unwrapped.schedule
        results.append(asc_env.Result("chance", schedule.instance, schedule, info["lower_bound"]))
        assert -sum(rewards) == pytest.approx(results[-1].value, abs=1e-6) == info["value"]
    for result in results:  # an outage begins late if its crane gets there late
        assert dataclasses.replace(result.instance, outages=real.outages) == real
        alike = [other for other in results if other.instance == result.instance]
        assert result.lower_bound <= min(other.value for other in alike)
    assert_drivable(results[seed % len(results)].schedule)
    if not any(job.after for job in instance.jobs):  # it takes those in their own order only
        assert set(dispatched(agent, instance, luck)) == set(results[0].schedule.subtasks)


def dispatched(agent, instance, luck):
    settings = {"objective": instance.objective, "outages": instance.outages}
    dispatcher = asc_env.Dispatcher(agent, instance.block, **settings, **luck)
    for job in sorted(instance.jobs, key=lambda job: job.release):
        if job.release > dispatcher.time:
            dispatcher.advance(round(job.release - 0.001, 3))
        dispatcher.add(job)
    while (time := dispatcher.next_decision) is not None:
        dispatcher.advance(time)
    return dispatcher.schedule.subtasks
