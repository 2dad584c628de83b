import dataclasses
import re

import numpy as np
import pytest
from support import dug_out, replay

from asc_env import Block, InputError, InputWarning, Instance, Job, Schedule, Subtask
from asc_env.plots import gantt_chart, lettering, save_chart, save_figure, saving, time_bay_chart
from asc_env.plots.activity import ACTIVITIES
from asc_env.plots.curves import bay_chart
from asc_env.plots.timeline import MAX_ROWS, ROWS_PER_PAGE

pytestmark = pytest.mark.filterwarnings("error")
charts = pytest.mark.parametrize("chart", [time_bay_chart, gantt_chart])


def artists(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def seconds(figure, gid):
    paths = [path for collection in artists(figure, gid) for path in collection.get_paths()]
    return sum(np.ptp(path.vertices[:, 0]) for path in paths)


def texts(figure):
    return [text.get_text() for axes in figure.axes for text in axes.texts]


def shuttle(count):
    return replay(Instance([Job(0, 10)] * count), list(range(count)))


@charts
@pytest.mark.parametrize("crane", ["sea", "land"])
def test_the_drawn_times_are_the_schedules(chart, crane, plan):
    figure, subtasks = chart(plan), plan.of(crane)
    assert seconds(figure, f"{crane} handling") == 6 * len(subtasks)
    assert seconds(figure, f"{crane} loaded") == sum(
        abs(s.destination - s.origin) for s in subtasks
    )


def test_every_second_has_one_activity_and_each_its_own_line(plan):
    figure = time_bay_chart(plan)
    assert sum(seconds(figure, f"land {activity}") for activity in ACTIVITIES) == plan.makespan
    lines = [artists(figure, f"land {activity}")[0] for activity in ACTIVITIES]
    assert len({(str(line.get_linestyle()), line.get_linewidth()[0]) for line in lines}) == 4


@charts
def test_jobs_and_interference_modes_are_labelled(chart, plan):
    assert set(texts(chart(plan))) == {"TS", "SS", *"0123456789"}


def test_handovers_are_marked_at_the_handshake_bay(plan):
    figure = time_bay_chart(plan)
    assert list(artists(figure, "handover")[0].get_ydata()) == [18] * 16
    assert len(artists(figure, "interference")[0].get_xdata()) == 2
    assert list(artists(figure, "handshake")[0].get_ydata()) == [18, 18]


def test_flexible_relay_has_handovers_but_no_handshake_line(flexible):
    figure = time_bay_chart(flexible)
    assert list(artists(figure, "handover")[0].get_ydata()) == [7, 7]
    assert not artists(figure, "handshake")


def test_an_interference_is_marked_where_the_crane_stands():
    instance = Instance([Job(0, 30, id="a"), Job(5, 2, id="b")], Block(relay="flexible"))
    legs = Subtask("a", "sea", 0, 30, 0, 73), Subtask("b", "land", 5, 2, 35, 41)
    (time,), (bay,) = artists(time_bay_chart(Schedule(instance, legs)), "interference")[
        0
    ].get_data()
    assert 3 < time < 44
    assert bay <= 1


def test_the_gantt_chart_tells_waits_apart():
    figure = gantt_chart(replay(Instance([Job(0, 30, 5)]), [0, 0]))
    assert (seconds(figure, "sea release wait"), seconds(figure, "land handover wait")) == (5, 12)


@charts
@pytest.mark.parametrize(("count", "rows"), [(20, 1), (50, 3), (1000, MAX_ROWS)])
def test_rows_cover_the_time_without_gaps(chart, count, rows):
    schedule = shuttle(count)
    figure = chart(schedule)
    starts, ends = zip(*(axes.get_xlim() for axes in figure.axes), strict=True)
    assert len(starts) == rows
    assert starts == (0, *ends[:-1])
    assert starts[-1] < schedule.makespan <= ends[-1]


@charts
def test_unusual_schedules_fit_on_the_time_axis(chart, unusual):
    visits = [*unusual.visits("sea"), *unusual.visits("land")]
    last = max(visit.end for visit in visits if visit.kind != "outage") / 1000
    assert last < chart(unusual).axes[-1].get_xlim()[1] <= 1.2 * max(last, 1)


@charts
def test_ids_and_titles_are_literal_text(chart, tmp_path):
    schedule = replay(Instance([Job(0, 15, id=r"$\x$<b>"), Job(40, 25, id="ж1")]), [0, 1])
    figure = chart(schedule, title=r"$\nonsense$")
    save_figure(figure, tmp_path / "chart.svg")
    assert r"$\x$<b>" in texts(figure)
    assert figure.get_suptitle().startswith(r"$\nonsense$")
    assert "<b>" not in (tmp_path / "chart.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".PDF", b"%PDF")]
)
def test_a_figure_is_saved_in_the_format_of_its_suffix(tmp_path, plan, suffix, start):
    save_figure(gantt_chart(Schedule(plan.instance, ())), tmp_path / f"chart{suffix}")
    assert [path.read_bytes()[: len(start)] for path in tmp_path.iterdir()] == [start]


def test_another_suffix_is_refused(tmp_path, plan):
    with pytest.raises(InputError, match=r"\.png, \.svg, \.pdf, not '\.bmp'"):
        save_figure(gantt_chart(plan), tmp_path / "chart.bmp")


@charts
def test_each_operation_has_its_own_length(chart):
    figure = chart(dug_out())
    assert seconds(figure, "sea handling") == (8 + 3) + (3 + 3) + 0 + (3 + 3)
    assert seconds(figure, "land handling") == (20 + 25) + (3 + 1) + (3 + 9)
    assert (len(artists(figure, "sea instant")), artists(figure, "land instant")) == (1, [])
    assert {"a", "b", "c", "top"} <= set(texts(figure))


def test_the_gantt_chart_shows_the_new_waits():
    figure = gantt_chart(dug_out())
    assert (seconds(figure, "sea capacity wait"), seconds(figure, "sea after wait")) == (25, 14)


def test_the_time_bay_chart_marks_the_new_waits_and_the_handovers():
    figure = time_bay_chart(dug_out())
    [full], [early] = (artists(figure, f"{c} wait")[0].get_xdata() for c in ("capacity", "after"))
    assert 28 < full < 54
    assert 60 < early < 74
    assert sorted(artists(figure, "handover")[0].get_xdata()) == [14.5, 51.5, 55.5, 61.5]


@charts
def test_outages_within_the_plan_and_the_buffers_use_are_shown(chart, trucks):
    figure = chart(trucks)
    assert (seconds(figure, "land outage"), seconds(figure, "sea outage")) == (20, 0)
    [strip], [unused] = (artists(figure, f"sea {way}") for way in ("leaving", "coming"))
    levels, edges, floor = strip.get_data()
    assert (edges[:2].tolist(), (levels > floor).tolist()) == ([0, 23], [False, True])
    assert (unused.get_data().values == unused.get_data().baseline).all()
    assert "leaving (1)" in [mark.get_text() for mark in figure.axes[0].get_yticklabels()]


def test_a_wait_for_a_vehicle_is_a_cause_of_its_own(trucks):
    assert seconds(gantt_chart(trucks), "sea wait for vehicle") == 11
    assert list(artists(time_bay_chart(trucks), "wait for vehicle")[0].get_xdata()) == [54.5]


def test_a_trip_is_drawn_as_a_curve(trucks):
    times, bays = artists(time_bay_chart(trucks), "land loaded")[0].get_segments()[0].T
    assert np.interp([43, 45, 47, 53], times, bays) == pytest.approx([40, 39.5, 38, 34], abs=0.03)


def test_both_charts_have_a_crane_that_accelerates_wait_before_it_sets_off():
    schedule = replay(Instance([Job(6, 0, release=30)], Block(acceleration_seconds=4)), [0])
    for chart in (time_bay_chart, gantt_chart):
        times = artists(chart(schedule), "sea empty")[0].get_paths()[0].vertices[:, 0]
        assert (times.min(), times.max()) == (20, 30)


def containers(count):
    ids = [f"MSKU{1_000_000 + index}" for index in range(count)]
    jobs = [Job(0, 1 + 7 * index % 19, id=name) for index, name in enumerate(ids)]
    return ids, replay(Instance(jobs), list(range(count)))


@charts
def test_fifty_container_numbers_are_all_written_and_none_overlap(chart):
    ids, schedule = containers(50)
    figure = chart(schedule)
    assert set(texts(figure)) == set(ids)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent().padded(-1) for axes in figure.axes for text in axes.texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)


