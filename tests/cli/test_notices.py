"""What a user gives is used, or pointed out."""

import json

import pytest

QUICK = "one-way.json --method fifo"


@pytest.mark.parametrize("name", ["clean", "eta", "chinese", "words"])
def test_a_list_as_people_bring_it_gets_the_clean_plan(asc, name):
    code, out, err = asc(f"solve {name}.csv --objective flow_time")
    assert (code, err) == (0, "")
    assert "mean flow time 34.5 s, proven optimal" in out


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("eta.csv", "read: 'No.' as id, 'From' as origin, 'To' as destination, 'ETA' as release,"),
        ("unknown-column.csv", "columns read: id, origin, destination, due\n"),
        ("clean.csv", "the due times do not shape this plan"),
        ("one-way.json --objective tardiness", "no job has a due time"),
    ],
)
def test_the_summary_says_what_was_read(asc, line, said):
    assert said in asc(f"solve {line} --method fifo")[1]


@pytest.mark.parametrize(
    ("line", "notice"),
    [
        ("solve unknown-column.csv --method fifo", "this column is not used: 'Gate In'"),
        ("sweep two-blocks.csv --method fifo", "two-blocks.csv: 'Block' names the blocks"),
        ("evaluate two-blocks.csv --methods fifo --json -", "--only 'Block=A3'"),
        (f"solve {QUICK} --seed 3", "--seed is not used"),
        ("solve one-way.json --method ppo --seed 3", "--seed is not used"),
        (f"sweep {QUICK} --time-limit 3", "--time-limit is not used by fifo"),
        ("evaluate one-way.json --methods fifo,nearest --seed 1", "by fifo, nearest"),
        ("solve one-way.json --method ppo --set samples=2 --set samples=3", "only '3' is used"),
        ("evaluate one-way.json --methods fifo --out o --json - --csv a.csv --plot a.svg", "--out"),
        ("generate a.csv --bays 50", "a.csv holds only the jobs, not bays=50"),
        ("generate --stack-moves 1 --crossing 0.5", "--crossing are not used"),
    ],
)
def test_what_has_no_effect_gets_one_notice(asc, line, notice):
    code, _, err = asc(line)
    [shown] = err.splitlines()
    assert (code, shown.startswith("notice: "), notice in shown) == (0, True, True)


@pytest.mark.parametrize(
    "line",
    [
        "solve one-way.json --method ppo --set samples=2 --seed 3 --time-limit 9",
        "evaluate one-way.json --methods fifo,ga --seed 1 --time-limit 1 --json -",
        "generate a.json --bays 50",
    ],
)
def test_what_has_an_effect_gets_none(asc, line):
    assert asc(line)[::2] == (0, "")


def test_a_setting_that_a_flag_overrules_is_pointed_out(asc):
    assert "--set steps=5 is not used" in asc("train --set steps=5 --steps 0")[2]


def test_check_names_the_keys_that_it_did_not_judge(asc, tmp_path):
    data = json.loads(asc(f"solve {QUICK} --json -")[1]) | {"lowerbound": 1, "waypoints": []}
    data["subtasks"][0]["end"] = 9
    (tmp_path / "plan.json").write_text(json.dumps(data))
    notice = "notice: plan.json: these keys are not used: 'lowerbound', 'end' in subtasks\n"
    assert asc("check plan.json")[::2] == (0, notice)
