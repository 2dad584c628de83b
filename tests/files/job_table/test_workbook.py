import datetime
import warnings
import zipfile

import pytest
from openpyxl import Workbook

from asc_env import InputError, InputWarning, Job
from asc_env.files.instances import load_instance
from asc_env.files.job_table import workbook_archive

HEADER = ["id", "origin", "destination", "release"]
SHEET = "xl/worksheets/sheet1.xml"
STYLES = "xl/styles.xml"

pytestmark = pytest.mark.filterwarnings("error::asc_env.InputWarning")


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
    book = book_of(blank=[], notes=[["Read me"]], old=[HEADER, ["x", 1, 2]], jobs=rows)
    book["old"].sheet_state = "hidden"
    book.save(path)
    with pytest.warns(InputWarning) as notices:
        assert load_instance(path).jobs == (Job(0, 30, 2.5, None, "7"),)
    assert [str(notice.message) for notice in notices] == [
        f"{path}: only sheet 'jobs' is read, not 'notes', 'old'",
        f"{path}: this column is not used: 'seen'",
    ]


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
        (True, "must be a number"),
        (1e20, "more digits"),
    ],
)
def test_a_cell_that_is_no_number_is_refused(path, cell, cause):
    book_of(jobs=[HEADER, ["a", 0, 5, cell]]).save(path)
    with pytest.raises(InputError, match=rf"sheet 'jobs': row 2, column D \(release\): .*{cause}"):
        load_instance(path)


def test_a_date_is_no_bay(path):
    book_of(jobs=[HEADER, ["a", 0, datetime.date(2026, 3, 4)]]).save(path)
    with pytest.raises(InputError, match=r"\(destination\): is a date or a time, 2026-03-04"):
        load_instance(path)


@pytest.mark.parametrize("shown_as", ["h:mm", "[h]:mm:ss", "h:mm AM/PM"])
def test_a_time_that_a_formula_took_past_midnight_is_the_next_day(path, shown_as):
    book = book_of(jobs=[HEADER, ["a", 0, 5, 1438 / 1440], ["b", 0, 5, 1443 / 1440]])
    book["jobs"]["D2"].number_format = book["jobs"]["D3"].number_format = shown_as
    book.save(path)
    instance = load_instance(path)
    assert (instance.start, instance.jobs[1].release) == (datetime.time(23, 58), 300)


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
    monkeypatch.setattr(workbook_archive, "MAX_UNPACKED_BYTES", 10**6)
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


def with_built_in_format(path, code):
    book = book_of(jobs=[HEADER, ["a", 0, 5, 45000]])
    book["jobs"]["D2"].number_format = "0.00"
    book.save(path)
    patch(path, STYLES, b'numFmtId="2"', b'numFmtId="%d"' % code)


@pytest.mark.parametrize("code", [14, 22, 27, 31, 32, 36, 50, 57, 58, 71, 81])
def test_a_date_in_a_built_in_format_is_not_read_as_seconds(path, code):
    with_built_in_format(path, code)
    with warnings.catch_warnings(action="ignore"):  # that a date alone is read as 00:00
        assert load_instance(path).start == datetime.datetime(2023, 3, 15)


@pytest.mark.parametrize("code", [3, 26, 37, 49, 59])
def test_the_built_in_formats_beside_those_are_numbers(path, code):
    with_built_in_format(path, code)
    assert load_instance(path).jobs[0].release == 45000


def test_a_workbook_may_redefine_a_built_in_format(path):
    with_built_in_format(path, 31)
    own = b'<numFmts><numFmt numFmtId="31" formatCode="0.0"/></numFmts>'
    patch(path, STYLES, b'<numFmts count="0" />', own)
    assert load_instance(path).jobs[0].release == 45000


@pytest.mark.parametrize(
    ("flag", "refused"), [(b'"true"', True), (b"'1'", True), (b'"false"', False), (b'"0"', False)]
)
def test_the_wish_to_be_recalculated_is_heard_in_any_spelling(path, flag, refused):
    book_of(jobs=[HEADER, ["a", 0, 5, "=1-1"]]).save(path)
    patch(path, SHEET, b"<v />", b"<v>0</v>")
    patch(path, "xl/workbook.xml", b'fullCalcOnLoad="1"', b"fullCalcOnLoad=" + flag)
    if refused:
        with pytest.raises(InputError, match="recalculate it"):
            load_instance(path)
    else:
        assert load_instance(path).jobs[0].release == 0


def test_booleans_may_be_words(path):
    book_of(jobs=[HEADER, [True, 2, 5], [False, 2, 6]]).save(path)
    patch(path, SHEET, b"<v>1</v>", b"<v>true</v>")
    patch(path, SHEET, b"<v>0</v>", b"<f>1=2</f><v>false</v>")
    patch(path, "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")
    assert [job.id for job in load_instance(path).jobs] == ["True", "False"]


def test_a_strict_workbook_is_read(path):
    book_of(jobs=[HEADER, ["a", 0, 5, 7.5]]).save(path)
    parts = {
        "spreadsheetml": [SHEET, STYLES, "xl/workbook.xml"],
        "officeDocument": ["xl/workbook.xml", "xl/_rels/workbook.xml.rels", "_rels/.rels"],
    }
    for family, members in parts.items():
        usual = f"http://schemas.openxmlformats.org/{family}/2006/".encode()
        for member in members:
            patch(path, member, usual, f"http://purl.oclc.org/ooxml/{family}/".encode())
    patch(path, "xl/workbook.xml", b"<workbook ", b'<workbook conformance="strict" ')
    assert load_instance(path).jobs == (Job(0, 5, 7.5, None, "a"),)


@pytest.mark.parametrize("row", [b"<c/>" * 16_385, b"<c>" + b"<v/>" * 200_000 + b"</c>"], ids=len)
def test_a_huge_row_is_refused_before_it_is_built(path, monkeypatch, row):
    book_of(jobs=[HEADER, ["a", 0, 5]]).save(path)
    patch(path, SHEET, b"</sheetData>", b'<row r="9">' + row + b"</row></sheetData>")
    monkeypatch.delattr("openpyxl.load_workbook")
    with pytest.raises(InputError, match="row 9 of a sheet is past the limit of 16,384 cells"):
        load_instance(path)


def test_styles_are_counted_and_never_built(path, monkeypatch):
    book_of(jobs=[HEADER, ["a", 0, 5]]).save(path)
    patch(path, STYLES, b"</cellXfs>", b"<xf/>" * 60_000 + b"</cellXfs>")
    monkeypatch.delattr("openpyxl.styles.stylesheet.Stylesheet")
    assert load_instance(path).jobs == (Job(0, 5, id="a"),)
    monkeypatch.setattr(workbook_archive, "MAX_ELEMENTS", 60_000)
    with pytest.raises(InputError, match="limit of 60,000 XML elements"):
        load_instance(path)


def test_a_sheet_with_sure_headings_wins_over_one_with_likely_ones(path):
    book_of(legend=[["Pickup", "Target"], [1, 2]], jobs=[HEADER, ["a", 0, 5]]).save(path)
    with pytest.warns(InputWarning, match="only sheet 'jobs' is read, not 'legend'"):
        assert load_instance(path).jobs == (Job(0, 5, id="a"),)


def test_a_workbook_has_no_use_for_an_encoding(path):
    book_of(jobs=[HEADER, ["a", 0, 5]]).save(path)
    with pytest.warns(InputWarning, match="the encoding is not used"):
        load_instance(path, encoding="gbk")
