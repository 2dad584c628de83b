"""From a planner's export to the summary and the work list."""

import html
import json
import re
from pathlib import Path

import pytest
from openpyxl import Workbook

import asc_env

EXPORT = """No.,Yard=Block,From,To,Gate=In,Due,Ship
far,A3,sea,A3-15-1-1,23:59:50,0:01,Star
near,A3,sea,A3-02-1-1,23:59:50,23:59:55,Moon
other,B1,sea,B1-02-1-1,23:59:50,,Sun
"""
FLAGS = (
    "--column release=Gate=In --only Yard=Block=A3 --only Yard=Block=A3 --keep Ship "
    "--start 23:59:50 --slot-format {block}-{bay}-{row}-{tier} --day-start 22:00"
)
NOTICE = "notice: export.csv: row 2, column F (due): '0:01' is taken to be on the next day\n"


@pytest.fixture(autouse=True)
def export(asc):
    Path("export.csv").write_text(EXPORT)


def test_the_summary_and_the_work_list_show_clock_times_and_late_jobs(asc):
    # near takes 3 + 2 + 3 s. far follows after 2 s, and takes 21 s. The other order takes 44 s.
    code, out, err = asc(f"solve export.csv {FLAGS} --work-list w.csv")
    assert (code, err) == (0, NOTICE)
    assert "from 23:59:50 to 00:00:21\n" in out
    assert "saves 0:00:13 (29.5%) on first come, first served, whose makespan is 0:00:44\n" in out
    assert "1 job is late: near by 0:00:03 (due 23:59:55)\n" in out
    assert Path("w.csv").read_text().splitlines()[1:] == [
        "sea,1,near,sea,A3-02-1-1,0,2,23:59:50,23:59:55,23:59:58,,0,,,"
        "23:59:50,23:59:55,3,,A3-02-1-1,Moon",
        "sea,2,far,sea,A3-15-1-1,0,15,00:00:00,00:00:18,00:00:21,,0,,,"
        "23:59:50,00:01:00,0,,A3-15-1-1,Star",
    ]


@pytest.mark.parametrize(
    "command",
    [
        "solve --method nearest",
        "solve --method ppo",
        "solve --method online-fifo --objective flow_time",
        "solve --handshake-bay best",
        "sweep",
        "evaluate --methods fifo,ga",
    ],
)
def test_every_command_reads_the_export_and_stores_its_clock(asc, command):
    code, out, err = asc(f"{command} export.csv {FLAGS} --json -")
    assert (code, err) == (0, NOTICE)
    assert json.loads(out)["format"] == 2
    assert '"start": "23:59:50"' in out
    assert "Moon" in out
    assert "Sun" not in out


def test_a_stored_result_gives_the_same_work_list(asc):
    assert asc(f"solve export.csv {FLAGS} --work-list w.csv --json p.json")[0] == 0
    asc_env.save_work_list(asc_env.load_result("p.json").schedule, "again.csv")
    assert Path("again.csv").read_text() == Path("w.csv").read_text()


def test_many_late_jobs_are_counted_and_the_worst_are_named(asc):
    Path("late.csv").write_text("from,to,due\n" + "0,1,0\n" * 12)
    out = asc("solve late.csv --method fifo")[1]
    assert "12 jobs are late: 11 by 95 s (due at 0 s), 10 by 87 s" in out
    assert "and 2 more: see --work-list" in out
    assert "first come" not in out


def test_a_plan_that_is_no_better_says_so(asc):
    Path("one.csv").write_text("from,to,due\n0,1,7\n")
    out = asc("solve one.csv")[1]
    assert "saves nothing on first come" in out
    assert "no job is late" in out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve clean.csv --column release", "--column takes FIELD=HEADING"),
        ("solve clean.csv --column due=a --column Due=b", "more than one heading for due"),
        ("solve clean.csv --only A3", "--only takes HEADING=VALUE"),
        ("solve clean.csv --block-file none.json", "none.json: cannot be read"),
        ("solve clean.csv --block-file a.json --json a.json", "it is an input"),
        ("sweep clean.csv --block-file a.json --json a.json", "it is an input"),
        ("evaluate clean.csv --block-file a.json --json a.json", "it is an input"),
        ("evaluate --only Block=A3", "a suite is frozen"),
    ],
)
def test_a_wrong_flag_is_refused(asc, line, cause):
    Path("a.json").write_text("{}")
    code, _, err = asc(line)
    assert (code, cause in err) == (2, True), err


def test_training_reads_exports_and_block_files(asc, monkeypatch):
    calls = []
    monkeypatch.setattr(
        "asc_cli.commands.train._train", lambda _, given, **how: calls.append(given) or ""
    )
    Path("a.json").write_text('{"block": {"bays": 50, "safety_bays": 2}, "objective": "flow_time"}')
    assert asc("train --block-file a.json --bays 60")[0] == 0
    assert calls.pop() == {"objective": "flow_time", "block": {"bays": 60, "safety_bays": 2}}
    assert "with --clock-start" in asc("train --instances midnight.csv")[2]
    assert asc("train --instances midnight.csv --clock-start 23:57 --start fixed")[0] == 0
    assert (calls[0]["start"], calls[0]["instances"][0].jobs[0].release) == ("fixed", 60)
    assert "--only goes with --instances" in asc("train --only Block=A3")[2]


