from datetime import date, datetime, time

import pytest

from asc_env import InputError, Instance, Job
from asc_env.model.clock import clock_time

AMSTERDAM = "[Europe/Amsterdam]"


@pytest.mark.parametrize(
    ("start", "seconds", "shown"),
    [
        ("23:58:00", 125.5, "00:00:05.500"),
        ("23:58:00", 86_520, "00:00:00 on day 3"),
        ("2026-03-14T23:58:00", 120, "2026-03-15 00:00:00"),
        ("2026-03-14T23:58:00+08:00", 120, "2026-03-15 00:00:00+08:00"),
        (f"2026-03-29T01:59:00+01:00{AMSTERDAM}", 120, "2026-03-29 03:01:00+02:00"),
        (f"2026-10-25T02:59:00+02:00{AMSTERDAM}", 120, "2026-10-25 02:01:00+01:00"),
        (f"2026-10-25T02:59:00+01:00{AMSTERDAM}", 120, "2026-10-25 03:01:00+01:00"),
    ],
)
def test_time_0_is_stored_and_later_times_follow_its_clock(start, seconds, shown):
    instance = Instance([Job(0, 1)], start=start)
    assert clock_time(instance.start, seconds) == shown
    assert (instance.to_dict()["format"], instance.to_dict()["start"]) == (2, start)
    assert Instance.from_dict(instance.to_dict()) == instance


def test_a_short_reading_has_no_date():
    assert clock_time(datetime(2026, 3, 14, 23, 58), 121, short=True) == "00:00:01"


@pytest.mark.parametrize(
    "start",
    [0, "", "soon", "25:00", date(2026, 1, 1), time(1, 2, 3, 4), "08:00Z", "9999-12-31T23:59"],
)
def test_a_wrong_start_is_refused(start):
    with pytest.raises(InputError, match=r"start (m|needs)"):
        Instance([Job(0, 1)], start=start)


def test_notes_are_stored_in_format_2_only():
    noted = Instance([Job(0, 1, notes={"Ship": "Star"})])
    assert noted.to_dict()["format"] == 2
    assert Instance.from_dict(noted.to_dict()).jobs[0].notes == (("Ship", "Star"),)
    assert list(Instance([Job(0, 1)]).to_dict()) == ["format", "name", "objective", "block", "jobs"]
    with pytest.raises(InputError, match="notes must give a text"):
        Instance([Job(0, 1, notes={"Weight": 3})])
