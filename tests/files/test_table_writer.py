import numpy as np
import pytest
from openpyxl import load_workbook

from asc_env import InputError
from asc_env.files.table_writer import write_table

ROW = ["=1+1", "-5", -5, np.float64(2.5), None, float("nan"), "a\x07"]


@pytest.mark.parametrize(("suffix", "separator"), [(".csv", ","), (".TSV", "\t")])
def test_text_files_guard_formulas_but_not_numbers(tmp_path, suffix, separator):
    write_table(tmp_path / f"t{suffix}", list("abcdefg"), [ROW])
    row = (tmp_path / f"t{suffix}").read_text("utf-8-sig").splitlines()[1]
    assert row.split(separator) == ["'=1+1", "'-5", "-5", "2.5", "", "", "a\ufffd"]


def test_a_workbook_keeps_text_as_text(tmp_path):
    write_table(tmp_path / "t.xlsx", list("abcdefg"), [ROW])
    cells = load_workbook(tmp_path / "t.xlsx").active[2]
    assert [cell.value for cell in cells] == ["=1+1", "-5", -5, 2.5, None, None, "a\ufffd"]
    assert cells[0].data_type == "s"


@pytest.mark.parametrize(("name", "start"), [("box", b"id"), ("箱", b"\xef\xbb\xbfid")])
def test_only_text_beyond_ascii_gets_a_byte_order_mark(tmp_path, name, start):
    write_table(tmp_path / "t.csv", ["id"], [[name]])
    assert (tmp_path / "t.csv").read_bytes().startswith(start)


@pytest.mark.parametrize(("name", "message"), [("t.xls", "must end in"), ("no/t.csv", "cannot")])
def test_a_wrong_path_leaves_nothing_behind(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_table(tmp_path / name, ["id"], [])
    assert not list(tmp_path.iterdir())
