"""`asc solve --previous`."""

from pathlib import Path

import pytest

from asc_env import load_result

HEADER = "id,from,to,release,due\n"
# sea carries a from 0 to 16 s, and picks b at 120 s. land picks c at 180 s, and ends 16 s later.
FIRST = "a,sea,10,06:00,\nb,sea,5,06:02,\nc,land,30,06:03,06:04\n"
AGAIN = "solve newer.csv --previous plan.json"


@pytest.fixture(autouse=True)
def first_plan(asc):
    Path("first.csv").write_text(HEADER + FIRST)
    newer(FIRST)
    flags = "--objective flow_time --safety-bays 2 --outage sea=07:00-07:10 --method fifo"
    assert asc(f"solve first.csv {flags} --json plan.json")[0] == 0


def newer(rows):
    Path("newer.csv").write_text(HEADER + rows)


def finishes(path="new.json"):
    return load_result(path).schedule.finishes


def test_the_summary_says_what_changed(asc):
    newer("c,land,28,06:03,06:04\nd,sea,7,06:01:30,\n")
    code, out, err = asc(f"{AGAIN} --now 06:01 --stopped land=06:05 --json new.json")
    assert (code, err) == (0, "")
    assert finishes() == {"a": 16, "d": 90 + 13, "c": 300 + 18}
    assert {
        "land stands at bay 40 from 06:01:00 to 06:05:00",
        "added: d",
        "cancelled: b",
        "changed: c (destination)",
        "newly late: c by 0:01:18",
        "sea d sea bay 7 06:01:30 06:01:40",
        "land c land bay 28 06:05:00 06:05:15",
    } <= {" ".join(line.split()) for line in out.splitlines()}
    assert asc("check new.json")[0] == 0


@pytest.mark.parametrize("method", ["search", "fifo", "ga", "ppo"])
def test_with_no_news_the_plan_and_its_problem_stay(asc, method):
    code, out, _ = asc(f"{AGAIN} --now 06:00:05 --method {method} --json new.json")
    old, new = (load_result(path).instance for path in ("plan.json", "new.json"))
    assert (code, finishes()) == (0, {"a": 16, "b": 131, "c": 196})
    assert (new.block, new.objective, new.outages) == (old.block, "flow_time", old.outages)
    assert "added: none\ncancelled: none\nchanged: none\nnewly late: none\n" in out
    assert out.count("under way") == 1


def test_flags_change_the_problem(asc):
    flags = "--objective makespan --seconds-per-bay 2 --outage land=08:00-08:10"
    code, _, err = asc(f"{AGAIN} --now 06:01 {flags} --json new.json")
    new = load_result("new.json")
    assert (code, new.value, len(new.instance.outages)) == (0, 180 + 26, 2)
    assert "differs from the previous plan's in seconds_per_bay" in err


def test_a_real_end_replaces_the_planned_one(asc):
    Path("newer.csv").write_text("id,from,to,release,completed\na,sea,10,06:00,06:00:40\n")
    assert asc(f"{AGAIN} --now 06:01 --json new.json")[0] == 0
    assert finishes()["a"] == 40


def test_a_plan_replaces_the_previous_one_and_is_planned_again(asc):
    assert asc(f"{AGAIN} --now 06:01 --stopped land=06:05 --json plan.json")[0] == 0
    assert asc(f"{AGAIN} --now 06:04 --json plan.json")[0] == 0
    assert finishes("plan.json") == {"a": 16, "b": 131, "c": 316}
    stored = Path("plan.json").read_text()
    code, _, err = asc(f"{AGAIN} --now 06:03 --json plan.json")
    assert (code, "'06:03' is before" in err, "06:04" in err) == (2, True, True)
    assert Path("plan.json").read_text() == stored


