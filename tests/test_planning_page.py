"""The planner's page runs from top to bottom, and shows the files and the output as they are."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from asc_cli.main import main

ROOT = Path(__file__).parents[1]


def shown(language):
    page = (ROOT / "docs/planning.md").read_text()
    return "".join(re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL))


def test_the_page_shows_the_example_files():
    assert (ROOT / "examples/export.csv").read_text().splitlines()[:5] == shown("csv").splitlines()
    assert (ROOT / "examples/a3.json").read_text() == shown("json")


def test_the_page_leads_from_the_export_to_the_report(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for line in shown("sh").splitlines():
        with pytest.raises(SystemExit, match=r"^0$"):
            main(shlex.split(line)[1:])
    printed = capsys.readouterr().out.splitlines()
    assert [line for line in shown("text").splitlines() if line not in printed] == []
    exec(shown("python"), {})
    for name in ("plan", "monday", "from-python"):
        report = Path(f"{name}.html").read_text("utf-8")
        sea = report.split('id="sea-work"')[1].split("</table>")[0]
        assert sea.index("DEMU4100033") < sea.index("DEMU4100022")
        assert {"08:05:00", "Northern"} <= set(re.findall("<td>(.*?)</td>", sea))
        assert "DEMU4100044" not in report
    assert Path("first-minutes.pdf").read_bytes().startswith(b"%PDF")
