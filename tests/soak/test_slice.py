from itertools import combinations

import pytest

from asc_env import InputWarning
from soak.cases import FACTORS, case_numbered
from soak.rota import run_case
from soak.searching import MEMORY, run_apart, search_a_long_list
from soak.training import train_briefly

SLICE = range(100)


@pytest.mark.parametrize("number", SLICE)
def test_case(number):
    """`make soak ARGS="--case NUMBER"` repeats a failure."""
    run_case(case_numbered(number), timed=False)


def test_the_slow_trials_run_at_a_small_size():
    search_a_long_list(0, effort=20)
    train_briefly(case_numbered(0))


def test_a_crash_is_reported_with_what_was_running():
    crash = "import signal; print('case 7'); signal.raise_signal(signal.SIGSEGV)"
    no_core_file = "import resource; resource.setrlimit(resource.RLIMIT_CORE, (0, 0))"
    with pytest.raises(AssertionError, match="crashed with SIGSEGV:\ncase 7\nFatal Python error"):
        run_apart(f"{no_core_file}; {crash}")


def test_a_process_apart_has_a_cap_on_its_memory():
    with pytest.raises(AssertionError, match="MemoryError"):
        run_apart(f"bytearray({MEMORY})")


def test_a_search_that_survives_a_fault_fails_its_case(monkeypatch):
    monkeypatch.setattr("baselines.search._improve", lambda *_: 1 / 0)
    with pytest.raises(InputWarning, match="the search failed"):
        run_case(case_numbered(0), timed=False)


def test_a_short_soak_meets_every_pair_of_levels():
    cases = [case_numbered(number).levels for number in range(500)]
    for one, other in combinations(FACTORS, 2):
        pairs = {(levels[one], levels[other]) for levels in cases}
        assert len(pairs) == len(FACTORS[one]) * len(FACTORS[other]), (one, other)
