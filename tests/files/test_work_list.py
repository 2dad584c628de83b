from datetime import time

import pytest
from openpyxl import load_workbook
from support import dug_out, replay

from asc_env import Instance, Job
from asc_env.files.work_list import save_work_list


@pytest.fixture
def schedule():
    return replay(Instance([Job(0, 30, 5, id="=a"), Job(31, 40, id="b")]), [0, 0, 1])


def test_a_text_work_list_has_a_crane_column(tmp_path, schedule):
    save_work_list(schedule, tmp_path / "work.csv")
    assert (tmp_path / "work.csv").read_text().splitlines() == [
        "crane,step,job,from,to,pick,drop,end,handover,wait,waits_for,release,due,lateness",
        "sea,1,'=a,0,20,5,28,31,to land,5,release,5,,",
        "land,1,'=a,20,30,32,45,48,from sea,12,handover,5,,",
        "land,2,b,31,40,49,61,64,,0,,0,,",
    ]


def test_a_workbook_has_a_sheet_for_each_crane(tmp_path, schedule):
    save_work_list(schedule, tmp_path / "work.xlsx")
    book = load_workbook(tmp_path / "work.xlsx")
    jobs = {sheet.title: [cell.value for cell in sheet["B"]] for sheet in book}
    assert jobs == {"sea": ["job", "=a"], "land": ["job", "=a", "b"]}


def test_own_times_and_the_waits_of_real_moves_are_listed(tmp_path):
    save_work_list(dug_out(), tmp_path / "work.csv")
    assert (tmp_path / "work.csv").read_text().splitlines()[1:] == [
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
    save_work_list(replay(Instance(jobs, start=time(23, 59)), [0, 0, 1]), tmp_path / "work.csv")
    header, *rows = (tmp_path / "work.csv").read_text().splitlines()
    assert header.endswith("waits_for,release,due,lateness,Ship,End (list)")
    assert rows == [
        "sea,1,a,0,20,23:59:05,23:59:28,23:59:31,to land,5,release,23:59:05,23:59:40,,'=Star,x",
        "land,1,a,20,30,23:59:32,23:59:45,23:59:48,from sea,12,handover,23:59:05,23:59:40,8,"
        "'=Star,x",
        "land,2,b,31,40,23:59:49,00:00:01,00:00:04,,0,,23:59:00,00:00:04,0,,",
    ]
