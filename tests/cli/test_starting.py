"""The two scripts without their packages, and flags that are given twice."""

import subprocess
import sys
import warnings
from pathlib import Path

import pytest
import typer

from asc_cli.main import app

ROOT = Path(__file__).parents[2]
COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize(("script", "target"), [("evaluate", "."), ("train", "'.[train]'")])
def test_a_script_says_how_to_install(script, target):
    bare_python = [sys.executable, "-S", "-E"]  # which sees no installed package
    done = subprocess.run([*bare_python, f"{script}.py"], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr, "numba" in done.stderr) == (2, False, True)
    assert f"-m pip install {target}\n" in done.stderr
    assert done.stderr.endswith(f"make {script}\n")


@pytest.mark.parametrize("name", COMMANDS)
def test_no_repeated_flag_is_dropped_in_silence(name):
    command = COMMANDS[name]
    flags = [p for p in command.params if p.param_type_name == "option" and not p.is_flag]
    line = [word for flag in flags for value in "12" for word in (flag.opts[0], value)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        command.make_context(name, line, resilient_parsing=True)
    assert [str(each.message) for each in caught] == [
        f"{'/'.join(flag.opts)} is given 2 times: only the last, '2', is used"
        for flag in flags
        if not flag.multiple
    ]


def test_a_repeated_flag_is_a_notice_and_the_last_one_counts(asc):
    code, out, err = asc("solve one-way.json --method ga --method=fifo")
    assert (code, "by fifo" in out) == (0, True)
    assert err == "notice: --method is given 2 times: only the last, 'fifo', is used\n"