def test_the_summary_shows_the_first_and_the_last_time_as_typed_and_as_read(asc):
    out = asc("solve exports/year-first.csv --date-order ymd --method fifo")[1]
    assert "first time: '26-Mar-02 2350' in row 2, read as Monday 2 March 2026, 23:50:00\n" in out
    assert "last time: '26-Mar-03 0010' in row 3, read as Tuesday 3 March 2026, 00:10:00\n" in out
    assert (
        "'0:01' in row 2, read as 00:01:00 on the next day" in asc(f"solve export.csv {FLAGS}")[1]
    )


def test_the_summary_counts_the_rows_and_the_hidden_ones(asc):
    book = Workbook()
    for row in ("id from to s", "a 0 5 x", "b 0 6 y", "c 0 7 y", "d 0 TBA y", "Summe"):
        book.active.append(row.split())
    book.active.row_dimensions[2].hidden = book.active.row_dimensions[3].hidden = True
    book.save("list.xlsx")
    _, out, err = asc("solve list.xlsx --except s=x --skip-incomplete --method fifo")
    counts = "rows: 2 planned, 1 filtered out, 2 skipped (totals in row 6); "
    assert f"{counts}2 hidden in the workbook, 1 of them planned\n" in out
    assert "the workbook hides row 3" in err


def test_an_overdue_job_is_shown_with_its_own_due_time(asc):
    Path("list.csv").write_text("id,from,to,release,due\nold,0,2,21:40,21:55")
    out = asc("solve list.csv --start 22:00 --method fifo --report a.html")[1]
    assert "old by 0:00:08 (due 21:55, counted from time 0)" in out
    page = Path("a.html").read_text("utf-8")
    assert ("due 21:55" in page, "0:00:08 since time 0" in page) == (True, True)
    assert "due 22:00" not in page


def test_a_saving_is_at_most_all(asc):
    assert "(100.0%)" in asc("solve exports/saving.csv --objective tardiness")[1]


def test_every_notice_is_in_the_report_and_in_one_that_is_written_later(asc):
    Path("list.csv").write_text("from,to,ETA,<b>Ship</b>\n0,5,1405,Star")
    err = asc("solve list.csv --method fifo --seed 1 --report a.html --json p.json")[2]
    notices = [line.removeprefix("notice: ") for line in err.splitlines()]
    assert (len(notices), asc("plot p.json b.html --kind gantt")[0]) == (3, 0)
    for name, more in (("a.html", 0), ("b.html", 1)):
        page = Path(name).read_text("utf-8")
        items = re.findall("<li>([^<]*)</li>", page.split('id="notices"')[1].split("</ul>")[0])
        assert (list(map(html.unescape, items[:3])), len(items)) == (notices, 3 + more)
        assert "<li>rows: 1 planned" in page


def test_the_flags_for_ends_and_stacks_are_also_keys_of_a_block_file(asc):
    Path("list.csv").write_text(
        "id,from,to,ETA,s\nlow,11-1-1,T7,8:00\ntop,12-1-2,V1,7:00\nx,V1,,8:00\ny,V1,T7,8:00,done"
    )
    stored = {"sea": ["V*"], "land": "T*", "except": {"s": "done"}, "tier_seconds": 2}
    stored |= {"skip_incomplete": True, "odd_even_bays": True, "day_start": "7:30"}
    Path("a.json").write_text(json.dumps(stored))
    flags = "--sea V* --land T* --except s=done --tier-seconds 2 --skip-incomplete --odd-even-bays"
    for given in (f"{flags} --day-start 7:30", "--block-file a.json"):
        out = asc(f"solve list.csv --slot-format {{bay}}-{{row}}-{{tier}} {given} --json -")[1]
        low, top = json.loads(out)["instance"]["jobs"]
        assert (low["destination"], low["pick_seconds"], low["after"]) == (40, 11, ["top"])
        assert (top["destination"], top["pick_seconds"], top["release"]) == (0, 9, 23 * 3_600)


def test_in_training_tier_seconds_goes_to_the_lists_or_else_to_the_generator(asc, monkeypatch):
    calls = []
    monkeypatch.setattr(
        "asc_cli.commands.train._train", lambda _, given, **how: calls.append(given) or ""
    )
    assert asc("train --instances exports/row-and-tier-columns.csv --tier-seconds 2")[0] == 0
    assert [job.pick_seconds for job in calls.pop()["instances"][0].jobs] == [11, 9]
    assert asc("train --tier-seconds 2")[0] == 0
    assert "'tier_seconds': 2" in str(calls.pop())
