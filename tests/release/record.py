"""What a release promises to keep, as data.

To pin a release, run `python tests/release/record.py FOLDER` with that release installed.
A folder is never recorded again.
"""

import enum
import hashlib
import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

import gymnasium
import numpy as np
import typer

import agents
import asc_env
import baselines
from asc_cli.main import app
from asc_env import Block, generate

PACKAGES = ("asc_env", "asc_env.plots", "agents", "baselines")
ODD_BLOCK = {
    "bays": 17,
    "handshake_bay": 7,
    "seconds_per_bay": 1.9,
    "handling_seconds": 12.25,
    "safety_bays": 3,
    "start_bays": (4, 11),
}
GENERATORS = {
    "paper": {},
    "mixed": {"mix": (4, 1, 2, 3), "crossing": 0.7, "stack_moves": 0.3},
    "timed": {"interarrival": 20, "allowance": (30, 90), "objective": "tardiness"},
    "peaks": {"interarrival": 9.5, "vessel_peak": 4, "objective": "flow_time"},
    "moves": {"tier_seconds": 2.5, "vehicle_seconds": (8, 30), "buried": 0.4, "interarrival": 25},
}
RELAYS = {
    "TwinASC-v0": "fixed",
    "TwinASC-Relay-v0": "flexible",
    "TwinASC-Timed-v0": "fixed",
    "TwinASC-Online-v0": "fixed",
    "TwinASC-Rehearsed-v0": "fixed",
}
NOISY = ("TwinASC-Online-v0", "TwinASC-Rehearsed-v0")
SUITES = ("paper", "peaks", "realistic", "large", "relay", "flow-time", "tardiness", "online")
SUITES += ("terminal",)
OFFLINE = ("random", "fifo", "nearest", "guided", "ga")
ONLINE = ("online-fifo", "online-nearest", "online-shortest", "online-blend")