def test_a_time_after_the_plans_end_and_a_list_of_other_ids_are_pointed_out(asc):
    newer("z,sea,10,06:00,\n")
    code, _, err = asc(f"{AGAIN} --now 06:30 --json new.json")
    assert (code, finishes()["z"], len(finishes())) == (0, 1800 + 5 + 16, 4)
    assert "the previous plan ends at 06:03:16, before --now 06:30:00" in err
    assert "has none of the previous plan's ids" in err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (AGAIN, "--previous needs --now"),
        ("solve newer.csv --now 06:01", "--now needs --previous"),
        ("solve newer.csv --stopped land=06:01", "--stopped needs --previous"),
        (f"{AGAIN} --now soon", "--now: give seconds, a clock time"),
        (f"{AGAIN} --now 05:00", "--now: '05:00' is before time 0"),
        (f"{AGAIN} --now 06:01 --stopped land", "--stopped takes a crane and when"),
        (f"{AGAIN} --now 06:01 --stopped lnad=07:00", "did you mean 'land'"),
        (f"{AGAIN} --now 06:01 --stopped land=06:00", "--stopped: '06:00' is before"),
        (f"{AGAIN} --now 06:01 --stopped sea=07:00 --stopped sea=08:00", "more than one time"),
        (f"{AGAIN} --now 06:01 --handshake-bay best", "best is for a first plan"),
        (f"{AGAIN} --now 06:01 --method online-fifo", "online-fifo"),
        (f"{AGAIN} --now 06:01 --json newer.csv", "it is an input"),
        ("solve newer.csv --previous one-way.json --now 5", "wants a result"),
        ("solve newer.csv --previous real --now 5", "is a folder"),
    ],
)
def test_wrong_flags_are_refused(asc, line, cause):
    code, _, err = asc(line)
    assert (code, cause in err) == (2, True), err


def test_a_move_that_keeps_its_bay_keeps_its_slot(asc):
    def solve(slot, flags):
        Path("slots.csv").write_text(f"id,from,to,release\na,sea,{slot},06:00\n")
        return asc(f"solve slots.csv --slot-format {{block}}-{{bay}} --method fifo {flags}")

    assert solve("A-10", "--json plan.json")[0] == 0
    _, out, err = solve("A-15", "--previous plan.json --now 06:00:05 --work-list work.csv")
    assert "'a' has begun by 06:00:05, so it keeps its destination and to slot" in err
    assert "changed: none" in out
    assert ("A-10" in (work := Path("work.csv").read_text()), "A-15" in work) == (True, False)


def with_ends(*ends):
    rows = [f"{row},{end}\n" for row, end in zip(FIRST.splitlines(), ends, strict=True)]
    Path("newer.csv").write_text(HEADER.replace("\n", ",Completed\n") + "".join(rows))


def test_a_list_can_say_that_a_move_has_not_ended(asc):
    with_ends("", "not yet", "06:03:20")
    code, _, err = asc(f"{AGAIN} --now 06:10 --json new.json")
    assert (code, finishes()) == (0, {"a": 16, "b": 600 + 3, "c": 200})
    assert err.strip().endswith("Write 'not yet' for one that has not ended: a")


def test_an_end_after_now_is_pointed_out(asc):
    with_ends("06:00:20", "06:02:20", "06:33:20")
    assert "keeps its crane busy until then: c at 06:33:20" in asc(f"{AGAIN} --now 06:10")[2]


def test_a_breakdown_can_be_ended(asc):
    assert asc(f"{AGAIN} --now 06:01 --stopped land=08:00 --json plan.json")[0] == 0
    assert asc(f"{AGAIN} --now 06:05 --stopped land=none --json new.json")[0] == 0
    assert finishes()["c"] == 300 + 16


def test_the_summary_shows_an_outage_as_it_is_planned(asc):
    out = asc(f"{AGAIN} --now 06:01 --stopped sea=07:04")[1]
    assert [line[:25] for line in out.splitlines() if "outage:" in line] == [
        "outage: sea from 07:04:10"
    ]
