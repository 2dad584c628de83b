import csv
from datetime import datetime, time, timedelta

import pytest
from openpyxl import load_workbook
from support import dug_out, replay

from asc_env import Instance, Job
from asc_env.files.work_list import save_work_list

FIGURES = "crane,step,job,from,to,pick,drop,end,handover,wait,waits_for,release,due,lateness"


def lines(schedule, folder, headings=FIGURES):
    """The rows as a program finds them by these headings."""
    save_work_list(schedule, folder / "work.csv")
    rows = csv.DictReader((folder / "work.csv").read_text().splitlines())
    return [",".join(row[heading] for heading in headings.split(",")) for row in rows]


def workbook(schedule, folder):
    save_work_list(schedule, folder / "work.xlsx")
    return load_workbook(folder / "work.xlsx")


@pytest.fixture
def schedule():
    return replay(Instance([Job(0, 30, 5, id="=a"), Job(31, 40, id="b")]), [0, 0, 1])


def test_a_text_work_list_has_a_crane_column(tmp_path, schedule):
    assert lines(schedule, tmp_path) == [
        "sea,1,'=a,0,20,5,28,31,to land,5,release,5,,",
        "land,1,'=a,20,30,32,45,48,from sea,12,handover,5,,",
        "land,2,b,31,40,49,61,64,,0,,0,,",
    ]


def test_a_workbook_has_a_sheet_for_each_crane(tmp_path, schedule):
    book = workbook(schedule, tmp_path)
    jobs = {sheet.title: [cell.value for cell in sheet["B"]] for sheet in book}
    assert jobs == {"sea": ["job", "=a"], "land": ["job", "=a", "b"]}


def test_own_times_and_the_waits_of_real_moves_are_listed(tmp_path):
    assert lines(dug_out(), tmp_path) == [
        "sea,1,a,0,5,0,13,16,to land,0,,0,,",
        "sea,2,b,0,5,21,54,57,to land,25,capacity,0,,",
        "sea,3,tap,2,2,60,60,60,,0,,0,,",
        "sea,4,c,2,0,74,79,82,,14,after,0,,",
        "land,1,top,10,10,0,20,45,,0,,0,,",
        "land,2,a,5,8,50,56,57,from sea,0,,0,,",
        "land,3,b,5,7,60,65,74,from sea,0,,0,,",
    ]


def test_clock_times_lateness_and_notes_are_listed(tmp_path):
    jobs = [Job(0, 30, 5, 40, "a", notes={"Ship": "=Star", "End": "x"}), Job(31, 40, 0, 64, "b")]
    schedule = replay(Instance(jobs, start=time(23, 59)), [0, 0, 1])
    assert lines(schedule, tmp_path, f"{FIGURES},Ship,End (list)") == [
        "sea,1,a,0,20,23:59:05,23:59:28,23:59:31,to land,5,release,23:59:05,23:59:40,,'=Star,x",
        "land,1,a,20,30,23:59:32,23:59:45,23:59:48,from sea,12,handover,23:59:05,23:59:40,8,"
        "'=Star,x",
        "land,2,b,31,40,23:59:49,00:00:01,00:00:04,,0,,23:59:00,00:00:04,0,,",
    ]


def test_words_say_where_the_crane_really_goes_and_why_it_waits(tmp_path):
    slots = {"from slot": "V-7", "to slot": "A3-30-02-1"}
    jobs = [Job(0, 30, id="a", notes=slots), Job(40, 20, id="b")]
    schedule = replay(Instance(jobs), [0, 1, 0])
    assert lines(schedule, tmp_path, "job,from place,to place,reason,waits_for,to slot") == [
        "a,sea (V-7),handshake bay 20,,,A3-30-02-1",
        "b,land,bay 20,sea crane in the way (TT),interference TT,",
        "a,handshake bay 20,A3-30-02-1,,,A3-30-02-1",
    ]
    sheet = workbook(schedule, tmp_path)["sea"]
    assert [c.value for c in sheet[1] if not sheet.column_dimensions[c.column_letter].hidden] == [
        *("step", "job", "from place", "to place", "pick", "drop", "end", "handover", "wait"),
        *("reason", "release"),
    ]


def test_vehicles_are_listed_and_a_note_keeps_its_heading(tmp_path):
    job = Job(5, 0, collect=50, weight=4, notes={"Weight": "24000"})
    headings = "reason,vehicle arrives,vehicle wait,weight (plan),Weight"
    assert lines(replay(Instance([job]), [0]), tmp_path, headings) == [
        "no vehicle or buffer place,50,3,4,24000"
    ]


@pytest.mark.parametrize(
    ("start", "release", "pick", "shown_as"),
    [
        (None, 90, timedelta(seconds=90), "[h]:mm:ss"),
        ("08:00", 90, time(8, 1, 30), "hh:mm:ss"),
        ("2026-03-29T01:59+01:00[Europe/Berlin]", 90, datetime(2026, 3, 29, 3, 0, 30), "hh:mm:ss"),
        ("2026-03-02T08:00", 90_000, datetime(2026, 3, 3, 9), "yyyy-mm-dd hh:mm:ss"),
    ],
)
def test_a_workbook_has_real_times(tmp_path, start, release, pick, shown_as):
    sheet = workbook(replay(Instance([Job(0, 5, release)], start=start), [0]), tmp_path)["sea"]
    cells = {heading.value: cell for heading, cell in sheet.columns}
    assert (cells["pick"].value, cells["pick"].number_format) == (pick, shown_as)
    assert cells["wait"].value == timedelta(seconds=release)


def test_a_workbook_is_ready_to_be_filtered_and_printed(tmp_path):
    sheet = workbook(replay(Instance([Job(0, 5)], name="R&D"), [0]), tmp_path)["sea"]
    assert (sheet.auto_filter.ref, sheet.freeze_panes) == ("A1:P2", "A2")
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$1")
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
    assert sheet.oddHeader.right.text == "R&&D"
