from datetime import UTC, datetime, time

import pytest
from support import replay

from asc_env import InputError, Instance, Job
from asc_env.plots.times import time_range

NIGHT, SPRING = "2026-03-02T23:30:00", "2026-03-29T01:30:00+01:00[Europe/Berlin]"


def two_hours(start):
    return replay(Instance([Job(0, 4, 7190)], start=start), [0])


@pytest.mark.parametrize(
    ("start", "since", "until", "seconds"),
    [
        (None, None, None, (0, 7200)),
        (None, "60", 90.5, (60, 90.5)),
        (None, 60, 10**6, (60, 7200)),
        (NIGHT, "23:45", "0:15", (900, 2700)),
        (NIGHT, "23:00", "23:31", (0, 60)),
        (NIGHT, "25:00", None, (5400, 7200)),
        (NIGHT, time(0, 30), None, (3600, 7200)),
        (NIGHT, "2026-03-03T00:00", datetime(2026, 3, 3, 1), (1800, 5400)),
        ("23:30:00", "00:00", "00:00:30", (1800, 1830)),
        (SPRING, "03:00", datetime(2026, 3, 29, 2, tzinfo=UTC), (1800, 5400)),
    ],
)
def test_a_range_takes_seconds_and_clock_times(start, since, until, seconds):
    assert time_range(two_hours(start), since, until) == seconds


@pytest.mark.parametrize(
    ("start", "since", "until", "message"),
    [
        (None, 90, 60, "must end after it begins"),
        (None, 7200, None, "outside the plan, which runs from 0 s to 7,200 s"),
        (None, "08:00", None, "no clock times"),
        (None, float("nan"), None, "time range"),
        (NIGHT, "02:00", None, "outside the plan"),
        (NIGHT, "22:30", "23:00", "outside the plan"),
        (NIGHT, "0015", None, "a clock time such as 08:30"),
        (NIGHT, "8:75", None, "a clock time such as 08:30"),
        (NIGHT, "2026-03-03T00:00Z", None, "no time zone"),
        ("23:30:00", "2026-03-03T00:00", None, "no date"),
    ],
)
def test_a_wrong_range_is_refused(start, since, until, message):
    with pytest.raises(InputError, match=message):
        time_range(two_hours(start), since, until)
