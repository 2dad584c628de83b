"""Run cases until the time is up. Exits with 1 if any has failed."""

import argparse
import faulthandler
import itertools
import sys
import time
import traceback

import pytest

from soak.cases import case_numbered
from soak.rota import run_case

HANG_SECONDS = 300

parser = argparse.ArgumentParser(prog="make soak ARGS=", description=__doc__)
parser.add_argument("--minutes", type=float, default=20)
parser.add_argument("--first", type=int, default=0, help="the number of the first case")
parser.add_argument("--case", type=int, help="run this one alone")
options = parser.parse_args()

numbers = itertools.count(options.first) if options.case is None else [options.case]
end, passed, failed = time.monotonic() + 60 * options.minutes, 0, 0
faulthandler.enable()
for number in numbers:
    case, line = case_numbered(number), f'make soak ARGS="--case {number}"'
    # Printed first, since a kernel that crashes or hangs takes the process with it.
    print(f"{line}  # {case}", flush=True)
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
    try:
        run_case(case, timed=True)
        passed += 1
    except (Exception, pytest.fail.Exception):
        failed += 1
        print(f"{traceback.format_exc()}FAILED: {line}", flush=True)
    if time.monotonic() > end:
        break
print(f"{passed} passed, {failed} failed")
sys.exit(failed > 0)
