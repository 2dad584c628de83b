"""Waits, paths, pictures and work lists of a plan that was made in mid-shift."""

import csv
import random
import warnings

import numpy as np
import pytest
from support import assert_drivable, random_real

import baselines
from asc_env import (
    Block,
    Instance,
    Job,
    Result,
    Schedule,
    Subtask,
    check,
    instance_at,
    save_work_list,
)
from asc_env.model.paths import crane_paths
from asc_env.model.waits import utilisation, waits
from asc_env.plots import gantt_chart, save_report, time_bay_chart
from asc_env.plots.report.charts import charts
from asc_env.plots.scene import scenes
from asc_env.plots.text import time_bay_text


def test_a_stop_is_a_cause_for_its_crane_and_for_the_one_that_it_blocks():
    jobs = [Job(20, 10, id="b"), Job(30, 20, id="c")]
    progress = {"now": 50, "stops": [{"crane": "sea", "bay": 20, "start": 50, "end": 80}]}
    legs = Subtask("b", "sea", 20, 10, 85, 98), Subtask("c", "land", 30, 20, 60, 81)
    schedule = Schedule(Instance(jobs, Block(start_bays=(20, 40)), progress=progress), legs)
    assert check(schedule) == []
    assert [wait for wait in waits(schedule) if wait.cause == "breakdown"] == [
        ("sea", "b", 20, 50, 30, "breakdown", None),
        ("land", "c", 20, 73, 8, "breakdown", None),
    ]


def test_a_quick_past_is_drawn_as_it_was_and_no_trip_begins_before_now(mid_shift):
    assert check(mid_shift) == []
    paths = crane_paths(mid_shift)
    assert paths["sea"].at(np.array([3, 8, 13, 80])) == pytest.approx([0, 10, 20, 20])
    assert paths["land"].at(np.array([50, 55, 60])) == pytest.approx([40, 35, 30])
    assert utilisation(mid_shift, "sea") == 32 / 96


@pytest.mark.parametrize("chart", [time_bay_chart, gantt_chart])
def test_charts_mark_now_and_the_stop(chart, mid_shift):
    drawn = {artist.get_gid(): artist for artist in chart(mid_shift).findobj()}
    assert list(drawn["now"].get_xdata()) == [50, 50]
    assert set(drawn["sea breakdown"].get_paths()[0].vertices[:, 0]) == {50, 80}


def test_the_work_lists_begin_with_what_is_left(mid_shift, tmp_path):
    save_work_list(mid_shift, tmp_path / "work.csv")
    rows = csv.DictReader((tmp_path / "work.csv").read_text().splitlines())
    assert [(row["step"], row["job"], row["status"]) for row in rows] == [
        ("2", "b", "to do"),
        ("1", "a", "done"),
        ("1", "c", "to do"),
    ]
    save_report(Result("hand", mid_shift.instance, mid_shift), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert 'planned again at</dt><dd class="value">0:00:50' in page


def test_any_past_is_drawn_and_one_that_kept_to_the_plan_can_be_driven():
    for seed in range(60):
        rng, plan = random.Random(seed), baselines.solve(random_real(seed, max_jobs=8), "fifo")
        now = round(rng.random() * plan.makespan, 1)
        stopped = {rng.choice(["sea", "land"]): now + 40} if seed % 3 else None
        ends = plan.schedule.finishes.items() if seed % 2 else ()
        ended = {job: round(end * rng.uniform(0.8, 1), 1) for job, end in ends if 50 < end < now}
        with warnings.catch_warnings(action="ignore"):
            later = instance_at(plan, now, stopped=stopped, ended=ended)
        schedule = baselines.solve(later, "fifo").schedule
        if not ended:
            assert_drivable(schedule)
        assert all(wait.seconds > 0 for wait in waits(schedule)), seed
        for path in crane_paths(schedule).values():
            assert (np.diff(path.times) > 0).all(), seed
            assert np.ptp(path.at(path.drawn_times)) <= later.block.land_end + 1e-6, seed
        assert "!: now" in time_bay_text(schedule)
        assert charts(schedule)["layout"]["shapes"][-1]["x0"] == now
        assert len(list(scenes(schedule, np.linspace(0, schedule.makespan, 5)))) == 5
