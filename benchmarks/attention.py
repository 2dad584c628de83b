"""Attention over the raw jobs, beside our agent: the mean gap to the optimum on the suite `paper`.

    python -m benchmarks.attention [--steps 2000000]

It trains examples/attention.py with the default settings, or resumes that run in runs/.
"""

import argparse
import time
from pathlib import Path

import agents
import asc_env
import baselines
from agents.storage import SETTINGS_FILE
from benchmarks.agent import gap
from examples.attention import Attention

SIZES = 10, 20, 50, 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=2_000_000)
    steps = parser.parse_args().steps

    solvers = {"nearest": lambda instance: baselines.solve(instance, "nearest")}
    runs = {"attention": {"network": Attention, "observation": "raw"}, "ours": {}}
    for name, own in runs.items():
        folder, started = Path("runs", f"{name}-{steps}"), time.process_time()
        resume = (folder / SETTINGS_FILE).exists()
        agent = agents.train(folder, steps=steps, checkpoint_steps=100_000, resume=resume, **own)
        print(f"{folder}: {time.process_time() - started:.0f} s of CPU time", flush=True)
        solvers[f"{name}, {steps:,} steps"] = agent.solve
    solvers["the shipped agent fixed"] = agents.load("fixed").solve

    suite = asc_env.load_suite("paper")
    groups = [[each for each in suite if len(each.jobs) == size] for size in SIZES]
    print(f"{'gap (%)':<28}", *(f"{f'{size} jobs':>14}" for size in SIZES))
    for name, solve in solvers.items():
        print(f"{name:<28}", *(f"{gap(solve, group)!s:>14}" for group in groups), flush=True)


if __name__ == "__main__":
    main()
