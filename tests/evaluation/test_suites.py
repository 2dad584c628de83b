from collections import Counter

import pytest
from support import case

import baselines
from asc_env import best_known, check, load_suite, lower_bound
from asc_env.evaluation.study import fingerprint
from asc_env.evaluation.suites import SUITES

FROZEN = {}


def test_the_paper_suite_has_its_sizes():
    suite = load_suite("paper")
    assert suite[0] == case("paper-10")
    assert Counter(len(i.jobs) for i in suite[1:]) == dict.fromkeys([5, 10, 20, 50, 100, 200], 10)


@pytest.mark.parametrize("name", SUITES)
def test_the_instances_never_change(name):
    assert fingerprint([instance.to_dict() for instance in load_suite(name)]) == FROZEN[name]


@pytest.mark.parametrize("name", SUITES)
def test_the_best_known_schedules_are_valid(name):
    for known in best_known(name):
        assert check(known.schedule) == []
        assert lower_bound(known.instance) <= known.lower_bound <= known.value


@pytest.mark.parametrize("name", SUITES)
def test_the_stored_bounds_can_be_proven_again(name):
    for known in best_known(name):
        if known.lower_bound > lower_bound(known.instance):
            effort = 50_000 if known.status == "optimal" else 30
            again = baselines.solve(known.instance, start=known, effort=effort)
            assert again.lower_bound >= known.lower_bound, known.instance.name
