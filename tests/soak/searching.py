"""Searches of seconds on a long flexible list with real moves, where the workers interleave.

Kernels check no index, so these run in a process of their own, and a crash fails only their case.
That process has a cap on its memory.
"""

import dataclasses
import os
import signal
import subprocess
import sys
from itertools import product

import numpy as np

import baselines
from asc_env import Schedule
from asc_env.model.objectives import OBJECTIVES
from soak.cases import case_numbered, instance_of

EFFORT = 2_500  # and no time limit, so that a crash can be repeated
HANG_SECONDS = 240  # within the soak's own patience
MEMORY = 2 * 2**30  # bytes of address space, of which Python and the libraries take about a third
FAILURE = "the search failed"  # how the warning begins when a search has survived a fault


def search_a_long_list_apart(case):
    run_apart(f"from soak.searching import search_a_long_list as run; run({case.number})")


def run_apart(code):
    """Raises with all that the process printed, unless it ends well."""
    watch = f"import faulthandler; faulthandler.dump_traceback_later({HANG_SECONDS}, exit=True)"
    cap = f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({MEMORY}, {MEMORY}))"
    flags = ["-u", "-X", "faulthandler", "-W", f"error:{FAILURE}"]
    process = subprocess.run(
        [sys.executable, *flags, "-c", f"{watch}; {cap}; {code}"],
        # Each thread would reserve address space.
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if status := process.returncode:
        ending = f"crashed with {signal.Signals(-status).name}" if status < 0 else "failed"
        raise AssertionError(f"the process {ending}:\n{process.stdout}")


def long_list(number):
    levels, rng = case_numbered(number).levels, np.random.default_rng(number)
    levels |= {"size": int(rng.integers(150, 401)), "relay": "flexible"}
    if number % 2:
        levels["releases"] = "gaps"
    if (levels["handling"], levels["after"]) == ("usual", "none"):
        levels |= {"handling": "by tier", "after": "buried"}
    if levels["dues"] == "none":  # or the tardiness would leave nothing to search for
        levels["dues"] = "all"
    return instance_of(levels, number)


def search_a_long_list(number, effort=EFFORT):
    jobs, results = long_list(number), []
    for objective in OBJECTIVES:
        print(f"searching long_list({number}), of {len(jobs.jobs)} jobs, for the {objective}")
        instance = dataclasses.replace(jobs, objective=objective)
        results.append(baselines.solve(instance, seed=number, effort=effort))
    # A plan for one objective is a plan for the others too, and so tests their bounds.
    for bounded, planned in product(results, repeat=2):
        value = Schedule(bounded.instance, planned.schedule.subtasks).value
        assert bounded.lower_bound <= value, (bounded, planned)
