"""Speed, at 50 jobs unless stated, on one thread."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

import gymnasium
import numpy as np

import agents
import baselines
from asc_env import save_instance
from benchmarks import deap_ga, released
from benchmarks.common import Figure, seconds_of, unseen

_ROUNDS = 9
# A shipped agent for each id, and the target for its batch.
_AGENTS = {
    "fixed": None,
    "relay": 2.5,
    "flow-time": 1.0,
    "online-plain": None,
    "online": 1.5,
    "terminal": 1.0,
}
_FIRST_STEP = "import gymnasium; e = gymnasium.make({!r}); e.reset(); e.step(0)"
_FIRST_SOLVE = """
import subprocess, sys, time
started = time.perf_counter()
command = [sys.executable, "-m", "asc_cli", "solve", {path!r}]
subprocess.run(command, capture_output=True, check=True)
print(time.perf_counter() - started)
"""


def measure() -> Iterator[Figure]:
    yield from _steps()
    yield from every_id()
    yield from _threads()
    yield from _growth()
    yield from _solvers()
    yield from _start_up()
    yield from _first_solve()


def _replay(env: Any, steps: int, agent: agents.Agent | None = None) -> Callable[[], float]:
    """Records the agent's actions or random ones, so that only the steps are timed, in seconds."""
    count, rng = getattr(env, "num_envs", 1), np.random.default_rng(0)
    actions: list[Any] = []

    def play(choose: Callable[[int, Any], Any]) -> None:
        observation, _ = env.reset(seed=0)
        for step in range(steps):
            observation, _, terminated, truncated, _ = env.step(choose(step, observation))
            if count == 1 and (terminated or truncated):
                observation, _ = env.reset()

    def record(_: int, observation: Any) -> Any:
        mask = observation["action_mask"] if isinstance(observation, dict) else np.ones(2)
        action = agent(observation) if agent else (mask * (1 + rng.random(mask.shape))).argmax(-1)
        actions.append(int(action) if count == 1 else action)
        return actions[-1]

    play(record)
    return lambda: seconds_of(lambda: play(lambda step, _: actions[step])) / (steps * count)


def _steps() -> Iterator[Figure]:
    cart_pole = _replay(gymnasium.make("CartPole-v1"), 20_000)
    single = _replay(gymnasium.make("TwinASC-v0", n_jobs=50), 20_000)
    batch = _replay(gymnasium.make_vec("TwinASC-v0", 256, n_jobs=50), 750)
    threaded = _replay(gymnasium.make_vec("TwinASC-v0", 256, n_jobs=50, threads=2), 750)
    times = np.array([(cart_pole(), single(), batch(), threaded()) for _ in range(_ROUNDS)])
    targets = {"one env": 1.05, "256 envs": 8.55, "256 envs on two threads": 12.6}
    for column, (name, target) in enumerate(targets.items(), 1):
        ratio, rate = np.median(times[:, 0] / times[:, column]), 1 / np.median(times[:, column])
        shown = f"{ratio:.2f} × ({rate:,.0f} steps/s)"
        yield Figure(f"{name} against one CartPole-v1", shown, f"≥ {target} ×", ratio >= target)


def every_id() -> Iterator[Figure]:
    cart_pole = _replay(gymnasium.make("CartPole-v1"), 20_000)
    for name, target in _AGENTS.items():
        agent = agents.load(name)
        batch = _replay(gymnasium.make_vec(agent.settings.env_id, 256), 400, agent)
        ratio = median(cart_pole() / batch() for _ in range(_ROUNDS))
        title = f"256 of {agent.settings.env_id}, played by {name}"
        met = None if target is None else ratio >= target
        yield Figure(title, f"{ratio:.2f} × CartPole-v1", f"≥ {target} ×", met)


