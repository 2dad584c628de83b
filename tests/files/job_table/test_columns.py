"""Which columns are read as what, and what is said about the others."""

import pytest
from support import CASES

from asc_env import InputError, Job
from asc_env.files.job_table.columns import COLUMNS
from asc_env.files.job_table.words import plain

LISTS = CASES.parent / "lists"
CLEAN = (
    Job(0, 30, 0, None, "A"),
    Job(12, 0, 60, 180, "B"),
    Job(40, 7, 60, None, "C"),
    Job(25, 40, 120, 300, "D"),
    Job(0, 16, 180, None, "E"),
    Job(33, 0, 240, 420, "F"),
)


def listed(name):
    return (LISTS / f"{name}.csv").read_text("utf-8")


def test_every_heading_is_spelt_so_that_it_can_match():
    assert [h for column in COLUMNS for h in column.headings if plain(h) != h] == []


@pytest.mark.parametrize("name", ["clean", "eta", "chinese", "words"])
def test_usual_headings_and_words_give_the_clean_jobs(read, name):
    assert read(listed(name)) == (CLEAN, [])


def test_an_unknown_column_is_named(read):
    assert read(listed("unknown-column"))[1] == ["this column is not used: 'Gate In'"]


def test_one_notice_names_all_unused_columns(read):
    _, notices = read(",id,箱号,from,to,,type,note\n0,a,X1,0,5,,40HC,\n")
    assert notices == ["these columns are not used: column A, '箱号', 'type', 'note'"]


@pytest.mark.parametrize(
    ("text", "release"),
    [
        ("Order No,From Location,To Location,Earliest Start (s),Cut-off\na,3,9,5,70", 5),
        ("指令号,当前贝位,目标贝位,预计到达时间,最晚时间\na,3,9,5,70", 5),
        ("No.,id,Origin,Destination 目标位置,Released at,Due by\n1,a,3,9,5,70", 5),
        ("id,from,to,ETA,arrival,due,latest\na,3,9,99,6,70,80", 6),
        ("箱号,任务ID,from,to,release,due\nX1,a,3,9,5,70", 5),
    ],
)
def test_likely_headings_serve_where_there_is_no_sure_one(read, text, release):
    assert read(text)[0] == (Job(3, 9, release, 70, "a"),)


@pytest.mark.parametrize(
    ("text", "move"),
    [
        ("类型,侧,目标位置\n取箱,海侧,12", (12, 0)),
        ("类型,侧,起始位置,目标位置\n取箱,海侧,A3,12", (12, 0)),
        ("类型,起始位置,目标位置\n40HC,7,12", (7, 12)),
        ("起点,终点,目标位置\n7,9,12", (7, 9)),
        ("type,side,bay,From Location,To Location\nS,land,12,truck,A3-12", (40, 12)),
        ("Pickup,Target\nfrom,to\n7,9", (7, 9)),
        ("sea,land\nfrom,to\n7,9", (7, 9)),
    ],
)
def test_sure_headings_decide_the_move(read, text, move):
    assert read(text)[0] == (Job(*move, id="0"),)


@pytest.mark.parametrize(
    ("heading", "cells", "reason"),
    [
        ("No.", ["1", "1"], "it does not give each job an id of its own"),
        ("ETA", ["2026-03-14", ""], "it holds no times to read as release"),
        ("Cutoff", ["20260314", "20260315"], "it holds no times to read as due"),
        ("Cutoff", ["2026-03-14 08:00", ""], "its clock times need a --start"),
        ("Available", ["1", "0"], "it holds no times to read as release"),
    ],
)
def test_a_likely_heading_with_other_cells_is_named_and_not_used(read, heading, cells, reason):
    jobs, notices = read(f"from,to,{heading}\n0,5,{cells[0]}\n0,6,{cells[1]}")
    assert jobs == (Job(0, 5, id="0"), Job(0, 6, id="1"))
    assert notices == [f"this column is not used: {heading!r} ({reason})"]


def test_the_sides_follow_the_block_and_a_total_skips_them(read):
    jobs, _ = read("id,from,to,due\na,陆侧,7,∞\nb,4,Seaside,9\nTotal,4,7,", bays=60)
    assert jobs == (Job(61, 7, id="a"), Job(4, 0, 0, 9, "b"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (listed("hhmm"), r"row 2, column D \(release\): '0758' looks like a clock time"),
        ("from,to,ETA\n0,5,2358\n0,6,0001", "'0001' looks like a clock time"),
        ("from,to,release,due\n0,5,0,075830", r"\(due\): '075830' looks like a clock time"),
        ("from,to,ETA\n0,5,20\n0,6,soon", r"row 3, column C \(release\): must be a number"),
        ("from,to,ETA (weeks)\n0,5,20", "unknown unit 'weeks'"),
        ("from,to,Released at\n0,5,08:70", "not a date or a clock time"),
        ("from,to,ETA,Earliest\n0,5,20,30", "columns C and D both give the release"),
        ("from,to,release\n0,5,inf", "must be a number, not 'inf'"),
        ("from,to,due\n0,5,-inf", "must be a number, not .*-inf"),
        ("from,to\nquay,5", "not 'quay': give a bay, sea or land"),
        ("sea,5\nfrom,to\n0,6", "row 1 looks like a job"),
        ("id,from,to\na,sea,5\nTotal,sea,5", "row 3 starts with 'Total'"),
        ("title\n" * 51 + "from,to\n0,5", "row 52 is below more than the limit of 50 title rows"),
        ("title\n" * 600 + "from,to\n0,5", "within the limit of 50 title rows"),
        ("from,to" + ",x" * 999 + "\n0,5", "row 1 has more headings than the limit of 1,000"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_read_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_table_at_the_limits_is_read(read):
    jobs, [notice] = read("title\n" * 50 + "from,to" + ",x" * 998 + "\n0,5")
    assert (jobs, notice.endswith("'x', and 898 more")) == ((Job(0, 5, id="0"),), True)


@pytest.mark.parametrize(
    ("times", "doubted"),
    [
        (["0758", "0760"], False),
        (["0100", "2500"], False),
        (["007", "120"], False),
        (["1200", "1430"], True),
        (["0000", "0000"], False),
        (["0000", "0130"], True),
    ],
)
def test_padded_seconds_stay_seconds(read, times, doubted):
    jobs, notices = read("from,to,release\n" + "".join(f"0,5,{time}\n" for time in times))
    assert [job.release for job in jobs] == list(map(int, times))
    assert ["read as seconds" in notice for notice in notices] == [True] * doubted
