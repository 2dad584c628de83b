"""Which trials a case gets. Its number decides that too, so that a failure can be repeated."""

import warnings

from soak.feedback import dispatch_with_feedback
from soak.replanning import plan_again
from soak.replays import alike_after_restoring, alike_with_threads, alike_with_two_agents
from soak.searching import FAILURE, search_a_long_list_apart
from soak.shifts import play_uncertain_shifts
from soak.training import train_briefly
from soak.trials import run_trials

REPLAYS = (alike_with_threads, alike_after_restoring, alike_with_two_agents)
WITH_NEWS = (plan_again, dispatch_with_feedback)
# A slow trial gets the cases whose number this divides. No factor has as many levels.
SLOW = {search_a_long_list_apart: 17, train_briefly: 23}


def run_case(case, *, timed, slow=False):
    """Raises if anything is wrong. A run that is neither `timed` nor `slow` is a light one."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", FAILURE)
        warnings.filterwarnings(
            "ignore", "the agent was not trained for|observation='raw' does not"
        )
        _run_case(case, timed, slow)


def _run_case(case, timed, slow):
    run_trials(case, timed=timed)
    play_uncertain_shifts(case, timed=timed)
    for turn, replay in enumerate(REPLAYS):
        if timed or (case.number % len(REPLAYS) == turn and len(case.instance.jobs) <= 50):
            replay(case)
    for turn, trial in enumerate(WITH_NEWS):
        if timed or (case.number % len(WITH_NEWS) == turn and len(case.instance.jobs) <= 30):
            trial(case, timed=timed)
    for trial, every in SLOW.items():
        if slow and case.number % every == 0:
            trial(case)
