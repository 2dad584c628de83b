"""Takes the picture of docs/planning.md: `PYTHONPATH=tests python docs/figures/screenshot.py`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from browser import chromium, opened

import asc_env
import baselines
from asc_env.plots import save_report

EXAMPLES = Path(__file__).parents[2] / "examples"

if __name__ == "__main__":
    instance = asc_env.load_instance(
        EXAMPLES / "export.csv", block_file=EXAMPLES / "block.json", only={"Block": "A3"}
    )
    with TemporaryDirectory() as folder, chromium() as browser:
        save_report(baselines.solve(instance), report := Path(folder, "plan.html"))
        with opened(browser, report) as (page, _):
            page.locator(".barlayer .point").nth(2).hover(force=True)
            page.wait_for_selector(".hovertext")
            page.screenshot(path=Path(__file__).with_name("report.png"))
