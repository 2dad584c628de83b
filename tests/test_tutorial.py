"""The tutorial runs in a fresh Jupyter kernel, at a small budget."""

import json
import re

from notebooks import ROOT, executed, pictures

CELLS = json.loads((ROOT / "docs/tutorial.ipynb").read_text(encoding="utf-8"))["cells"]
CODE = [cell for cell in CELLS if cell["cell_type"] == "code"]
BUDGET = "STEPS = 2048; SIZES = (3, 22); REPEATS = 2; SECONDS = 0.3"
AFTERWARDS = """
assert evaluation.failures == [], evaluation.failures
assert agents.load(folder, network=MyNet).solve(instance).value == agent.solve(instance).value
assert -total == env.unwrapped.schedule.makespan
# Sea drives 5 bays empty and 5 loaded, and land 0 and 10.
by_hand = asc_env.Instance([asc_env.Job(5, 10), asc_env.Job(40, 30)])
assert metres(baselines.solve(by_hand)) == 20 * 6.5
"""


def test_the_notebook_stores_no_outputs():
    assert [cell for cell in CODE if cell["outputs"] or cell["execution_count"]] == []


def test_it_ends_in_a_table_with_an_own_network_and_metric(tmp_path):
    imports, budget, *rest = ("".join(cell["source"]) for cell in CODE)
    assert re.findall(r"(\w+) =", budget) == re.findall(r"(\w+) =", BUDGET)
    cells = executed([imports, BUDGET, *rest, AFTERWARDS], tmp_path)
    assert sum(len(pictures(cell)) for cell in cells) == 3
    [shown] = (cell.outputs[-1].data["text/html"] for cell in cells if "metrics=" in cell.source)
    for table in (shown, (tmp_path / "table.tex").read_text(encoding="utf-8")):
        assert "metres" in table
        assert table.count("my network") >= 2  # once for each size
    assert (tmp_path / "gap-by-size.pdf").read_bytes().startswith(b"%PDF")
