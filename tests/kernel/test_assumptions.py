"""A rule that the bounds do not know costs time or a proof, and never the truth."""

import dataclasses
import math

import numpy as np
import pytest
from brute_force import optimal_cost
from support import random_moves

import baselines
from asc_env import Block, InputError, Instance, Job, check, lower_bound, rollout
from asc_env.kernel import assumptions, translation
from asc_env.kernel.assumptions import EVERYTHING, NOTHING, ONLY_DELAYS, Rule
from asc_env.model.timing import Timing
from baselines.search import state

pytestmark = pytest.mark.filterwarnings("error")


def with_rule(monkeypatch, keeps):
    monkeypatch.setattr(assumptions, "RULES", (Rule("a new rule", lambda problem: True, keeps),))


def test_no_field_of_the_model_has_come_since_the_table_was_written():
    """Give a new field that changes plans a row in `RULES`, and only then add it here."""
    known = {
        Block: "bays handshake_bay seconds_per_bay handling_seconds safety_bays start_bays relay "
        "handshake_capacity acceleration_seconds buffer_places",
        Job: "origin destination release due id pick_seconds drop_seconds after notes "
        "collect weight",
        Instance: "jobs block objective name start outages progress",
    }
    for kind, names in known.items():
        assert [field.name for field in dataclasses.fields(kind)] == names.split()


@pytest.mark.parametrize("seed", range(12))
def test_a_rule_that_keeps_nothing_gets_the_optimum_and_no_bound(monkeypatch, seed):
    with_rule(monkeypatch, NOTHING)
    instance = random_moves(seed, max_jobs=3, max_bays=8)
    result = baselines.solve(instance, effort=60)
    assert (result.schedule.cost, result.lower_bound) == (optimal_cost(instance), 0)
    assert lower_bound(instance) == 0


@pytest.mark.parametrize(
    "keeps", [ONLY_DELAYS, *(EVERYTHING & ~(1 << bit) for bit in range(1, 7))], ids=bin
)
def test_short_lists_are_proven_without_any_further_assumption(monkeypatch, keeps):
    with_rule(monkeypatch, keeps)
    for seed in range(100 * keeps, 100 * keeps + (40 if keeps == ONLY_DELAYS else 8)):
        instance = random_moves(seed, max_jobs=4, max_bays=7)
        result = baselines.solve(instance)
        assert (result.schedule.cost, result.status) == (optimal_cost(instance), "optimal"), seed


def test_the_milp_refuses_a_rule_that_it_does_not_model(monkeypatch):
    with_rule(monkeypatch, ONLY_DELAYS)
    with pytest.raises(InputError, match="milp does not support a new rule"):
        baselines.solve(Instance([Job(0, 10)]), "milp")


def slow_start(bays):
    return math.ceil(4000 * math.sqrt(bays))


@pytest.fixture
def uneven_trips(monkeypatch):
    """Only the owner of time and the checker are changed."""

    def table(block):
        return np.array([slow_start(bays) for bays in range(block.land_end + 1)])

    for module in (translation, assumptions, state):
        monkeypatch.setattr(module, "trip_table", table)
    monkeypatch.setattr(Timing, "trip", lambda self, bays: slow_start(bays))


@pytest.mark.usefixtures("uneven_trips")
@pytest.mark.parametrize("env_id", ["TwinASC-Online-v0", "TwinASC-Timed-v0"])
def test_any_play_is_valid_with_uneven_trips(env_id):
    for seed in range(300):
        instance, rng = random_moves(seed, 6, "fixed", "flow_time"), np.random.default_rng(seed)

        def at_random(seen, rng=rng):
            return rng.choice(np.flatnonzero(seen["action_mask"]))

        noise = 0.3 * (seed % 2) * ("Online" in env_id)
        result = rollout(instance, at_random, env_id=env_id, handling_noise=noise)
        assert check(result.schedule) == [], seed


@pytest.mark.usefixtures("uneven_trips")
def test_the_search_is_right_with_uneven_trips():
    for seed in range(60):
        instance = random_moves(seed, max_jobs=4, max_bays=8)
        result, best = baselines.solve(instance), optimal_cost(instance, slow_start)
        assert (result.schedule.cost, result.status) == (best, "optimal"), seed
