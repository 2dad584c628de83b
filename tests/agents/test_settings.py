import json
import re
import shlex

import pytest

import agents
from agents.agent import SHIPPED, shipped_names
from agents.settings import Settings
from asc_env import InputWarning


def keywords(command):
    words = shlex.split(re.sub(r"--(\w+) ", r"\1=", command.replace("--set ", "")))[2:]
    pairs = (word.split("=") for word in words)
    return {name: json.loads(x) if re.match(r"\d|true|false", x) else x for name, x in pairs}


def read(command):
    return Settings.of(**keywords(command))


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        ({}, (256, 1024)),
        ({"steps": 300_000}, (128, 512)),
        ({"steps": 50_000}, (64, 256)),
        ({"steps": 50_000, "envs": 24}, (24, 1024)),
        ({"steps": 50_000, "batch_size": 1024}, (256, 1024)),
        ({"steps": 50_000, "optimizer": "adam"}, (256, 1024)),
        ({"steps": 50_000, "envs": 96, "rollout_steps": 12, "batch_size": 128}, (96, 128)),
        ({"steps": 50_000, "envs": 64, "batch_size": 256}, (64, 256)),
        ({"steps": 1024}, (8, 256)),
        ({"steps": 1024, "envs": 64, "optimizer": "adam"}, (8, 1024)),
        ({"steps": 10, "envs": 96, "rollout_steps": 12, "batch_size": 128}, (96, 128)),
    ],
)
def test_a_short_run_gets_small_minibatches_unless_told_and_its_command_repeats_that(given, sizes):
    settings = Settings.of(**given)
    assert (settings.envs, settings.batch_size) == sizes
    assert read(settings.command) == settings


@pytest.mark.parametrize(
    ("given", "learning"),
    [
        ({}, (0.008, 1)),
        ({"optimizer": "adam"}, (0.002, 2)),
        ({"optimizer": "adam", "learning_rate": 0.008, "epochs": 1}, (0.008, 1)),
        ({"start": "fixed"}, (0.002, 1)),
        ({"start": "fixed", "learning_rate": 0.008}, (0.008, 1)),
        ({"variant": "online"}, (0.002, 2)),
        ({"variant": "online", "optimizer": "muon"}, (0.008, 1)),
    ],
)
def test_defaults_follow_the_optimiser_and_the_start(given, learning):
    settings = Settings.of(**given)
    assert (settings.learning_rate, settings.epochs) == learning
    assert read(settings.command) == settings


@pytest.mark.parametrize("name", ["slack_weight", "online_discount", "held_back"])
def test_a_setting_with_no_effect_is_pointed_out(tmp_path, name):
    brief = {"variant": "relay", "steps": 32, "envs": 1, "validation_instances": 1}
    with pytest.warns(InputWarning, match=f"{name} has no effect"):
        agents.train(tmp_path, **brief, **{name: 0.5})


def test_mind_capacity_goes_with_the_start_and_is_pointed_out_where_it_has_no_effect(tmp_path):
    brief = {"steps": 32, "envs": 1, "validation_instances": 1}
    for given, minds in (({"variant": "timed"}, False), ({"start": "flow-time"}, True)):
        settings = agents.train(tmp_path / str(minds), **brief, **given).settings
        assert ("mind_capacity" in settings.observation_options) == minds
    with pytest.warns(InputWarning, match="mind_capacity has no effect in the variant fixed"):
        agents.train(tmp_path / "fixed", **brief, mind_capacity=True)


@pytest.mark.parametrize(
    "given",
    [
        {"start": "flow-time", "mind_capacity": False},
        {"start": "tardiness", "objective": "flow_time"},
        {"start": "terminal", "objective": "vehicle_wait"},
        {"start": "terminal"},
    ],
)
def test_the_command_repeats_a_run_that_differs_from_its_start(tmp_path, given):
    first = agents.train(tmp_path / "first", steps=32, envs=1, validation_instances=1, **given)
    command = json.loads((tmp_path / "first/agent.json").read_text())["command"]
    again = agents.train(tmp_path / "again", **keywords(command))
    assert again.settings == first.settings


@pytest.mark.parametrize("name", shipped_names())
def test_a_shipped_agents_command_gives_its_settings_under_todays_defaults(name):
    stored = json.loads((SHIPPED / name / "agent.json").read_text())["command"]
    assert stored == agents.load(name).settings.command


def test_clipping_that_cannot_bind_is_pointed_out(tmp_path):
    brief = {"steps": 32, "envs": 1, "validation_instances": 1}
    with pytest.warns(InputWarning, match="clip_range has no effect with one minibatch"):
        agents.train(tmp_path, **brief, clip_range=0.1)
