import json
import shutil
from pathlib import Path

import pytest

import agents
import baselines
from asc_env import generate, load_result, rollout, save_instance

RELEASES = {"interarrival": 20, "allowance": (30, 90)}


@pytest.mark.parametrize(
    ("objective", "name"), [("flow_time", "flow-time"), ("tardiness", "tardiness")]
)
def test_ppo_picks_the_agent_for_the_objective_and_it_beats_the_rules(asc, objective, name):
    instances = [generate(60, seed, objective=objective, **RELEASES) for seed in range(700, 706)]
    save_instance(instances[0], "a.json")
    assert asc("solve a.json --method ppo --json plan.json")[0] == 0
    values = [agents.load(name).solve(instance).value for instance in instances]
    assert load_result("plan.json").value == values[0]
    for rule in ("nearest", "edd", "atc"):
        assert sum(values) < sum(baselines.solve(instance, rule).value for instance in instances)


def values_by_method(path):
    return {r["method"]: r["value"] for r in json.loads(Path(path).read_text())["results"]}


def test_a_comparison_with_releases_has_the_fair_ga_and_the_due_date_rules(asc):
    instance = generate(15, 1, objective="tardiness", **RELEASES)
    save_instance(instance, "a.json")
    code, out, _ = asc("evaluate a.json --json all.json")
    values = values_by_method("all.json")
    assert (code, "rough order of release" in out, {"edd", "atc"} <= values.keys()) == (
        0,
        True,
        True,
    )
    assert values["ga"] == baselines.solve(instance, "ga", first_population="release").value
    assert "rough order" not in asc("evaluate paper-10.json --methods ga")[1]


def test_a_study_goes_on_with_the_ga_that_it_began_with(asc):
    save_instance(generate(15, 1, **RELEASES), "a.json")
    assert asc("evaluate a.json --methods ga --study new")[0] == 0
    path = shutil.copytree("new", Path("old")) / "study.json"
    study = json.loads(path.read_text())
    study["settings"]["ga"][0] |= {"options": {}, "version": "0.1.0"}
    path.write_text(json.dumps(study))
    for folder, fair in (("new", True), ("old", False)):
        code, out, _ = asc(f"evaluate a.json --methods ga --study {folder}")
        assert (code, "rough order" in out) == (0, fair)


def test_rollout_plays_an_agent_in_its_own_environment():
    instance, agent = generate(9, 0, objective="flow_time", **RELEASES), agents.load("flow-time")
    assert rollout(instance, agent).value == agent.solve(instance).value


def test_a_short_search_of_a_long_list_is_no_worse_than_the_rules():
    instance = generate(1000, 5, objective="flow_time", interarrival=22)
    assert baselines.solve(instance, effort=50).value <= baselines.solve(instance, "atc").value
