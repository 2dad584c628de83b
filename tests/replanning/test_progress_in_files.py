"""Flags and keywords replace a file's values, and its progress stays."""

import json
import shutil
from pathlib import Path

import pytest

from asc_cli.main import main
from asc_env import InputError, InputWarning, load_instance, load_result, save_instance

STORED = Path(__file__).parents[1] / "formats/3"
FLAGS = "--objective flow_time --seconds-per-bay 2 --outage sea=300-400 --start 06:00"


@pytest.fixture
def later(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("instance", "result"):
        shutil.copy(STORED / f"mid-shift-{name}.json", f"{name}.json")
    Path("block.json").write_text(json.dumps({"block": {"handshake_bay": 4}}))
    return load_instance("instance.json")


@pytest.mark.parametrize("file", ["instance.json", "result.json"])
def test_it_survives_the_flags_and_a_block_file(later, file):
    with pytest.raises(SystemExit, match=r"^0$"):
        main(f"solve {file} {FLAGS} --block-file block.json --method fifo --json new.json".split())
    new = load_result("new.json").instance
    assert (new.block.seconds_per_bay, new.block.handshake_bay) == (2, 4)
    assert (new.objective, len(new.outages), new.progress) == ("flow_time", 2, later.progress)


def test_a_block_that_it_does_not_fit_is_refused(later):
    with pytest.raises(InputError, match="progress: job 'a' is handed over at bay 5, but relay"):
        load_instance("instance.json", relay="none")


def test_a_table_cannot_hold_it_and_says_so(later):
    with pytest.warns(InputWarning, match="holds only the jobs, not .*the progress"):
        save_instance(later, "jobs.csv")
