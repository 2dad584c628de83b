"""A solve, an episode and a short training, which `.ci/versions` runs on other libraries."""

import tempfile
from pathlib import Path

import gymnasium

import agents
import asc_env
import baselines
from asc_cli.main import main
from asc_env.kernel.numba_internals import IN_USE

assert IN_USE, "this Numba works only with plain njit"
CASE = Path(__file__).parent / "cases" / "paper-10.json"
OPTIMUM = 218

instance = asc_env.load_instance(CASE)
result = baselines.solve(instance)
assert (result.status, result.value) == ("optimal", OPTIMUM), result
one_job = asc_env.Instance([asc_env.Job(0, 10)])
assert baselines.solve(one_job, "milp", warm_start=False).value == 3 + 10 + 3

env, over, total = gymnasium.make("TwinASC-v0", instance=instance), False, 0.0
observation, _ = env.reset(seed=0)
while not over:
    observation, reward, over, _, info = env.step(observation["action_mask"].argmax())
    total += reward
assert -total == info["value"] >= OPTIMUM
assert not asc_env.check(env.unwrapped.schedule)

with tempfile.TemporaryDirectory() as folder:
    agent = agents.train(f"{folder}/run", steps=2048, envs=16, validation_instances=4)
    assert agent.solve(instance).details["invalid_actions"] == 0
    table, chart, report = (f"{folder}/{name}" for name in ("jobs.xlsx", "plan.png", "plan.html"))
    asc_env.save_instance(one_job, table)
    try:
        main(["solve", table, "--plot", chart, "--report", report])
    except SystemExit as ending:
        if ending.code:
            raise
    assert Path(chart).stat().st_size
    assert Path(report).stat().st_size
print("a solve, an episode and a training have run")