def _threads() -> Iterator[Figure]:
    """A second thread pays once a step takes much longer than waking it does."""
    for env_id, count in (("TwinASC-v0", 2048), ("TwinASC-Rehearsed-v0", 256)):
        one, two = (_replay(gymnasium.make_vec(env_id, count, threads=n), 60) for n in (1, 2))
        ratio = median(one() / two() for _ in range(5))
        yield Figure(f"two threads against one: {count} of {env_id}", f"{ratio:.2f} ×")


def _growth() -> Iterator[Figure]:
    costs = {}
    for n_jobs in (100, 1_000, 10_000):
        tracemalloc.start()
        env = gymnasium.make("TwinASC-v0", n_jobs=n_jobs)
        env.reset(seed=0)
        env.step(0)
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        costs[n_jobs] = _replay(env, 16_000)(), memory
        shown = f"{costs[n_jobs][0] * 1e6:.0f} µs, {memory / 1e6:.2f} MB"
        if n_jobs == 100:
            yield Figure("a step at 100 jobs", shown)
        else:
            growth = np.divide(costs[n_jobs], costs[n_jobs // 10])
            shown += f" ({growth[0]:.1f} ×, {growth[1]:.1f} ×)"
            yield Figure(f"a step at {n_jobs:,} jobs", shown, "≤ 10 ×", growth.max() <= 10)


def _solvers() -> Iterator[Figure]:
    instances = unseen(3, 50)
    ga = [baselines.solve(instance, "ga") for instance in instances]
    values: list[float] = []
    deap = median(seconds_of(lambda i=i: values.append(deap_ga.solve(i))) for i in instances)
    ours = median(result.seconds for result in ga)
    shown = f"{deap / ours:.0f} × ({ours:.3f} s, {deap:.1f} s)"
    yield Figure("the tuned GA against the same on DEAP", shown, "≥ 25 ×", deap >= 25 * ours)
    yield Figure(
        "  their mean makespans", f"{np.mean([r.value for r in ga]):.0f}, {np.mean(values):.0f}"
    )
    agent = median(agents.load().solve(instance).seconds for instance in instances)
    shown = f"{ours / agent:.1f} × ({agent:.4f} s)"
    yield Figure("the agent's greedy solve against the GA", shown, "> 1 ×", agent < ours)


def _start_up() -> Iterator[Figure]:
    def run(code: str, **variables: str) -> float:
        command, environment = [sys.executable, "-c", code], os.environ | variables
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # installed packages have bytecode
        return seconds_of(lambda: subprocess.run(command, env=environment, check=True))

    ours, theirs = (_FIRST_STEP.format(name) for name in ("asc_env:TwinASC-v0", "CartPole-v1"))
    times = np.array([(run(ours), run(theirs)) for _ in range(_ROUNDS)])
    ratio = np.median(times[:, 0] / times[:, 1])
    shown = f"{ratio:.2f} × ({np.median(times[:, 0]):.2f} s)"
    yield Figure("import, make and a step against CartPole", shown, "≤ 3 ×", ratio <= 3)
    with tempfile.TemporaryDirectory() as cache:
        yield Figure(
            "the first run of the environment", f"{run(ours, NUMBA_CACHE_DIR=cache):.1f} s"
        )


def _first_solve() -> Iterator[Figure]:
    """What has to be compiled depends on the list, so this is the mean over several."""
    times = []
    for instance in unseen(4, 50):
        with tempfile.TemporaryDirectory() as folder:
            save_instance(instance, path := os.path.join(folder, "jobs.csv"))
            code = _FIRST_SOLVE.format(path=path)
            times.append(
                [
                    released.run(
                        code, released=old, version="0.2.0", NUMBA_CACHE_DIR=f"{folder}/{old}"
                    )[0]
                    for old in (True, False)
                ]
            )
    before, now = np.mean(times, axis=0)
    shown = f"{now:.1f} s, {now / before:.2f} of {before:.1f} s"
    yield Figure("a first asc solve, against 0.2.0", shown, "≤ 1.5", now <= 1.5 * before)
