"""A very short training on a case's own block or lists, and the agent that comes of it."""

import tempfile

import numpy as np
from own_networks import PerAction, impatient

import agents
from soak.cases import instance_of
from soak.trials import variants_for

TINY = {"steps": 512, "envs": 4, "checkpoint_steps": 256, "validation_instances": 2}


def train_briefly(case):
    instance, rng = case.instance, np.random.default_rng(case.number)
    variants = list(variants_for(instance))
    variant = variants[rng.integers(len(variants))]
    settings = TINY | {"variant": variant.name, "objective": instance.objective}
    settings |= {"optimizer": str(rng.choice(["adam", "muon"])), "bfloat16": rng.random() < 0.7}
    settings["balance"] = case.number % 2 == 0
    if variant.hides_future:
        settings["handling_noise"] = float(rng.choice([0, 0.3]))
        settings["haste"] = float(rng.choice([0, 0.4]))
    if (source := rng.random()) < 0.2:
        settings |= {"rough_share": 0.4, "real_share": 0.4, "other_objectives": 0.3}
    elif source < 0.6:
        settings |= {"block": instance.block, "n_jobs": (3, 12), "buried": 0.3}
    else:
        size = min(case.levels["size"], 30)
        lists = [instance_of(case.levels | {"size": size + k}, case.number + k) for k in range(3)]
        settings["instances"] = lists
    network = PerAction if rng.random() < 0.5 else None
    settings |= {"observation": str(rng.choice(["features", "raw"]))} if network else {"width": 8}
    settings["reward"] = [None, "objective", impatient][rng.integers(3)]
    if variant.can_mind_capacity and settings.get("observation") != "raw":
        settings["mind_capacity"] = rng.random() < 0.5
    with tempfile.TemporaryDirectory() as folder:
        agent = agents.train(folder, seed=case.number, network=network, **settings)
        stored = agents.load(folder, network=network)
    result = agent.solve(instance)
    assert result.details["invalid_actions"] == 0
    assert stored.solve(instance).schedule == result.schedule
    if not agent.online and len(instance.jobs) <= 30:
        for more in ({"samples": 3}, {"beam": 3}):
            assert agent.solve(instance, **more).value <= result.value
