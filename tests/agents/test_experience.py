"""An agent says what it was not trained for."""

from dataclasses import replace

import pytest

import agents
from agents.agent import shipped_for
from agents.experience import new_to
from agents.settings import Settings
from asc_env import Block, InputWarning, Instance, Job, Outage, rollout

pytestmark = pytest.mark.filterwarnings("error::asc_env.InputWarning")

BLOCK = Block(acceleration_seconds=4, buffer_places=(1, 0))
JOBS = [Job(5, 0, collect=60, weight=3), Job(40, 30)]
REAL = Instance(JOBS, BLOCK, "vehicle_wait", outages=[Outage("land", 100, 200)])
RULES = ["acceleration_seconds", "buffer_places", "collect", "weight", "outages"]


def test_another_objective_is_played_with_a_warning():
    agent, instance = agents.load("fixed"), Instance([Job(0, 10)], objective="flow_time")
    for solve in (agent.solve, lambda each: rollout(each, agent)):
        with pytest.warns(InputWarning, match="not trained for the objective flow_time, so its"):
            result = solve(instance)
        assert result.value == 16
        assert result.details["not_trained_for"] == ["the objective flow_time"]
        assert "not_trained_for" not in solve(replace(instance, objective="makespan")).details


def test_the_nearest_shipped_agent_for_the_vehicles_wait_is_that_for_the_flow_time():
    assert shipped_for(REAL, online=False).settings.objective == "flow_time"


def test_an_agent_names_the_rules_that_are_new_to_it():
    flexible = replace(REAL, block=replace(BLOCK, relay="flexible"))
    with pytest.warns(InputWarning, match=f"vehicle_wait, {', '.join(RULES)}, so"):
        shipped_for(flexible, online=False).solve(flexible)


@pytest.mark.parametrize("objective", ["flow_time", "tardiness", "vehicle_wait"])
@pytest.mark.parametrize("online", [False, True])
def test_for_each_mean_a_shipped_agent_knows_real_cranes_and_vehicles(objective, online):
    instance = replace(REAL, objective=objective)
    assert shipped_for(instance, online=online).not_trained_for(instance) == []


def test_weights_are_no_news_where_the_objective_ignores_them():
    assert agents.load("relay").not_trained_for(Instance([Job(0, 5, weight=2)])) == []


def test_an_agent_knows_the_rules_of_its_own_problem():
    def new_with(**settings):
        return new_to(Settings(objective="vehicle_wait", **settings), REAL)

    problem = {"block": BLOCK.to_dict(), "notice": (5, 9), "weights": (1, 2)}
    assert new_with(problem=problem | {"outages": REAL.outages}) == []
    assert new_with(problem=problem) == ["outages"]
    assert new_with(problem={"block": {}}) == RULES
    assert new_with() == [rule for rule in RULES if rule != "collect"]


def test_bound_features_that_are_not_used_are_pointed_out():
    agent, instance = agents.load(), Instance([Job(0, 10)])
    assert rollout(instance, agent).value == rollout(instance, agent, bound_features=True).value
    with pytest.warns(
        InputWarning, match="bound_features=False is not used: .* trained with those"
    ):
        rollout(instance, agent, bound_features=False)
