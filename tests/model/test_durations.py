from asc_env import Instance, Job, Schedule, Subtask
from asc_env.model.durations import duration_text, moves_an_hour


def test_a_duration_is_rounded_to_the_second_and_may_pass_a_day():
    texts = {0: "0:00:00", 2.5: "0:00:03", 3599.6: "1:00:00", 90_061: "25:01:01", -61: "-0:01:01"}
    assert {seconds: duration_text(seconds) for seconds in texts} == texts
    assert duration_text(-0.2) == "0:00:00"


def test_moves_an_hour_are_counted_over_the_makespan():
    instance = Instance([Job(0, 5)])
    assert moves_an_hour(1, Schedule(instance, (Subtask("0", "sea", 0, 5, 0, 87),))) == 40
    assert moves_an_hour(0, Schedule(instance, ())) == 0
