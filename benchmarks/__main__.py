"""Measure the targets: python -m benchmarks [PART]...

Use an idle machine. Every speed is a ratio of two measurements from the same run.
"""

import argparse
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

PARTS = (
    "speed",
    "search",
    "windows",
    "moves",
    "acceleration",
    "shifts",
    "vehicle_rules",
    "replanning",
    "dispatch",
    "agent",
    "offline_agents",
    "training",
    "relay",
    "online",
    "terminal",
    "simulate",
    "workers",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} and quay")
    parser.add_argument("--quay-folder", type=Path, help="the instances for the part quay")
    options = parser.parse_args()
    parts = options.parts or [*PARTS, *["quay"] * bool(options.quay_folder)]
    if unknown := set(parts) - {*PARTS, "quay"}:
        parser.error(f"unknown part {unknown.pop()}: choose from {', '.join(PARTS)} and quay")
    if ("quay" in parts) != bool(options.quay_folder):
        parser.error("the part quay and --quay-folder go together")
    for part in parts:
        module = import_module(f"benchmarks.{part}")
        print(f"\n{module.__doc__}")
        with threadpool_limits(1):
            for figure in module.measure(*[options.quay_folder] * (part == "quay")):
                print(figure, flush=True)
