import datetime
import zipfile

import pytest
from openpyxl import Workbook

from asc_env import InputError, Job
from asc_env.files.instances import load_instance
from asc_env.files.job_table import workbook

HEADER = ["id", "origin", "destination", "release"]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "jobs.xlsx"


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def patch(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    members[member] = members[member].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_the_sheet_with_jobs_is_found_below_its_title(path):
    rows = [["Shift"], [], [*HEADER, "seen"], [7.0, "0", 30.0, 2.5, datetime.date(2024, 1, 2)]]
    book = book_of(notes=[["Read me"]], old=[HEADER, ["x", 1, 2]], jobs=rows)
    book["old"].sheet_state = "hidden"
    book.save(path)
    assert load_instance(path).jobs == (Job(0, 30, 2.5, None, "7"),)


def test_several_job_sheets_need_a_choice(path):
    book_of(day=[HEADER, ["a", 0, 5]], night=[HEADER, ["b", 0, 6]]).save(path)
    with pytest.raises(InputError, match="choose the sheet: 'day', 'night'"):
        load_instance(path)
    with pytest.raises(InputError, match="did you mean 'night'"):
        load_instance(path, sheet="nigth")
    assert load_instance(path, sheet="night").jobs[0].id == "b"


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("=1+1", "formula with no saved value"),
        ("#REF!", "holds the error"),
        (datetime.time(8, 30), "a date or a time"),
        (datetime.timedelta(seconds=90), "a date or a time"),
        (True, "must be a number"),
        (1e20, "more digits"),
    ],
)
def test_a_cell_that_is_no_number_is_refused(path, cell, cause):
    book_of(jobs=[HEADER, ["a", 0, 5, cell]]).save(path)
    with pytest.raises(InputError, match=rf"sheet 'jobs': row 2, column D \(release\): .*{cause}"):
        load_instance(path)


def test_a_formula_gives_its_saved_value_but_not_a_placeholder(path):
    book_of(jobs=[HEADER, ["a", 0, 5, "=1+1"]]).save(path)
    patch(path, SHEET, b"<v />", b"<v>2</v>")
    assert load_instance(path).jobs[0].release == 2
    patch(path, SHEET, b"<v>2</v>", b"<v>0</v>")
    with pytest.raises(InputError, match="no saved value"):
        load_instance(path)


def test_cells_are_read_as_they_are_shown(path):
    book = book_of(jobs=[HEADER, [7, 0, 5, 60], ["b", 0, 6], ["c", 0, 7]])
    book["jobs"].merge_cells("D2:D3")
    book["jobs"]["A2"].number_format = "000"
    book.save(path)
    jobs = load_instance(path).jobs
    assert [(job.id, job.release) for job in jobs] == [("007", 60), ("b", 60), ("c", 0)]


def test_a_wrong_dimension_record_loses_no_job(path):
    book_of(jobs=[HEADER, ["a", 0, 5], ["b", 0, 6, 9]]).save(path)
    patch(path, SHEET, b'"A1:D3"', b'"A1:C2"')
    assert [job.release for job in load_instance(path).jobs] == [0, 9]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(path, monkeypatch):
    book_of(jobs=[HEADER, ["a", 0, 5]]).save(path)
    patch(path, SHEET, b"<sheetData>", b"<sheetData>" + b" " * 10**6)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        load_instance(path)


def test_xml_entities_are_not_expanded(path):
    book_of(jobs=[HEADER, ["a", 0, 5]]).save(path)
    patch(path, SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "x">]><worksheet')
    with pytest.raises(InputError, match="not a readable xlsx"):
        load_instance(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"from,to\n0,5", "name it .csv"), (b"\xd0\xcf\x11\xe0", "old .xls"), (b"PK\x03", "readable")],
)
def test_another_kind_of_file_is_named(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_instance(path)