@charts
def test_a_time_range_shows_only_its_jobs(chart):
    # Job k is picked at 26 k s, and its drop ends 16 s later.
    figure = chart(shuttle(500), since=2600, until=2700)
    assert [axes.get_xlim() for axes in figure.axes] == [(2600, 2700)]
    assert texts(figure) == ["100", "101", "102", "103"]


@charts
def test_pages_follow_each_other(chart):
    schedule = shuttle(130)
    first, second = (chart(schedule, title="A3", page=page) for page in (1, 2))
    assert (len(first.axes), second.get_suptitle()) == (ROWS_PER_PAGE, "A3\npage 2 of 2")
    assert first.axes[-1].get_xlim()[1] == second.axes[0].get_xlim()[0]
    assert {*texts(first), *texts(second)} == set(map(str, range(130)))
    with pytest.raises(InputError, match="no page 3: the last one is 2"):
        chart(schedule, page=3)


def test_a_pdf_has_every_page(tmp_path):
    save_chart(shuttle(130), tmp_path / "plan.pdf", "gantt")
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "plan.pdf").read_bytes())) == 2


def test_a_crowded_picture_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "MAX_ROWS", 1)
    with pytest.warns(InputWarning, match="crowded: write a PDF"):
        save_chart(shuttle(21), tmp_path / "plan.svg", "gantt")


