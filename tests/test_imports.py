import ast
import subprocess
import sys
from pathlib import Path

import pytest
from support import CASES

ROOT = Path(__file__).parents[1]
PLAY = "import gymnasium; e = gymnasium.make('asc_env:TwinASC-v0'); e.reset(); e.step(0)"


def loaded_by(code, folder):
    script = f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {code}"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=folder, text=True)
    return {name.split(".")[0] for name in output.splitlines()[-1].split()}


def test_the_environment_stands_alone_beside_other_agents_and_baselines(tmp_path):
    for name in ("agents", "baselines"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise ImportError('a folder of the user')")
    loaded = loaded_by(f"{PLAY}; from asc_env import *", tmp_path)
    assert "numba" in loaded
    assert not loaded & {"agents", "baselines", "torch", "pulp", "matplotlib"}


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"torch", "numba", "matplotlib"}),
        (["solve", "one-way.json"], {"torch", "pulp", "matplotlib"}),
        (["solve", "one-way.json", "--method", "ppo"], {"torch"}),
    ],
)
def test_commands_load_only_what_they_need(arguments, unwanted):
    assert not loaded_by(f"from asc_cli.main import main; main({arguments})", CASES) & unwanted


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("asc_env", {"agents", "baselines", "asc_cli"}),
        ("agents", {"baselines", "asc_cli"}),
        ("baselines", {"agents", "asc_cli"}),
    ],
)
def test_imports_run_downwards(package, forbidden):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = (
                    [node.module]
                    if isinstance(node, ast.ImportFrom)
                    else [a.name for a in node.names]
                )
                assert not {name.split(".")[0] for name in names} & forbidden, path
