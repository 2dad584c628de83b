"""From a planner's export to the summary and the work list."""

import json
from pathlib import Path

import pytest

import asc_env

EXPORT = """No.,Yard=Block,From,To,Gate=In,Due,Ship
far,A3,sea,A3-15-1-1,23:59:50,0:01,Star
near,A3,sea,A3-02-1-1,23:59:50,23:59:55,Moon
other,B1,sea,B1-02-1-1,23:59:50,,Sun
"""
FLAGS = (
    "--column release=Gate=In --only Yard=Block=A3 --only Yard=Block=A3 --keep Ship "
    "--start 23:59:50 --slot-format {block}-{bay}-{row}-{tier}"
)


@pytest.fixture(autouse=True)
def export(asc):
    Path("export.csv").write_text(EXPORT)


def test_the_summary_and_the_work_list_show_clock_times_and_late_jobs(asc):
    # near takes 3 + 2 + 3 s. far follows after 2 s, and takes 21 s. The other order takes 44 s.
    code, out, err = asc(f"solve export.csv {FLAGS} --work-list w.csv")
    assert (code, err) == (0, "")
    assert "from 23:59:50 to 00:00:21\n" in out
    assert "saves 13 s (29.5%) on first come, first served, whose makespan is 44 s\n" in out
    assert "1 job is late: near by 3 s (due 23:59:55)\n" in out
    assert Path("w.csv").read_text().splitlines()[1:] == [
        "sea,1,near,0,2,23:59:50,23:59:55,23:59:58,,0,,23:59:50,23:59:55,3,,A3-02-1-1,Moon",
        "sea,2,far,0,15,00:00:00,00:00:18,00:00:21,,0,,23:59:50,00:01:00,0,,A3-15-1-1,Star",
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
    assert (code, err) == (0, "")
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
