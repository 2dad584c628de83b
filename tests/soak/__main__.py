"""Run cases until the time is up. Exits with 1 if any has failed."""

import argparse
import faulthandler
import itertools
import os
import sys
import time
import traceback

import pytest

HANG_SECONDS = 900  # the first case compiles every kernel


def parse_options():
    parser = argparse.ArgumentParser(prog="make soak ARGS=", description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--cases", type=int, help="stop after so many")
    parser.add_argument("--case", type=int, help="run this one alone")
    parser.add_argument(
        "--bounds-checks",
        action="store_true",
        help="have kernels check every index, and leave out the trials of time limits",
    )
    return parser.parse_args()


def turn_on_bounds_checks():
    """Before Numba is imported."""
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    from soak.bounds_checks import require_bounds_checks

    require_bounds_checks()


def main():
    options = parse_options()
    if options.bounds_checks:
        turn_on_bounds_checks()
    from soak.cases import case_numbered
    from soak.rota import run_case

    numbers = itertools.count(options.first) if options.case is None else [options.case]
    end, passed, failed = time.monotonic() + 60 * options.minutes, 0, 0
    faulthandler.enable()
    for number in itertools.islice(numbers, options.cases):
        case = case_numbered(number)
        line = f'make soak ARGS="--case {number}{" --bounds-checks" * options.bounds_checks}"'
        # Printed first, since a kernel that crashes or hangs takes the process with it.
        print(f"{line}  # {case}", flush=True)
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        try:
            run_case(case, timed=not options.bounds_checks, slow=True)
            passed += 1
        except (Exception, pytest.fail.Exception):
            failed += 1
            print(f"{traceback.format_exc()}FAILED: {line}", flush=True)
        if time.monotonic() > end:
            break
    print(f"{passed} passed, {failed} failed")
    return failed > 0


sys.exit(main())
