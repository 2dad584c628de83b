"""What the command says fits what it shows."""

import pytest


@pytest.mark.parametrize(
    ("files", "has_margins"), [("one-way.json", False), ("paper-10.json paper-10.csv", True)]
)
def test_confidence_intervals_are_explained_only_if_shown(asc, files, has_margins):
    code, out, _ = asc(f"evaluate {files} --methods fifo --long")
    table, legend = out.split("\nMeans")
    assert (code, "±" in table, "±" in legend) == (0, has_margins, has_margins)


def test_one_job_is_singular(asc):
    assert ": 1 job, 39 bays" in asc("solve one-relayed-job.json --method fifo --json p.json")[1]
    assert "is valid: 1 job, " in asc("check p.json")[1]


def test_the_help_explains_tiers_and_names_the_rules_for_due_times(asc):
    generate, solve = (
        " ".join(asc(f"{command} -h")[1].replace("│", " ").split())
        for command in ("generate", "solve")
    )
    assert "tier (level of a stack) that the spreader (the crane's gripper)" in generate
    assert "edd, atc" in solve
