"""`asc solve --each`."""

import html
import re
from pathlib import Path
from urllib.parse import unquote

import pytest

from asc_cli.block_folders import file_stem
from asc_cli.solvers import Solver
from asc_env import load_result

HEADER = "id,Block,from,to,release\n"
ROWS = "a,A10,sea,10,06:00\nb,A2,sea,5,06:00\nc,A2,land,30,06:03\n"
EACH = "solve yard.csv --each Block --method fifo"


@pytest.fixture(autouse=True)
def export(asc):
    write(ROWS)


def write(rows):
    Path("yard.csv").write_text(HEADER + rows)


def makespans(folder="plans"):
    return {path.stem: load_result(path).makespan for path in Path(folder).glob("*.json")}


def table(out):
    return [line.split() for line in out.splitlines() if line.startswith("A")]


def test_every_block_gets_its_files_and_one_failure_loses_no_other(asc):
    write(ROWS + "d,A3,sea,99,06:00\ne,../<i>&,sea,1,06:00\n")
    code, out, err = asc(f"{EACH} --report plans --json plans --work-list lists")
    assert (code, sorted(makespans().values())) == (1, [7, 16, 196])
    assert table(out) == [
        ["A2", "2", "0:03:16", "proven", "06:03:16"],
        ["A3", "failed"],
        ["A10", "1", "0:00:16", "proven", "06:00:16"],
    ]
    assert err.startswith("failed: block A3: yard.csv: row 5")
    page = Path("plans/index.html").read_text()
    assert ("Failed: yard.csv: row 5" in page, "<i>" in page) == (True, False)
    assert html.escape("../<i>&") in page
    links = {unquote(link) for link in re.findall(r'<a href="(.*?)"', page)}
    assert (len(links), "../lists/A2.xlsx" in links) == (6, True)
    assert all(Path("plans", link).is_file() for link in links)


def test_file_names_are_safe_and_distinct():
    names = ["A3", "A/3", "A_3", "A 3", "..", "index", "con", "-rf", "堆场", "x" * 300, "x" * 301]
    stems = [file_stem(name) for name in names]
    assert len({stem.casefold() for stem in stems} - {"index", "con"}) == len(names)
    assert all(re.fullmatch(r"\w[\w+-]{0,60}", stem) for stem in stems)
    assert (file_stem("a3"), file_stem("堆场")) == ("A3", "堆场")


def test_a_notice_names_its_block_unless_it_is_about_all(asc):
    _, _, err = asc(f"{EACH} --buffer-places 0,1 --except id=z --json plans")
    general, own = err.splitlines()
    assert general.startswith("notice: yard.csv: --except")
    assert own.startswith("notice: block A10: the buffer places at the landside")
    assert "buffer" not in str(load_result("plans/A2.json").details["notices"])


def test_a_folder_of_plans_is_planned_again(asc):
    assert asc(f"{EACH} --json plans")[0] == 0
    write("c,a2,land,30,06:05\nd,a2,sea,5,06:00\ne,A7,sea,10,06:02\n")
    code, out, err = asc(f"{EACH} --previous plans --now 06:01 --json plans")
    assert (code, makespans()) == (0, {"A2": 316, "A7": 60 + 16, "A10": 16})
    assert load_result("plans/A2.json").instance.progress.now == 60
    assert "block A7: it has no previous plan" in err
    assert "A10.json is not planned again" in err
    assert "added cancelled newly late" in " ".join(out.split())


def test_workers_plan_the_blocks_and_a_study_keeps_them(asc, monkeypatch):
    assert asc(f"{EACH} --workers 2 --study study --json plans")[::2] == (0, "")
    monkeypatch.setattr(Solver, "__call__", None)
    assert asc(f"{EACH} --study study --json again")[::2] == (0, "")
    assert makespans() == makespans("again") == {"A2": 196, "A10": 16}


@pytest.mark.parametrize(("error", "exit_code"), [(KeyboardInterrupt, 130), (MemoryError, 1)])
def test_a_method_that_ends_badly_loses_no_plan(asc, monkeypatch, error, exit_code):
    solve = Solver.__call__

    def faulty(solver, instance):
        if instance.name == "block A10":
            raise error
        return solve(solver, instance)

    monkeypatch.setattr(Solver, "__call__", faulty)
    assert asc(f"{EACH} --json plans --report plans")[0] == exit_code
    assert makespans() == {"A2": 196}
    assert "Failed: A10." in Path("plans/index.html").read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{EACH} --report plan.html", "--report takes a folder"),
        (f"{EACH} --json -", "--json takes a folder"),
        (f"{EACH} --previous one-way.json --now 06:01", "is no folder"),
        (f"{EACH} --safety-bays 0", "safety_bays"),
        ("solve yard.csv --each Yard", "'Yard'"),
        ("solve one-way.json --each Block", "is not a table"),
        ("solve one-way.json --workers 2", "--workers goes with --each"),
    ],
)
def test_wrong_flags_are_refused(asc, line, cause):
    code, _, err = asc(line)
    assert (code, cause in err) == (2, True), err
