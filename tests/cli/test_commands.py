import csv
import json
import re

import pytest
from PIL import Image
from rich.console import Console
from support import EXPECTED

from asc_cli import console

QUICK_TRAINING = "--steps 512 --set envs=4 --set validation_instances=4 --set width=8"


@pytest.mark.parametrize(
    "command", ["", "solve", "check", "plot", "generate", "sweep", "train", "evaluate"]
)
def test_help_has_an_example_and_no_python_types(asc, command):
    code, out, _ = asc(f"{command} -h")
    assert (code, "Example: asc " in out) == (0, True)
    assert re.findall(r"<.*>", out) == []
    assert asc(f"{command} --help")[1] == out


@pytest.mark.parametrize("file", ["paper-10.csv", "paper-10-requests.csv"])
def test_solve_finds_the_best_bay(asc, file):
    code, out, err = asc(f"solve {file} --handshake-bay best")
    assert (code, err) == (0, "")
    assert "handshake bay 18 (the best one)\nmakespan 218 s, proven optimal" in out


def test_solve_reports_each_cranes_work(asc):
    lines = [" ".join(line.split()) for line in asc("solve one-relayed-job.json")[1].splitlines()]
    assert "land 1 84% 0 s 7 s 0 s –" in lines
    assert lines[-2:] == ["sea: 0 (0→20)", "land: 0 (20→30)"]


@pytest.mark.parametrize(
    "flags",
    [
        "--method ppo",
        "--method ppo --relay flexible --set samples=4",
        "--method ga --set population=10 --bays 45 --start-bays 3,9 --safety-bays 2",
        "--relay flexible --objective tardiness --time-limit 0.1",
        "--method online-ppo --objective flow_time",
    ],
)
def test_what_solve_prints_as_json_passes_check(asc, tmp_path, flags):
    code, out, err = asc(f"solve paper-10.csv --json - {flags}")
    assert (code, err, json.loads(out)["format"]) == (0, "", 1)
    (tmp_path / "plan.json").write_text(out)
    assert asc("check plan.json")[0] == 0


def test_solve_and_plot_write_their_files(asc, tmp_path):
    assert asc("solve paper-10.json --json p.json --plot p.png --work-list p.csv")[0] == 0
    assert asc("plot p.json p.svg --kind gantt")[0] == asc("plot p.json p.gif")[0] == 0
    assert len((tmp_path / "p.csv").read_text().splitlines()) == 1 + 18
    assert Image.open(tmp_path / "p.png").format == "PNG"
    assert Image.open(tmp_path / "p.gif").n_frames > 10
    assert "<svg" in (tmp_path / "p.svg").read_text()


def test_check_names_each_broken_rule(asc, tmp_path):
    data = json.loads(asc("solve one-relayed-job.json --json -")[1])
    data["subtasks"][1]["pick"] = 25
    data["makespan"] = 40
    (tmp_path / "bad.json").write_text(json.dumps(data))
    code, out, _ = asc("check bad.json")
    rules = [line.split(":")[0].strip() for line in out.splitlines()[1:]]
    assert (code, rules) == (1, ["handover", "interference", "makespan"])


def test_job_ids_are_not_markup(asc, tmp_path):
    (tmp_path / "ids.csv").write_text("id,origin,destination\n[bold]a[/red]:smile:,0,5\n")
    assert "sea: [bold]a[/red]:smile: (0→5)" in asc("solve ids.csv")[1]


def test_generate_writes_what_solve_reads(asc):
    flags = "--jobs 7 --seed 3 --interarrival 9 --allowance 20,40"
    assert asc(f"generate jobs.xlsx {flags}")[0] == 0
    solved = json.loads(asc("solve jobs.xlsx --method fifo --json -")[1])
    assert solved["instance"]["jobs"] == json.loads(asc(f"generate {flags}")[1])["jobs"]


def test_sweep_gives_the_known_curve(asc, tmp_path):
    data = json.loads(asc("sweep paper-10.csv --whole-curve --json - --csv b.csv --plot b.png")[1])
    curve = {str(row["bay"]): row["value"] for row in data["bays"]}
    assert (data["best_bay"], curve) == (18, EXPECTED["paper-10"]["optimum_by_handshake_bay"])
    assert "18,optimal,218," in (tmp_path / "b.csv").read_text()
    assert "best handshake bay 18: makespan 218 s, proven" in asc("sweep paper-10.csv")[1]


def test_evaluate_orders_its_json_by_instance_and_then_method(asc):
    code, out, _ = asc("evaluate one-way.json slow-crane.json --methods ppo,milp --json -")
    assert code == 0
    assert [(r["instance"]["name"], r["method"]) for r in json.loads(out)["results"]] == [
        (name, method) for name in ("one-way", "slow-crane") for method in ("ppo", "milp")
    ]


