"""The report as a file. test_report_in_browser.py uses it as a reader would."""

import dataclasses
import json
import re
from html import unescape

import pytest
from plotly.graph_objects import Figure
from support import dug_out, replay

from asc_env import Block, InputError, Instance, Job, Result
from asc_env.plots import save_report


@pytest.fixture
def report(tmp_path):
    def write(schedule, bound=0):
        save_report(Result("hand", schedule.instance, schedule, bound), tmp_path / "plan.html")
        return (tmp_path / "plan.html").read_text("utf-8").split("<script>")[0]

    return write


def rows(page, name):
    table = page.split(f'<table id="{name}">')[1].split("</table>")[0]
    cells = (re.findall(r"<t[dh](?: [^>]*)?>(.*?)</t", row) for row in table.split("<tr>")[1:])
    return [[unescape(cell).replace("\xa0", " ") for cell in row] for row in cells]


def figures(page):
    return dict(re.findall(r'<dt>(.*?)</dt><dd class="value">(.*?)<', page))


def charts(page):
    return json.loads(page.split('id="plan">')[1].split("</script>")[0])


def two_jobs(start=None):
    """a is picked at 0 s and ends at 16 s. b is picked at 26 s and ends at 37 s."""
    jobs = [Job(0, 10, 0, 20, "a", notes={"Truck": "T-1"}), Job(0, 5, 5, 30, "b")]
    return replay(Instance(jobs, start=start), [0, 1])


def test_key_figures_and_late_jobs(report):
    page = report(two_jobs())
    assert figures(page) == {
        **{"jobs": "2", "makespan": "0:00:37", "mean flow time": "0:00:24"},
        **{"moves an hour": "194.6", "late jobs": "1", "peak stock": "0"},
    }
    assert rows(page, "late-jobs")[1:] == [["b", "0:00:30", "0:00:37", "0:00:07"]]
    assert "Who waits" not in page
    assert "This crane carries nothing" in page


def test_only_a_bound_that_meets_the_value_is_called_a_proof(report):
    assert "Proven optimal.</strong> No plan with handshake bay 20 has" in report(two_jobs(), 37)
    page = report(two_jobs(), 30)
    assert "Not proven optimal" in page
    assert "gets below 0:00:30, so at most 0:00:07 can be gained" in page


@pytest.mark.parametrize("start", ["23:59:50", "2026-03-02T23:59:50", "2026-03-02T23:59:50-05:00"])
def test_the_work_list_has_clock_times_and_notes(report, start):
    header, first, second = rows(report(two_jobs(start)), "sea-work")
    first, second = (dict(zip(header, row, strict=True)) for row in (first, second))
    assert (first["pick"], first["end"], first["Truck"]) == ("23:59:50", "00:00:06", "T-1")
    assert (second["due"], second["lateness"]) == ("00:00:20", "0:00:07")


def test_a_plan_of_several_days_keeps_its_dates(report):
    instance = Instance([Job(0, 5, 90_000.5, 90_001, "a")], start="2026-03-02T08:00:00")
    [_, late] = rows(report(replay(instance, [0])), "late-jobs")
    assert late == ["a", "2026-03-03 09:00:01", "2026-03-03 09:00:12", "0:00:11"]


def test_the_charts_are_valid_plotly_and_show_the_stock_and_the_waits(report):
    found = charts(report(dug_out()))
    figure = Figure(found["traces"], found["layout"])
    [stock], [full] = (figure.select_traces({"name": name}) for name in ("stock", "capacity wait"))
    assert list(zip(stock.x, stock.y, strict=True))[1:5] == [(13, 1), (53, 0), (54, 1), (63, 0)]
    assert full.x[2] - full.x[0] == 25


def test_the_report_says_who_waits(report, trucks):
    page = report(trucks)
    assert figures(page)["mean vehicle wait"] == "0:00:17"  # 3 · 28 s over a weight of 5
    assert rows(page, "sides")[1:] == [
        ["sea", "2", "0:00:00", "0:00:00", "0:00:00", ""],
        ["land", "1", "0:00:28", "0:00:28", "0:00:28", "c"],
    ]
    [_, longest] = rows(page, "longest-waits")
    assert longest == ["c", "land", "brings", "0:00:15", "0:00:43", "0:00:28", "3"]
    found = charts(page)
    figure = Figure(found["traces"], found["layout"])
    names = "sea leaving", "wait for vehicle", "outage"
    [buffer], [wait], [outage] = (figure.select_traces({"name": name}) for name in names)
    assert (buffer.x, wait.x[1:3], outage.x[1:3]) == ((0, 23, 63), (49, 60), (20, 40))


def test_with_no_handovers_there_is_no_stock(report):
    page = report(replay(Instance([Job(0, 5)], Block(relay="none")), [0]))
    assert "stock" not in page.lower()


def test_broken_text_is_written_all_the_same(report):
    job = dataclasses.replace(Job(0, 5), notes={"x": "a\ud800b"})
    assert rows(report(replay(Instance([job]), [0])), "sea-work")[1][-1] == "a?b"


def test_what_cannot_be_reported_is_refused(tmp_path, plan):
    with pytest.raises(InputError, match="no schedule"):
        save_report(Result("milp", plan.instance, None), tmp_path / "plan.html")
    with pytest.raises(InputError, match="needs a Result, not a Schedule"):
        save_report(plan, tmp_path / "plan.html")
    with pytest.raises(InputError, match=r"\.html, \.htm, not '\.pdf'"):
        save_report(Result("ga", plan.instance, plan), tmp_path / "plan.pdf")
    assert list(tmp_path.iterdir()) == []
