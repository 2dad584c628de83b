from itertools import combinations

import pytest

from soak.cases import FACTORS, case_numbered
from soak.trials import run_trials

SLICE = range(100)


@pytest.mark.parametrize("number", SLICE)
def test_case(number):
    """`make soak ARGS="--case NUMBER"` repeats a failure."""
    run_trials(case_numbered(number), timed=False)


def test_a_short_soak_meets_every_pair_of_levels():
    cases = [case_numbered(number).levels for number in range(500)]
    for one, other in combinations(FACTORS, 2):
        pairs = {(levels[one], levels[other]) for levels in cases}
        assert len(pairs) == len(FACTORS[one]) * len(FACTORS[other]), (one, other)
