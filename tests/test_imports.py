import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest
from support import CASES

ROOT = Path(__file__).parents[1]
PACKAGES = ("asc_env", "agents", "baselines", "asc_cli")
SOURCES = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCES
}
NAMES = {path: module for module, path in MODULES.items()}
# From the bottom up. A layer imports only itself and those in earlier rows.
LAYERS = [
    ["asc_env.errors", "asc_env.gc_pause", "asc_env.deadline", "asc_env.version"],
    ["asc_env.model"],
    ["asc_env.kernel"],
    ["asc_env.files"],
    ["asc_env.problems"],
    ["asc_env.variants"],
    ["asc_env.simulation"],
    ["asc_env.plots"],
    ["asc_env.envs"],
    ["asc_env.evaluation"],
    ["asc_env"],
    ["agents", "baselines"],
    ["asc_cli"],
]
HEIGHTS = {name: height for height, row in enumerate(LAYERS) for name in row}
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
    assert not loaded & {"agents", "baselines", "torch", "pulp", "matplotlib", "pettingzoo"}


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


def layer_of(module):
    names = [name for name in HEIGHTS if f"{module}.".startswith(f"{name}.")]
    return max(names, key=len, default=None)


def imports_of(path):
    """Every module or name that a file imports: at its top, in a function, or as text."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, path
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            name = ast.unparse(node.args[0]).replace("{__name__}", NAMES.get(path, ""))
            if isinstance(node.args[0], ast.Constant):
                yield node.args[0].value
            elif start := re.match(r"f'([\w.]+\.){", name):
                # The rest of the name is one of the texts in the file.
                texts = (start[1] + text for text in re.findall(r'"([\w.]+)"', path.read_text()))
                yield from (text for text in texts if module_of(text) != module_of(start[1]))


def module_of(name):
    """The module of ours that is, or that holds, `name`."""
    while name and name not in MODULES:
        name = name.rpartition(".")[0]
    return name


def circle_in(imports):
    """Modules that import each other in a ring, given what each imports."""
    try:
        TopologicalSorter({module: set(names) - {module} for module, names in imports}).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_no_modules_import_each_other_in_a_circle_lazily_or_not():
    imports = {module: [*map(module_of, imports_of(path))] for module, path in MODULES.items()}
    assert circle_in(imports.items()) == []


def test_a_circle_through_a_lazy_import_is_noticed(tmp_path):
    (lazy := tmp_path / "lazy.py").write_text("def run():\n    from baselines.ga import ga")
    imports = {"lazy": map(module_of, imports_of(lazy)), "baselines.ga": ["lazy"]}
    assert set(circle_in(imports.items())) == {"lazy", "baselines.ga"}


def test_imports_run_downwards_lazy_ones_too():
    upwards = []
    for module, path in MODULES.items():
        own = layer_of(module)
        assert own != "asc_env" or path == ROOT / "asc_env/__init__.py", f"{path} has no layer"
        for name in imports_of(path):
            if (other := layer_of(name)) not in (None, own) and HEIGHTS[other] >= HEIGHTS[own]:
                upwards.append(f"{path.relative_to(ROOT)} imports {name}")
    assert upwards == []


def test_agents_and_baselines_use_the_simulator_only_through_its_door():
    reaching = re.compile(r"simulator\._|\._?batch\b|import .*\b(Batch|Episode)\b")
    outside = [path for path in SOURCES if path.relative_to(ROOT).parts[0] != "asc_env"]
    assert [path for path in outside if reaching.search(path.read_text())] == []


def test_nothing_tells_variants_apart_by_name():
    comparison = re.compile(r'(==|!=|startswith\() *(ENV_IDS|"online|"TwinASC)|variant [=!]=')
    assert [path for path in SOURCES if comparison.search(path.read_text())] == []