def test_evaluate_shows_what_it_left_out_and_writes_its_files(asc, tmp_path):
    asc("generate big.json --jobs 11")
    code, out, _ = asc("evaluate one-relayed-job.json big.json --long")
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert (code, "milp (left out)" in rows) == (0, True)
    assert any(row.startswith("milp (GA start) 43.0 0.00 0.0") for row in rows)
    with (tmp_path / "results/results.csv").open() as file:
        assert [row["status"] for row in csv.DictReader(file)].count("left_out") == 2
    assert Image.open(tmp_path / "results/time-bay.png").format == "PNG"


def test_evaluate_marks_hindsight(asc):
    flags = "--objective flow_time --methods online-blend,online-ppo,search --long"
    out = asc(f"evaluate late-releases.json {flags}")[1]
    assert all(text in out for text in ("search (hindsight)", "p95 flow", "per decision", "paired"))


def test_a_narrow_terminal_breaks_no_word_or_number(monkeypatch, capsys):
    monkeypatch.setattr(console, "_console", lambda: Console(width=20))
    console.show_table(["method", "mean time"], [["search (hindsight)", "66.0 ± 1.5"], None])
    assert " ".join(capsys.readouterr().out.split()).endswith("search (hindsight) 66.0 ± 1.5")


def test_evaluate_resumes_a_study_only_with_its_settings(asc):
    line = "evaluate one-way.json --methods ga --json - --study study"
    assert asc(line) == asc(line)  # even the run time, which was stored
    code, _, err = asc(f"{line} --seed 1")
    assert (code, "other settings" in err) == (2, True)


def test_a_trained_agent_can_be_evaluated(asc):
    assert asc(f"train --seeds 0,1 --out runs {QUICK_TRAINING}")[0] == 0
    code, out, _ = asc(
        "evaluate one-way.json --agent runs/seed-1 --methods ppo --samples 3 --json -"
    )
    assert (code, [r["method"] for r in json.loads(out)["results"]]) == (
        0,
        ["ppo", "ppo-best-of-3"],
    )


def test_the_stored_command_repeats_a_run(asc, tmp_path):
    asc(f"train --out first --seed 4 --set bound_features=false {QUICK_TRAINING}")
    command = json.loads((tmp_path / "first/agent.json").read_text())["command"]
    asc(f"{command.removeprefix('asc ')} --out second")
    weights = [(tmp_path / run / "agent.safetensors").read_bytes() for run in ("first", "second")]
    assert weights[0] == weights[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve nothing.csv", "nothing.csv: cannot be read"),
        ("solve paper-10.csv --bays 20", "row 2"),
        ("solve paper-10.csv --method gaa", "did you mean 'ga'"),
        ("solve paper-10.csv --handshake-bay middle", "--handshake-bay takes a number"),
        ("solve paper-10.csv --time-limit nan", "must be a number"),
        ("solve paper-10.csv --json no/where.json", "cannot write no/where.json"),
        ("solve paper-10.csv --plot plan.jpg", "must end in one of"),
        ("solve paper-10.csv --work-list paper-10.csv", "it is an input"),
        ("solve paper-10.csv --set effort", "NAME=VALUE"),
        ("solve paper-10.csv --method online-ppo", "does not support the objective makespan"),
        ("solve paper-10.csv --relay flexible --handshake-bay best", "best needs fixed relay"),
        ("solve paper-10.csv --agent nobody", "there is no agent at nobody"),
        ("check paper-10.json", "is a list of jobs, not a result. asc check wants a result"),
        ("check paper-10.csv", "make one with `asc solve paper-10.csv --json plan.json`"),
        ("check nothing.csv", "cannot be read"),
        ("plot paper-10.csv a.png", "is a table, not a result in JSON. asc plot wants a result"),
        ("solve hhmm.csv", "'0758' looks like a clock time"),
        ("plot expected.json a.png", "has no 'instance'"),
        ("generate --jobs 10001", "n_jobs must be between 1 and 10,000"),
        ("evaluate --suite relay --methods milp-paper", "does not support flexible relay"),
        ("evaluate --bays 20", "a suite is frozen"),
        ("evaluate --workers 0", "workers must be between"),
        ("evaluate --scheduler nonsense://", "cannot reach a Dask scheduler"),
        ("solve paper-10.csv --method milp --set warm_start=no", "must be true or false"),
        ("evaluate --methods ppo --samples 0", "samples must be between"),
        ("train --set device=cpu", "unknown setting 'device'"),
        ("train --set batch_size=1000", "divide a rollout's 8192 steps"),
        ("train --variant flexible", "unknown variant"),
        ("train --out paper-10.csv", "cannot create the folder"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(asc, line, message):
    code, out, err = asc(line)
    assert (code, out) == (2, "")
    assert message in err
