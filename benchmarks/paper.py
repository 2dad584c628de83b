"""Rerun the paper's studies on the paper suite, and write their tables and figures.

    python -m benchmarks.paper [--out results/paper] [--milp-seconds 20] [--workers 2]

An interrupted run goes on where it stopped.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

import baselines
from asc_env import Instance, Result, Study, evaluate
from asc_env.evaluation.executors import open_executor
from asc_env.files.atomic import make_folder
from asc_env.files.table_writer import write_table
from asc_env.plots import save_figure, time_bay_chart
from asc_env.plots.curves import bay_chart, line_chart
from asc_env.problems.suites import suite_entries

RUNS = 10
BASE = {"population": 200, "crossover": 0.5, "mutation": 0.1, "generations": 300}
TUNED = BASE | {"population": 300, "crossover": 0.4}
# The paper's lists of populations and of rate pairs are lost, but for its base and its best.
SETTINGS = {
    "generations": [BASE | {"generations": count} for count in (50, 100, 200, 300, 500)],
    "population": [BASE | {"population": size} for size in (50, 100, 200, 300, 500)],
    "rates": [
        TUNED | {"crossover": crossover, "mutation": mutation}
        for crossover, mutation in ((0.2, 0.2), (0.4, 0.1), (0.5, 0.1), (0.6, 0.05), (0.8, 0.01))
    ],
}
GROUPS = ["generated-5-0", "paper-10", *(f"generated-{n}-0" for n in (20, 50, 100, 200))]
Studies = Callable[[str], Study]


def ga_runs(instance: Instance, setting: dict[str, Any]) -> list[Result]:
    return [baselines.solve(instance, "ga", seed=seed, **setting) for seed in range(RUNS)]


def best_ga_run(instance: Instance) -> Result:
    return min(ga_runs(instance, BASE), key=lambda result: result.value)


def milp_against_ga(
    instances: Sequence[Instance], seconds: float, studies: Studies, out: Path
) -> None:
    solvers = {
        m: partial(baselines.solve, method=m, time_limit=seconds) for m in ("milp-paper", "milp")
    }
    runs = evaluate(solvers | {"search": baselines.solve}, instances, study=studies("table")).runs
    rows = []
    for index, instance in enumerate(instances):
        size = [instance.name, len(instance.jobs)]
        for run in (run for run in runs if run.entry == index):
            if result := run.result:
                status = ", warm start ".join(
                    filter(None, [result.status, result.details.get("warm_start")])
                )
                rows.append(
                    [*size, run.method, status, result.value, result.lower_bound, result.seconds]
                )
            else:
                rows.append([*size, run.method, run.error, None, None, None])
        ga = ga_runs(instance, BASE)
        means = fmean(r.value for r in ga), None, fmean(r.seconds for r in ga)
        rows.append([*size, "ga", f"mean of {RUNS}", *means])
    _table(out / "milp-against-ga.csv", "instance jobs method status makespan bound seconds", rows)


def bay_sweep(instance: Instance, seconds: float, studies: Studies, out: Path) -> None:
    milp = partial(baselines.solve, method="milp", time_limit=seconds)
    sweeps = {
        name: baselines.sweep(instance, solver, whole_curve=True, study=studies(f"sweep-{name}"))
        for name, solver in (("milp", milp), ("ga", best_ga_run))
    }
    exact, ga = sweeps.values()
    rows = [
        [bay, exact.values.get(bay), exact.status(bay), ga.values.get(bay)] for bay in exact.bounds
    ]
    _table(out / "bay-sweep.csv", "bay milp milp_status ga_best_of_10", rows)
    curves = {name: sweep.values for name, sweep in sweeps.items()}
    save_figure(bay_chart(curves, ga.bounds, "makespan", instance.name), out / "bay-sweep.png")
    for name, sweep in sweeps.items():
        _chart(sweep.results[18], out / f"bay-18-{name}.png")


def convergence(instance: Instance, out: Path) -> None:
    rows = []
    for study, settings in SETTINGS.items():
        curves = {}
        for setting in settings:
            runs = ga_runs(instance, setting)
            history = np.mean([run.details["history"] for run in runs], axis=0)
            varied = ("crossover", "mutation") if study == "rates" else (study,)
            label = ", ".join(f"{name} {setting[name]}" for name in varied)
            curves[label] = range(len(history)), history
            spread = np.std([run.value for run in runs], ddof=1)
            rows.append([*setting.values(), history[-1], spread, fmean(r.seconds for r in runs)])
        # The longest first, so that it does not hide the shorter runs, which are its beginning.
        curves = dict(sorted(curves.items(), key=lambda curve: -len(curve[1][0])))
        title = f"{instance.name}: the mean of {RUNS} runs"
        chart = line_chart(curves, "generation", "best makespan (s)", title)
        save_figure(chart, out / f"convergence-{study}.png")
    _table(out / "convergence.csv", " ".join([*BASE, "makespan deviation seconds"]), rows)
    _chart(min(ga_runs(instance, TUNED), key=lambda result: result.value), out / "50-jobs-ga.png")


def _chart(result: Result, path: Path) -> None:
    title = f"{result.instance.name}, {result.method}: makespan {result.makespan} s"
    save_figure(time_bay_chart(result.schedule, title=title), path)
    print(f"{path.name}: {title}, {len(result.interferences)} interference events")


def _table(path: Path, header: str, rows: list[list[Any]]) -> None:
    rounded = [
        [round(cell, 3) if isinstance(cell, float) else cell for cell in row] for row in rows
    ]
    write_table(path, header.split(), rounded)
    print(f"{path.name}\n{path.read_text()}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", default="results/paper")
    parser.add_argument("--milp-seconds", type=float, default=20)
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    out, seconds = make_folder(options.out), options.milp_seconds
    named = {entry.instance.name: entry.instance for entry in suite_entries("paper")}
    with open_executor(options.workers) as executor:

        def studies(name: str) -> Study:
            return Study(executor, out / "studies" / name, {"milp_seconds": seconds})

        milp_against_ga([named[name] for name in GROUPS], seconds, studies, out)
        bay_sweep(named["paper-10"], seconds, studies, out)
    convergence(named["generated-50-0"], out)


if __name__ == "__main__":
    main()
