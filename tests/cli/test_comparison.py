"""What `asc evaluate` says of runs whose values are set by hand."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import agents
import asc_env
import baselines
from asc_cli.comparison import show_comparison, show_failures
from asc_env import Instance, Job, Result, Schedule, evaluate
from asc_env.evaluation.report import Evaluation, Run
from asc_env.problems.suites import suite_entries

# The optimum of each is 100 s: 6 s of handling, and 94 s of travel.
BLOCK = asc_env.Block(seconds_per_bay=9.4)
LISTS = [Instance([Job(0, 10)], BLOCK, name=str(index)) for index in range(4)]
MILP = {"solver": "highs", "variables": 1, "constraints": 1}
KEPT = MILP | {"warm_start": "not improved"}


def late_by(*delays, details=None, seconds=0.25):
    """A solver whose plan for each list is so many seconds above the optimum."""

    def solve(instance):
        if (delay := delays[int(instance.name)]) is None:
            return None
        [task] = baselines.solve(instance, "fifo").schedule.subtasks
        plan = Schedule(instance, (task._replace(pick=task.pick + delay, drop=task.drop + delay),))
        return Result("x", instance, plan, 100, seconds, details or {})

    return solve


@pytest.fixture
def shown(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def show(evaluation, asked=None, suite=None, long=False):
        asked = asked or evaluation.methods
        show_comparison(
            evaluation,
            suite,
            asked=asked,
            left_out=[],
            notes=[],
            milp_seconds=3,
            against=None,
            long=long,
        )
        return capsys.readouterr().out

    return show


def words(text):
    return " ".join(text.split())


# With four pairs, a mean must be 3.18 standard errors from 0.
@pytest.mark.parametrize(
    ("delays", "finding"),
    [
        ({"ga": (2, 2, 6, 6)}, "ppo wins against ga"),  # 3.46
        ({"ga": (2, 2, 7, 7)}, "no clear winner"),  # 3.12
        ({"ga": (0, 0, 0, 0)}, "a tie"),
        ({"ga": (5, 5, 6, 6), "milp": (0, 0, 0, 0)}, "ppo and milp tie, and win against ga"),
        (
            {"ga": (5, 5, 6, 6), "milp": (0, 0, 0, 1)},
            "ppo and milp are too close to call, and ahead of ga",
        ),
        ({"ga": (5, 5, 6, 6), "milp": (0, 0, 0, None)}, "ppo wins against ga"),
        ({"ga": (1,)}, "ppo leads, but one instance proves little"),
        ({"ga": (1, 1)}, "ppo leads, but two instances prove little"),
    ],
)
def test_a_win_is_more_than_chance(shown, delays, finding):
    solvers = {"ppo": late_by(0, 0, 0, 0)} | {name: late_by(*d) for name, d in delays.items()}
    out = shown(evaluate(solvers, LISTS[: len(delays["ga"])]))
    assert f"  1 jobs: {finding}" in out.splitlines()


@pytest.mark.parametrize(
    ("seconds", "sentence"),
    [
        ((3, 308), "ppo is 12 times as fast as ga and 1,200 times as fast as milp."),
        ((0.3, 0.1), "ppo is 2.5 times as slow as milp and about as fast as ga."),
    ],
)
def test_the_leaders_time_is_compared(shown, seconds, sentence):
    ga, milp = (late_by(5, 6, seconds=each) for each in seconds)
    out = shown(evaluate({"ga": ga, "ppo": late_by(0, 0), "milp": milp}, LISTS[:2]))
    assert sentence in out.splitlines()


def test_the_verdict_says_how_far_the_milp_ran_and_what_it_proved(shown):
    small = late_by(0, 0, 4, 0, details=KEPT)
    solvers = {"search": baselines.solve, "milp": lambda i: small(i) if i in LISTS else None}
    said = "milp ran only up to 1 job and proved 3 of 4 plans optimal (limit: 3 s each)."
    assert said in shown(evaluate(solvers, [*LISTS, asc_env.generate(3, 0)]))
    assert "\nmilp proved 3 of 4 plans" in shown(evaluate(solvers, LISTS))


def test_sizes_are_shown_in_order_and_the_data_stays_as_given(shown):
    solvers = {"fifo": lambda each: baselines.solve(each, "fifo"), "search": baselines.solve}
    found = evaluate(solvers, [asc_env.generate(size, 0) for size in (14, 4, 9)])
    for text in (shown(found), shown(found, long=True), found.to_markdown(), found.to_latex()):
        assert re.findall(r"(\d+) jobs", text)[:3] == ["4", "9", "14"]
    assert [row.group for row in found.summary()[::2]] == ["14 jobs", "4 jobs", "9 jobs"]


def test_a_mean_of_only_some_instances_is_marked_on_the_figures(shown):
    found = evaluate({"all": late_by(0, 0), "some": late_by(4, None, details=MILP)}, LISTS[:2])
    assert "some | 104.0? 4.0? 250!" in words(shown(found))
    assert "some (plans for 1 of 2 instances, 1 out of time)" in found.to_markdown()


def test_every_form_has_the_screens_gap_and_claims_no_unproven_optimum(shown):
    found = evaluate({"a": late_by(25), "b": late_by(50)}, LISTS[:1])
    assert "a | 125.0 0 250 b | 150.0 20 250" in words(shown(found))
    assert "| b | 150.0 | 50.00† | 20.00 |" in found.to_markdown()
    for text in (shown(found, long=True), found.to_markdown(), found._repr_html_()):
        assert ("to the proven optimum" in text, "the best known plan" in words(text)) == (0, 1)


def test_a_better_method_outside_the_question_is_named(shown):
    solvers = {"search": late_by(0), "ppo": late_by(2), "ga": late_by(3)}
    out = shown(evaluate(solvers, LISTS[:1]), asked=["ppo", "ga"])
    assert "\nPPO or GA?\n" in out
    assert out.endswith("On average, search does better still.\n")
    assert "ppo | 102.0 2.0 250 ga | 103.0 3.0 250 search | 100.0 0 250" in words(out)


def test_one_method_is_not_measured_against_itself(shown):
    instance = asc_env.generate(30, 0, objective="flow_time", interarrival=10)
    out = shown(evaluate({"fifo": lambda each: baselines.solve(each, "fifo")}, [instance]))
    assert ("flow time (s)" in out, "%" in out, "?" in out) == (True, False, False)


def test_the_default_comparison_fits_on_a_screen_when_every_milp_is_slow(shown):
    entries, runs = suite_entries("paper"), []
    methods = ["random", "fifo", "nearest", "guided", "ga", "milp-paper", "milp", "search", "ppo"]
    for index, entry in enumerate(entries):
        rule = baselines.solve(entry.instance, "nearest")
        for method in methods:
            most, details = {"milp": (10, KEPT), "milp-paper": (5, MILP)}.get(method, (200, {}))
            result = replace(rule, seconds=3.1 if details else 0.5, details=details)
            runs.append(Run(index, method, result if len(entry.instance.jobs) <= most else None))
    lines = shown(Evaluation(entries, runs), ["ppo", "ga", "milp"], "paper").splitlines()
    assert len([line for line in lines if "|" in line]) == 2 + len(methods)
    assert (len(lines) <= 20, max(map(len, lines)) <= 80) == (True, True)
    assert "is not the paper's data; paper-10 is" in "".join(lines)


def test_many_sizes_go_on_in_further_blocks(shown):
    sizes = range(2, 16)
    solvers = {"fifo": lambda each: baselines.solve(each, "fifo"), "search": baselines.solve}
    out = shown(evaluate(solvers, [asc_env.generate(size, 0) for size in sizes]))
    assert max(map(len, out.splitlines())) <= 80
    assert all(f" {size} jobs" in out for size in sizes)


def test_every_form_marks_what_is_not_the_milps_own_work(shown):
    stopped = {"solver_failure": "the solver highs ran over its time limit, and was stopped"}
    solvers = {
        "milp": late_by(0, 4, details=KEPT),
        "slow": late_by(4, 4, details=KEPT | stopped),
        "absent": late_by(None, None),
    }
    with pytest.warns(asc_env.InputWarning, match="ran over"):
        found = evaluate(solvers, LISTS[:2])
    printed_latex = found.to_latex().partition(r"\begin")[2]
    assert not re.search(r"(?<!\\)%", printed_latex)
    for text in (shown(found, long=True), found.to_markdown(), found._repr_html_(), printed_latex):
        assert "did not improve it in 2 of 2 runs" in text
        for mark in (
            "milp (GA start, 1 out of time)",
            "slow (GA start, 2 out",
            "absent (left out)",
        ):
            assert mark in text
    assert "milp* | 102.0 0 250! slow* | 104.0 2.0 250! absent | –" in words(shown(found))
    assert [row["out_of_time"] for row in found.rows()] == [False, True, None, True, True, None]


def test_noise_does_not_make_a_proof_look_out_of_time():
    found = evaluate({"milp": late_by(0, 4, details=KEPT)}, LISTS[:2], handling_noise=0.3)
    assert [row["out_of_time"] for row in found.rows()] == [False, True]


def test_a_crashed_solver_shows_no_value_but_its_own(shown, capsys):
    crash = {"solver_failure": "the solver highs crashed"}
    solvers = {
        "milp": late_by(7, 7, details=KEPT | crash),
        "own": late_by(3, 3, details=KEPT | crash | {"warm_start": "improved"}),
    }
    with pytest.warns(asc_env.InputWarning, match="crashed"):
        found = evaluate(solvers, LISTS[:2])
    for text in (shown(found), shown(found, long=True), found.to_markdown(), found.to_latex()):
        assert ("107" in text, "failed" in text, "103" in text, "crashed" in text) == (0, 1, 1, 1)
    assert (found.rows()[0]["status"], found.rows()[0]["value"]) == ("failed", None)
    assert [each["method"] for each in found.to_dict()["failed"]] == ["milp", "milp"]
    show_failures(found, long=False)
    assert capsys.readouterr().err == (
        "failed: milp on 0: the solver highs crashed (and 1 more, which --long lists)\n"
    )


def test_the_command_asks_about_ppo_the_ga_and_the_milp(asc):
    asc("generate big.json --jobs 11")
    code, out, _ = asc("evaluate one-relayed-job.json big.json")
    assert (code, "\nPPO, GA or MILP?\n  1 and 11 jobs: a tie\n" in out) == (0, True)
    assert "– left out unless in --methods: milp-paper above 5 jobs, milp above 10 jobs" in out


def test_several_agents_get_rows_of_their_own(asc):
    for folder in ("runs/a", "runs/b"):
        shutil.copytree(agents.agent.SHIPPED / "fixed", folder)
    flags = "--agent runs/a --agent runs/b --agent fixed --agent p=runs/a --agent p=runs/b"
    code, out, err = asc(f"evaluate one-way.json --methods fifo,ppo {flags} --json -")
    assert (code, err) == (0, "")
    names = [result["method"] for result in json.loads(out)["results"]]
    assert names == ["fifo", str(Path("runs/a")), str(Path("runs/b")), "ppo-fixed", "p #1", "p #2"]


def test_an_agent_that_leaves_a_list_out_is_named(asc):
    asc_env.save_instance(asc_env.generate(5, 0).with_block(relay="flexible"), "a.json")
    out = asc("evaluate a.json one-way.json --methods ppo --agent a=fixed --agent b=relay")[1]
    assert ("left out by a: the fixed" in out, "left out by b: the relay" in out) == (True, True)


def test_each_agent_plays_with_its_own_weights(asc):
    instance = asc_env.generate(20, 0, objective="flow_time", interarrival=15)
    asc_env.save_instance(instance, "a.json")
    out = asc("evaluate a.json --methods ppo --agent flow-time --agent online --json -")[1]
    assert {each["method"]: each["value"] for each in json.loads(out)["results"]} == {
        f"ppo-{name}": agents.load(name).solve(instance).value for name in ("flow-time", "online")
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--agent fixed --agent fixed", "given twice"),
        ("--agent ga=fixed", "give your agent another name"),
        ("--agent fixed --agent other=flow-time", "other: the timed agent does not support"),
    ],
)
def test_mistakes_with_several_agents_are_named(asc, flags, message):
    code, _, err = asc(f"evaluate one-way.json {flags}")
    assert (code, message in err) == (2, True)


def test_an_agent_stands_for_its_solve():
    agent, instance = agents.load("fixed"), asc_env.generate(8, 0)
    found = evaluate({"one": agent, "pool": [agent, agent]}, [instance])
    assert [result.value for result in found.results] == [agent.solve(instance).value] * 3
