"""`asc simulate`, as a planner meets it."""

import json
import re
from pathlib import Path
from statistics import fmean, median

import pytest

import asc_env
import baselines
from asc_env import Instance, Job


@pytest.fixture
def planned(asc):
    assert asc("solve paper-10.json --json plan.json")[0] == 0
    return asc


def test_the_table_the_histogram_and_the_json_agree(planned):
    code, out, err = planned("simulate plan.json --handling-noise 0.3 --json s.json --plot s.png")
    data = json.loads(Path("s.json").read_text())
    values = data["values"]
    assert (code, err, data["format"], len(values), data["makespans"]) == (0, "", 1, 200, values)
    assert values == asc_env.simulate(asc_env.load_result("plan.json"), 0.3).values
    shown = re.search(r"makespan \(s\) +([\d. ]+)\n", out)[1].split()
    expected = [218, fmean(values), median(values), sorted(values)[189], max(values)]
    assert list(map(float, shown)) == pytest.approx(expected, abs=0.1)
    bars = re.findall(r"(\d+) to (\d+) +(\d+)", out)
    assert sum(int(count) for *_, count in bars) == 200
    assert all(sum(int(a) <= v < int(b) for v in values) == int(count) for a, b, count in bars)
    assert "No job has a due time. These slip most" in out
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "notice"),
    [
        ("", "without --handling-noise"),
        ("--handling-noise 0 --seed 1", "--seed is not used"),
        ("--handling-noise 0", None),
    ],
)
def test_no_noise_gives_the_plans_value(planned, flags, notice):
    code, out, err = planned(f"simulate plan.json --runs 3 --json - --plot s.svg {flags}")
    assert (code, json.loads(out)["values"]) == (0, [218] * 3)
    assert notice in err if notice else err == ""


@pytest.mark.parametrize(
    "flag",
    [
        *(f"--handling-noise {value}" for value in ("-0.1", "nan", "inf", "30", "much")),
        *(f"--runs {value}" for value in ("0", "-1", "1.5", "100001")),
        "--seed -1",
    ],
)
def test_bad_numbers_are_refused_by_their_flag(planned, flag):
    code, out, err = planned(f"simulate plan.json {flag}")
    assert (code, out, flag.split()[0] in err) == (2, "", True)


def test_what_is_no_plan_is_refused_and_the_plan_is_never_replaced(planned):
    assert "make one with `asc solve" in planned("simulate paper-10.csv")[2]
    assert "it is an input" in planned("simulate plan.json --json plan.json")[2]
    data = json.loads(Path("plan.json").read_text())
    Path("cut.json").write_text(json.dumps(data | {"subtasks": data["subtasks"][:3]}))
    code, _, err = planned("simulate cut.json")
    assert (code, "cut.json: the result is not valid" in err) == (2, True)


def test_late_jobs_are_ranked_and_shown_by_the_clock(asc):
    jobs = [Job(0, 10, due=16, id="[b]maybe"), Job(40, 30, due=5, id="sure"), Job(30, 40, due=999)]
    instance = Instance(jobs, objective="tardiness", start="23:59:50")
    asc_env.save_result(baselines.solve(instance, "fifo"), "plan.json")
    out = asc("simulate plan.json --handling-noise 0.1")[1]
    assert re.search(r"ends at +00:00:22 ", out)
    sure, maybe = (line.split() for line in out.splitlines()[-2:])
    assert sure[:5] == ["sure", "00:00:06", "00:00:06", "23:59:55", "100%"]
    assert (maybe[0], 35 < int(maybe[4][:-1]) < 65) == ("[b]maybe", True)


def test_an_online_plan_says_why_it_gets_better(asc):
    instance = Instance([Job(10, 0, release=50, due=900)], objective="flow_time")
    asc_env.save_result(baselines.solve(instance, "online-fifo"), "plan.json")
    out = asc("simulate plan.json --handling-noise 0.1")[1]
    assert "made online, but here the cranes know their next jobs" in out
    assert "its orders give 16 s" in out
    assert "No job is late in any run." in out


def test_it_shows_the_vehicles_waits_and_says_what_is_settled(asc):
    jobs = [Job(0, 10, id="done"), Job(30, 40, 200, id="truck", collect=210)]
    later = asc_env.instance_at(baselines.solve(Instance(jobs), "fifo"), 100)
    asc_env.save_result(baselines.solve(later, "fifo"), "plan.json")
    code, out, _ = asc("simulate plan.json --handling-noise 0.3")
    sea, land = re.findall(r"mean wait at the \w+ \(s\) +([\d. ]+)\n", out)
    assert (code, sea.split(), land.split()[0]) == (0, ["3.0"] * 5, "6.0")
    assert float(land.split()[-1]) > 7
    assert "what was settled at 100 s does not vary" in out
