import pytest
from openpyxl import load_workbook
from support import replay

from asc_env import Instance, Job
from asc_env.files.work_list import save_work_list


@pytest.fixture
def schedule():
    return replay(Instance([Job(0, 30, 5, id="=a"), Job(31, 40, id="b")]), [0, 0, 1])


def test_a_text_work_list_has_a_crane_column(tmp_path, schedule):
    save_work_list(schedule, tmp_path / "work.csv")
    assert (tmp_path / "work.csv").read_text().splitlines() == [
        "crane,step,job,from,to,pick,drop,end,handover,wait,waits_for",
        "sea,1,'=a,0,20,5,28,31,to land,5,release",
        "land,1,'=a,20,30,32,45,48,from sea,12,handover",
        "land,2,b,31,40,49,61,64,,0,",
    ]


def test_a_workbook_has_a_sheet_for_each_crane(tmp_path, schedule):
    save_work_list(schedule, tmp_path / "work.xlsx")
    book = load_workbook(tmp_path / "work.xlsx")
    jobs = {sheet.title: [cell.value for cell in sheet["B"]] for sheet in book}
    assert jobs == {"sea": ["job", "=a"], "land": ["job", "=a", "b"]}
