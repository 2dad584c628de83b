"""The planner's page runs from top to bottom, and shows the files and the output as they are."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

from asc_cli.main import main

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/planning.md").read_text()


def shown(language, text=PAGE):
    return "".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL))


def test_the_page_shows_the_example_files():
    assert (ROOT / "examples/export.csv").read_text().splitlines()[:5] == shown("csv").splitlines()
    assert (ROOT / "examples/block.json").read_text() == shown("json")


def test_the_page_goes_through_the_morning(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for section in PAGE.split("\n## "):
        for line in shown("sh", section).splitlines():
            with pytest.raises(SystemExit, match=r"^0$"):
                main(shlex.split(line)[1:])
        out, err = capsys.readouterr()
        printed = [line.rstrip() for line in out.splitlines()]
        missing = [line for line in shown("text", section).splitlines() if line not in printed]
        assert (missing, err) == ([], ""), out
    exec(shown("python"), {})
    assert "side='land'" in capsys.readouterr().out
    for name in ("plan", "1030", "plans/A3", "from-python"):
        report = Path(f"{name}.html").read_text("utf-8")
        sea = report.split('id="sea-work"')[1].split("</table>")[0]
        assert sea.index("DEMU4100033") < sea.index("DEMU4100022")
        assert {"06:10:00", "Northern"} <= set(re.findall("<td[^>]*>(.*?)</td>", sea))
        assert "DEMU4100044" not in report
    *_, last = (row for row in load_workbook("1030.xlsx")["land"].values if "to do" in row)
    assert "DEMU4100077" in last
    assert 'href="B1.html"' in Path("plans/index.html").read_text("utf-8")
    assert Path("first-minutes.pdf").read_bytes().startswith(b"%PDF")
