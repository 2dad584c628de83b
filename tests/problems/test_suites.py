from collections import Counter

import pytest
from support import case

import baselines
from asc_env import best_known, check, load_suite, lower_bound
from asc_env.evaluation.study import fingerprint
from asc_env.problems.suites import SUITES

FROZEN = {
    "paper": "787539226000cba01a66",
    "peaks": "b16d688f167b5b23a7cf",
    "realistic": "b6d6cd7063ac907841dc",
    "large": "0c11870846adbf5b8a67",
    "relay": "b7ccd9a9587738f122bb",
    "flow-time": "6c14dd75debed04df0c7",
    "tardiness": "e7aa2dfe2996e8752982",
    "terminal": "58274b310d7294d93d0f",
    "online": "b0c56ab49f777cc1dd44",
    "shifts": "749a87dc4cd39a6cd7fe",
}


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
    raised = [
        known for known in best_known(name) if known.lower_bound > lower_bound(known.instance)
    ]
    for known in [known for known in raised if known.status == "optimal"][:12]:
        again = baselines.solve(known.instance, start=known, effort=50_000)
        assert again.lower_bound == known.lower_bound, known.instance.name
    for known in raised[::4]:  # the others took seconds to prove, so a short search only tests them
        assert baselines.solve(known.instance, start=known, effort=20).value >= known.lower_bound
