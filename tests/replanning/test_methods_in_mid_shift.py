from dataclasses import replace
from itertools import permutations

import gymnasium
import pytest

import agents
import baselines
from asc_env import (
    Block,
    InputError,
    Instance,
    Job,
    Progress,
    Schedule,
    Stop,
    Study,
    Subtask,
    evaluate,
    generate,
    instance_at,
    lower_bound,
    rollout,
)
from asc_env.model.cutting import MOST_STAYS, cut_down
from baselines.methods import ONLINE_METHODS

OFFLINE = [name for name in baselines.METHODS if name not in (*ONLINE_METHODS, "milp-paper")]
QUICK = {"ga": {"generations": 3, "population": 10}, "search": {"effort": 20}}


def first_open(seen):
    return seen["action_mask"].argmax()


@pytest.fixture(scope="module")
def later():
    """Sea hands "a" over by 26 s and stops. Land picks it at 101, and "b" is done by 130."""
    plan = baselines.solve(Instance([Job(0, 30, id="a"), Job(12, 2, 60, id="b")]), "fifo")
    return instance_at(plan, 5, stopped={"sea": 100})


@pytest.mark.parametrize("method", OFFLINE)
def test_every_offline_method_plans_the_rest(later, method):
    assert baselines.solve(later, method, **QUICK.get(method, {})).value == 100 + 8 + 3 + 10 + 3


def test_so_do_agents_policies_and_studies(later, tmp_path):
    solvers = {"agent": agents.load(), "policy": lambda each: rollout(each, first_open)}
    solvers["beam"] = lambda each: agents.load().solve(each, beam=2)
    solvers["samples"] = lambda each: agents.load().solve(each, samples=2)
    evaluation = evaluate(solvers, [later], study=Study(folder=tmp_path))
    assert [result.value for result in evaluation.results] == [124] * 4
    assert 100 < lower_bound(later) <= 124
    resumed = evaluate({"agent": lambda _: 1 / 0}, [later], study=Study(folder=tmp_path))
    assert (resumed.to_dict()["format"], resumed.results[0].instance) == (3, later)


def test_a_sweep_leaves_out_the_bays_that_would_strand_a_container(later):
    found = baselines.sweep(later)
    assert (list(found.bounds), found.best.value) == (list(range(1, 21)), 124)
    assert list(baselines.sweep(later.with_block(handshake_capacity=1)).bounds) == [20]


def test_nothing_need_be_left(later):
    over = instance_at(baselines.solve(later, "fifo"), 500)
    for result in (baselines.solve(over), agents.load().solve(over), rollout(over, first_open)):
        assert (result.status, result.value, lower_bound(over)) == ("optimal", 124, 124)


def test_what_plays_from_the_start_refuses_by_name(later):
    timed = replace(later, objective="flow_time")
    for refuse in (
        lambda: baselines.solve(timed, "online-fifo"),
        lambda: baselines.solve(timed, "milp-paper"),
        lambda: agents.load("online").solve(timed),
        lambda: rollout(timed, first_open, online=True),
        lambda: gymnasium.make("TwinASC-v0", instance=timed).reset(),
    ):
        with pytest.raises(InputError, match="progress"):
            refuse()


def test_the_remainder_does_not_grow_with_the_past():
    def remainder(past):
        done = [Subtask(str(i), "sea", 0, 5, 20 * i, 20 * i + 8) for i in range(past)]
        jobs = [Job(0, 5, 20 * i) for i in range(past + 3)]
        instance = Instance(jobs, objective="flow_time", progress=Progress(20 * past - 5, done))
        rest = cut_down(instance).remainder
        assert lower_bound(instance) == 11
        return [replace(job, id="") for job in rest.jobs], rest.block, rest.settled

    assert remainder(1) == remainder(500)


def test_no_proof_is_claimed_where_the_remainder_is_too_strict():
    """Land stops at the handshake bay again and again, and sea fits in between the first two."""
    stops = [Stop("land", 20, 100 * i, 100 * i + 10) for i in range(MOST_STAYS + 1)]
    instance = Instance([Job(0, 20)], progress=Progress(0, stops=stops))
    best = Schedule(instance, (Subtask("0", "sea", 0, 20, 0, 23),))
    result = baselines.solve(instance, effort=5)
    assert (result.status, result.value) == ("feasible", 114)
    assert result.lower_bound <= best.value
    assert baselines.solve(instance, effort=5, start=best).schedule == best


@pytest.mark.parametrize("relay", ["fixed", "flexible"])
def test_a_partial_start_keeps_its_order(relay):
    whole = generate(30, 0, block=Block(relay=relay), objective="flow_time")
    start = baselines.solve(replace(whole, jobs=whole.jobs[2:]), effort=100)
    changed = replace(whole.jobs[2], origin=7, destination=33)
    instance = replace(whole, jobs=[*whole.jobs[:2], changed, *whole.jobs[4:]])
    result = baselines.solve(instance, effort=0, start=start)
    assert result.value < baselines.solve(instance, effort=0).value
    for crane in ("sea", "land"):
        new, old = (
            [s[:4] for s in r.schedule.of(crane) if int(s.job) > 3] for r in (result, start)
        )
        assert new == old


def test_among_equally_good_plans_the_old_order_stays_when_a_job_is_new():
    """No order of sea's jobs ends later than the new job does."""
    jobs = [Job(0, 5, id="a"), Job(0, 6, id="b"), Job(0, 7, id="c")]
    instance = Instance([*jobs, Job(40, 35, 500, id="new")])
    for order in permutations(jobs):
        old = baselines.solve(Instance(order), "fifo")
        result = baselines.solve(instance, start=old)
        assert (result.value, result.schedule.of("sea")) == (511, old.schedule.of("sea"))