def shown(default):
    return default.__name__ if inspect.isfunction(default) else repr(default)


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else shown(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def describe(name, value):
    """Entries for a public object and, for a class, for each of its public members."""
    if not inspect.isclass(value):
        return {name: parameters(value) if callable(value) else list(value)}
    if issubclass(value, enum.Enum):
        return {name: [member.value for member in value]}
    entries = {name: [] if issubclass(value, Exception) else parameters(value)}
    if issubclass(value, tuple):
        entries[f"{name}._fields"] = list(value._fields)
    members = {field.name: None for field in getattr(value, "__dataclass_fields__", {}).values()}
    for base in value.__mro__:
        if base.__module__.split(".")[0] in PACKAGES:
            members |= {key: getattr(value, key, None) for key in vars(base)}
    for key, member in members.items():
        if not key.startswith("_"):
            entries[f"{name}.{key}"] = parameters(member) if callable(member) else []
    return entries


def public_names():
    entries = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            entries |= describe(f"{package.__name__}.{name}", getattr(package, name))
    # Classes that users get from public functions, and never import.
    instance = generate(2, 0)
    evaluation = asc_env.evaluate({"fifo": lambda i: baselines.solve(i, "fifo")}, [instance])
    returned = {
        "Evaluation": evaluation,
        "Summary": evaluation.summary()[0],
        "Estimate": evaluation.summary()[0].gap,
        "Run": evaluation.runs[0],
        "Entry": evaluation.entries[0],
        "Sweep": baselines.sweep(instance, lambda i: baselines.solve(i, "fifo")),
        "Visit": evaluation.results[0].schedule.visits("sea")[0],
        "Settings": agents.load().settings,
        "Env": gymnasium.make("TwinASC-v0").unwrapped,
        "VectorEnv": gymnasium.make_vec("TwinASC-v0", 1),
        "AECEnv": asc_env.pettingzoo_env(),
        "Simulation": asc_env.simulate(evaluation.results[0], 0.1, runs=2),
    }
    for name, value in returned.items():
        entries |= describe(name, type(value))
    return entries


def flags():
    """Each command's flags and arguments, with their defaults."""
    entries = {}
    for name, command in typer.main.get_command(app).commands.items():
        places = [p for p in command.params if p.param_type_name == "argument"]
        for parameter in command.params:
            words = [f"#{places.index(parameter)}"] if parameter in places else parameter.opts
            entries |= {f"{name} {word}": repr(parameter.default) for word in words}
    return entries


def entry_points():
    specs = {env_id: gymnasium.spec(env_id) for env_id in RELAYS}
    return {key: [s.entry_point, s.vector_entry_point, s.kwargs] for key, s in specs.items()}


def digest(data):
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def instances():
    digests = {
        f"{name}, {block.bays} bays": digest(
            [generate((1, 60), seed, block=block, **settings).to_dict() for seed in range(10)]
        )
        for name, settings in GENERATORS.items()
        for block in (Block(), Block(**ODD_BLOCK))
    }
    for suite in SUITES:
        digests[f"suite {suite}"] = digest([i.to_dict() for i in asc_env.load_suite(suite)])
    return digests


def values():
    """What the seeded methods give, but for the search and the MILP, which may improve."""
    found = {}
    for relay in ("fixed", "flexible"):
        for block in (Block(relay=relay), Block(relay=relay, **ODD_BLOCK)):
            for name, settings in GENERATORS.items():
                instance = generate(25, 1, block=block, **settings)
                online = relay == "fixed" and instance.objective != "makespan"
                for method in OFFLINE + ONLINE * online:
                    options = {"generations": 20} if method == "ga" else {}
                    result = baselines.solve(instance, method, seed=3, **options)
                    found[f"{method}, {name}, {relay}, {block.bays} bays"] = result.value
    for name, changes in {"none": {"relay": "none"}, "full": {"handshake_capacity": 1}}.items():
        instance = generate(25, 2, objective="tardiness", allowance=(30, 90), **GENERATORS["moves"])
        instance = instance.with_block(**changes)
        for method in (*OFFLINE, "edd", "atc"):
            options = {"generations": 20} if method == "ga" else {}
            found[f"{method}, {name}"] = baselines.solve(instance, method, seed=3, **options).value
    shift = generate(20, 3, objective="flow_time", **GENERATORS["moves"])
    for method in ONLINE:
        found[f"{method}, noisy"] = baselines.solve(shift, method, seed=3, handling_noise=0.3).value
    found["realised"] = digest(asc_env.realise(shift, 0.3, seed=4).to_dict())
    return found


def episodes(env_id):
    """Observations and rewards under seeded actions, of which one in ten may be masked."""
    block = Block(relay=RELAYS[env_id], **ODD_BLOCK)
    cases = {
        "default": {"n_jobs": 10},
        "shaped": {"n_jobs": (4, 9), "reward": "shaped", "slack_weight": 0.1, "block": block},
        "timed": {"n_jobs": 8, "block": block, "reward": "shaped", **GENERATORS["timed"]},
        "plain": {"n_jobs": 6, "bound_features": False, **GENERATORS["peaks"]},
        "suite": {"suite": [generate(n, n, block=block, stack_moves=0.5) for n in (3, 5, 7)]},
        "moves": {"n_jobs": 12, "block": block, "reward": "shaped", **GENERATORS["moves"]},
        "raw": {"n_jobs": 7, "observation": "raw", **GENERATORS["moves"]},
        "long": {"n_jobs": 30, "interarrival": 12, "objective": "flow_time"},
    }
    if block.relay == "fixed":
        cases["full"] = {"n_jobs": 12, "block": Block(handshake_capacity=1), **GENERATORS["timed"]}
    if env_id in NOISY:
        cases["noisy"] = {"n_jobs": 12, "handling_noise": 0.3, **GENERATORS["moves"]}
    arrays = {}
    for name, options in cases.items():
        env, rng = gymnasium.make(env_id, **options), np.random.default_rng(0)
        seen, rewards = [], []
        for seed in (5, None, None):
            observation, over = env.reset(seed=seed)[0], False
            seen.append(observation)
            while not over:
                mask = observation["action_mask"] | (rng.random() < 0.1)
                action = (mask * (1 + rng.random(mask.shape))).argmax()
                observation, reward, over, _, info = env.step(action)
                seen.append(observation)
                rewards.append(reward)
            rewards += [info[key] for key in ("value", "makespan", "interference_seconds")]
        arrays[f"{name}.rewards"] = np.array(rewards)
        arrays |= {f"{name}.{key}": np.stack([step[key] for step in seen]) for key in seen[0]}
    return arrays


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    for part in (public_names, flags, entry_points, instances, values):
        lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part().items()]
        (folder / f"{part.__name__}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for env_id in RELAYS:
        np.savez_compressed(folder / f"{env_id}.npz", **episodes(env_id))
