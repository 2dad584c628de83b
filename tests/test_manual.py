"""The examples, and the code in the README and the docs, run as they are printed."""

import dataclasses
import doctest
import json
import re
import runpy
import shlex
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
import torch
from support import ENV_IDS

import asc_env
from asc_cli.main import main
from asc_env.simulation.options import DEFAULTS
from asc_env.variants import variant_with_id

ROOT = Path(__file__).parents[1]
PAGES = sorted(
    str(page.relative_to(ROOT))
    for pattern in ("*.md", "docs/**/*.md", "docs/*.ipynb")
    for page in ROOT.glob(pattern)
)


def text_of(page):
    """A page's Markdown, or that of a notebook's text cells."""
    text = (ROOT / page).read_text(encoding="utf-8")
    if Path(page).suffix != ".ipynb":
        return text
    cells = json.loads(text)["cells"]
    return "\n\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def run_example(name, monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
    return capsys.readouterr().out


def makespans(text):
    return [float(number) for number in re.findall(r"makespan ([\d.]+) s", text)]


def test_stock_algorithms_learn(monkeypatch, capsys):
    found = makespans(run_example("stock_ppo.py", monkeypatch, capsys, "6144"))
    untrained, masked, untrained_plain, plain = found
    assert masked < 0.85 * untrained
    assert plain < 0.95 * untrained_plain


def test_torchrl_rolls_an_actor_out(monkeypatch, capsys):
    pytest.importorskip("torchrl")
    [makespan] = makespans(run_example("torchrl_rollout.py", monkeypatch, capsys))
    assert 100 < makespan < 600


@pytest.mark.filterwarnings("ignore:.* is set to None")  # Minari asks for an author and a link
def test_minaris_episodes_play_again_as_recorded(monkeypatch, capsys):
    pytest.importorskip("minari")
    monkeypatch.setenv("MINARI_DATASETS_PATH", "")  # so that the example's change is undone
    out = run_example("minari_dataset.py", monkeypatch, capsys)
    assert len(re.findall(r"makespan ([1-9][\d.]*) s, replayed \1 s", out)) == 3


def test_the_torch_loop_learns(monkeypatch, capsys):
    found = makespans(run_example("torch_loop.py", monkeypatch, capsys, "21"))
    assert found[-1] < 0.85 * found[0]


def test_a_policy_for_each_crane_learns(monkeypatch, capsys, request):
    pytest.importorskip("pettingzoo")
    request.addfinalizer(partial(torch.set_num_threads, torch.get_num_threads()))
    out = run_example("two_cranes.py", monkeypatch, capsys, "10")
    untrained, trained = map(float, re.findall(r"flow time ([\d.]+) s", out))
    assert trained < 0.8 * untrained


def test_an_own_policy_and_rule_are_scored(monkeypatch, capsys):
    out = run_example("own_policy.py", monkeypatch, capsys)
    policy, rule = map(float, re.findall(r"50 jobs\D+([\d.]+)", out))
    assert 0 <= policy < rule


def test_the_control_loop_carries_every_job(monkeypatch, capsys):
    carried = re.findall(r"carries (\S+)", run_example("control_loop.py", monkeypatch, capsys))
    assert sorted(carried) == ["AGV-17", "AGV-17", "truck-3", "truck-3", "truck-4"]


def test_every_example_is_named_by_a_test():
    tests = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("tests/**/test_*.py"))
    assert [file.name for file in ROOT.glob("examples/*.py") if file.stem not in tests] == []


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


def test_the_first_steps_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lines = [line for block in blocks("docs/first-steps.md", "sh") for line in block.splitlines()]
    quick = [line for line in lines if re.match("asc (generate|solve|check|plot|sweep)", line)]
    assert len(quick) >= 3
    for line in quick:
        with pytest.raises(SystemExit, match=r"^0$"):
            main(shlex.split(line, comments=True)[1:])
    capsys.readouterr()
    exec("\n".join(blocks("docs/first-steps.md", "python")), {})
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")])
def test_a_pages_examples_print_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(page, "pycon"))
    if "pettingzoo_env" in text:
        pytest.importorskip("pettingzoo")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES)
def test_links_and_paths_lead_somewhere(page):
    text = text_of(page)
    prose = re.sub(r"```.*?```", "", text, flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    paths = re.findall(r"`((?:asc_env|asc_cli|agents|baselines|docs|tests)/[\w/.]*)`", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_feature_tables_are_those_of_the_variants():
    """`python docs/feature_tables.py` brings them up to date."""
    written = (ROOT / "docs/features.md").read_text()
    assert written == runpy.run_path(str(ROOT / "docs/feature_tables.py"))["page"]()
    for env_id in ENV_IDS:
        variant, section = (
            variant_with_id(env_id),
            written.split(f"## {env_id}\n")[1].split("##")[0],
        )
        rows = re.findall(r"\| `(\w+)`.* \| ([\d/]+) \| ±([\d.]+) \|", section)
        shared = list(map(variant_with_id, re.findall(r"those (?:of|that) `(\S+)`", section)))
        listed = [f for other in shared for f in other.action_features + other.crane_features]
        assert [(name, (float(Fraction(gain)), float(limit))) for name, gain, limit in rows] == [
            (feature.name, feature.scale)
            for feature in variant.action_features + variant.crane_features
            if feature not in listed
        ]


def test_the_models_pictures_can_be_drawn():
    script = runpy.run_path(str(ROOT / "docs/figures/draw.py"))
    for picture, label in (("block", "bays 20 to 40"), ("interference", "land waits 4 s")):
        [axes] = script[f"{picture}_picture"]().axes
        assert any(label in text.get_text() for text in axes.texts)


def test_every_option_of_the_environments_is_listed():
    table = text_of("docs/reference/options.md").split("## ")[1]
    settings = {field.name for field in dataclasses.fields(asc_env.Generator)}
    expected = DEFAULTS.keys() - settings | {"n_jobs", "objective", "threads", "render_mode"}
    assert set(re.findall(r"^\| `(\w+)`", table, re.MULTILINE)) == expected


def test_the_reference_has_the_flags_that_the_help_shows(capsys):
    pytest.importorskip("sphinx")
    page = runpy.run_path(str(ROOT / "docs/_site/command_pages.py"))["commands"]()
    sections = dict(re.findall(r"^## asc(.*)\n((?:(?!## ).*\n?)*)", page, re.MULTILINE))
    assert {"", " solve", " train"} <= sections.keys()
    for command, section in sections.items():
        with pytest.raises(SystemExit, match=r"^0$"):
            main([*command.split(), "--help"])
        shown = set(re.findall(r"^\W{1,6}?(--[a-z-]+)", capsys.readouterr().out, re.MULTILINE))
        assert set(re.findall(r"^\| `(--[a-z-]+)", section, re.MULTILINE)) | {"--help"} == shown


def test_every_public_name_exists():
    for package in map(__import__, ("asc_env", "agents", "baselines")):
        assert [name for name in package.__all__ if not hasattr(package, name)] == []
    assert not hasattr(asc_env, "no_such_name")
