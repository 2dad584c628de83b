"""The project can be cited, and what it stores says which version made it."""

import json
import re
from pathlib import Path

import pytest

import baselines
from asc_env import InputWarning, Study, __version__, evaluate, generate, load_result, save_result

INSTANCE = generate(3, 0)


def test_the_citation_names_this_version():
    text = (Path(__file__).parents[1] / "CITATION.cff").read_text()
    assert re.findall(r"^version: (.*)", text, re.MULTILINE) == [__version__]


def test_a_result_keeps_the_version_that_made_it(tmp_path):
    path = tmp_path / "plan.json"
    save_result(baselines.solve(INSTANCE), path)
    data = json.loads(path.read_text())
    assert (data["format"], data["version"]) == (1, __version__)
    path.write_text(json.dumps(data | {"version": "0.2.9"}))
    assert load_result(path).to_dict()["version"] == "0.2.9"
    path.write_text(json.dumps(data | {"version": 7}))
    with pytest.warns(InputWarning, match="not used: 'version'"):
        assert load_result(path).version is None


def test_a_study_names_its_version_and_points_out_another(tmp_path):
    def run():
        return evaluate({"search": baselines.solve}, [INSTANCE], study=Study(folder=tmp_path))

    assert run().to_dict()["version"] == __version__
    assert [json.loads(p.read_text())["version"] for p in tmp_path.iterdir()] == [__version__] * 2
    for path in tmp_path.iterdir():
        path.write_text(path.read_text().replace(f'"{__version__}"', '"0.2.9"'))
    with pytest.warns(InputWarning, match="holds results of asc-env 0.2.9"):
        assert run().results[0].version == "0.2.9"
