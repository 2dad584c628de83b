"""What learning contributes: three seeds, and the same without the bound's features.

    python -m benchmarks.learning [--workers 2]

Each run is what `python train.py` does by default. Runs that are in runs/learning are resumed.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import agents
from agents.storage import CURVE_FILE, SETTINGS_FILE
from asc_env import Study
from asc_env.evaluation.executors import open_executor
from asc_env.files.json_io import read_json
from asc_env.plots import save_figure
from asc_env.plots.curves import line_chart
from benchmarks.agent import gap
from benchmarks.common import unseen

FOLDER = Path("runs/learning")
RUNS = {f"seed-{seed}": {"seed": seed} for seed in range(3)} | {"raw": {"bound_features": False}}


def _train(name: str) -> None:
    agents.train(FOLDER / name, resume=(FOLDER / name / SETTINGS_FILE).exists(), **RUNS[name])


def _curve(folder: Path) -> list[dict[str, float]]:
    return read_json(folder / CURVE_FILE)["curve"]


def _untrained_gap(name: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        agents.train(folder, steps=1, learning_rate=0, **RUNS[name])
        return _curve(Path(folder))[0]["gap"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=1)
    with open_executor(parser.parse_args().workers) as executor:
        failures = Study(executor).run({name: partial(_train, name) for name in RUNS})
    if any(failures.values()):
        raise SystemExit(str(failures))

    folders = {name: FOLDER / name for name in RUNS}
    solvers = {name: agents.load(folder).solve for name, folder in folders.items()}
    instances = [unseen(count, n_jobs) for n_jobs, count in ((10, 500), (20, 300), (50, 100))]
    print("gap to the optimum (%) at 10, 20 and 50 jobs")
    for name, solve in solvers.items():
        print(f"{name:<8}", *(f"{gap(solve, group)!s:>14}" for group in instances))

    curves = {}
    for name, folder in folders.items():
        points = [{"steps": 0, "gap": _untrained_gap(name)}, *_curve(folder)]
        label = "without the bound's features" if name == "raw" else name.replace("-", " ")
        curves[label] = [p["steps"] / 1e6 for p in points], [100 * p["gap"] for p in points]
    chart = line_chart(curves, "million steps", "above the lower bound (%)", "Greedy validation")
    chart.axes[0].set_yscale("log")
    chart.axes[0].set_yticks([2, 5, 10, 20, 50], ["2", "5", "10", "20", "50"])
    chart.axes[0].minorticks_off()
    save_figure(chart, FOLDER / "learning.png")


if __name__ == "__main__":
    main()