@charts
def test_the_axis_shows_round_clock_times_and_a_new_date(chart, plan):
    instance = dataclasses.replace(plan.instance, start="2026-03-02T23:58:10")
    [axes] = chart(Schedule(instance, plan.subtasks), since="23:59", until="00:01").axes
    marks = {mark.get_position()[0]: mark.get_text() for mark in axes.get_xticklabels()}
    assert axes.get_xlim() == (50, 170)
    assert (marks[50], marks[110], marks[125]) == ("23:59:00", "00:00:00\n2026-03-03", "00:00:15")


@charts
def test_chinese_is_drawn_in_a_font_that_has_it(chart, tmp_path):
    if not lettering.font_of("箱"):
        pytest.skip("no Chinese font is installed; Debian has fonts-wqy-microhei")
    figure = chart(replay(Instance([Job(0, 15, id="箱1")]), [0]), title="堆场")
    save_figure(figure, tmp_path / "chart.png")  # Matplotlib would warn of a missing letter
    assert (texts(figure), figure.get_suptitle()) == (["箱1"], "堆场")


@charts
def test_letters_that_no_font_has_are_pointed_out(chart, monkeypatch):
    monkeypatch.setattr(lettering, "_other_fonts", list)
    with pytest.warns(InputWarning, match="no installed font has the letters '箱'.*Noto Sans CJK"):
        assert texts(chart(replay(Instance([Job(0, 15, id="箱1")]), [0]))) == ["□1"]


def test_the_sweep_marks_the_lowest_of_the_best_bays():
    figure = bay_chart({"ga": {9: 70, 8: 70, 7: 90}}, {7: 60, 8: 60, 9: 60}, "makespan", "")
    [best] = artists(figure, "best")
    assert (best.get_xydata().tolist(), best.get_label()) == ([[8, 70]], "best: bay 8, 70 s")
