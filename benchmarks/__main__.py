"""Measure the targets: python -m benchmarks [speed] [search] [agent] [relay] [online] [workers]

Use an idle machine. Every speed is a ratio of two measurements from the same run.
"""

import argparse
from importlib import import_module

from threadpoolctl import threadpool_limits

PARTS = ("speed", "search", "agent", "relay", "online", "workers")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parts = parser.parse_args().parts
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}: choose from {', '.join(PARTS)}")
    for part in parts:
        module = import_module(f"benchmarks.{part}")
        print(f"\n{module.__doc__}")
        with threadpool_limits(1):
            for figure in module.measure():
                print(figure, flush=True)
