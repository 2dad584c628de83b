import json
import shlex

import pytest

import agents
from agents.agent import SHIPPED, shipped_names
from agents.settings import Settings


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        ({}, (256, 1024)),
        ({"steps": 300_000}, (128, 512)),
        ({"steps": 10}, (64, 256)),
        ({"steps": 10, "envs": 24}, (24, 1024)),
        ({"steps": 10, "batch_size": 1024}, (256, 1024)),
        ({"steps": 10, "optimizer": "adam"}, (256, 1024)),
        ({"steps": 10, "envs": 96, "rollout_steps": 12, "batch_size": 128}, (96, 128)),
        ({"steps": 10, "envs": 64, "batch_size": 256}, (64, 256)),
    ],
)
def test_a_short_run_gets_small_minibatches_unless_told_and_its_command_repeats_that(given, sizes):
    settings = Settings.of(**given)
    assert (settings.envs, settings.batch_size) == sizes
    words = shlex.split(settings.command.replace("--set ", "").replace("--steps ", "steps="))[4:]
    read = {name: int(x) if x.isdigit() else x for name, x in (word.split("=") for word in words)}
    assert Settings.of(**read) == settings


@pytest.mark.parametrize("name", shipped_names())
def test_a_shipped_agents_command_gives_its_settings_under_todays_defaults(name):
    stored = json.loads((SHIPPED / name / "agent.json").read_text())["command"]
    assert stored == agents.load(name).settings.command
