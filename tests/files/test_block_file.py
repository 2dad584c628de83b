import json
from datetime import time

import pytest

from asc_env import InputError, InputWarning, Instance, Job, load_instance, save_instance

pytestmark = pytest.mark.filterwarnings("error::asc_env.InputWarning")
STORED = {
    "block": {"bays": 20, "start_bays": [0, 21], "handling_seconds": 9, "handshake_capacity": 2},
    "objective": "flow_time",
    "column": {"release": "In", "due": "Out"},
    "only": {"Block": "A", "Shift": 1},
    "keep": ["In", "Out", "Late"],
    "start": "8:00",
}


@pytest.fixture
def load(tmp_path):
    jobs = "Block,Shift,from,to,In,Out,Late\nA,1,0,land,8:01,8:05,8:09\nB,1,0,land,8:02,8:06,8:10\n"
    (tmp_path / "jobs.csv").write_text(jobs + "B,2,0,5,9:00,,\n")
    save_instance(Instance([Job(0, 5, 7)]), tmp_path / "jobs.json")

    def load(stored, name="jobs.csv", **options):
        (tmp_path / "a.json").write_text(json.dumps(stored))
        return load_instance(tmp_path / name, block_file=tmp_path / "a.json", **options)

    return load


def test_a_block_file_gives_the_block_and_the_settings(load):
    instance = load(STORED)
    assert [(job.destination, job.release, job.due) for job in instance.jobs] == [(21, 60, 300)]
    assert (instance.objective, instance.block.handling_seconds) == ("flow_time", 9)


def test_keywords_override_it_entry_by_entry(load):
    options = {"column": {"due": "Late"}, "only": {"block": "B"}, "start": "7:59", "bays": 30}
    instance = load(STORED, objective="tardiness", **options)
    assert [(job.destination, job.release, job.due) for job in instance.jobs] == [(31, 180, 660)]
    assert (instance.objective, instance.block.start_bays) == ("tardiness", (0, 31))
    with pytest.warns(InputWarning, match="a.json: its handshake_capacity is not used"):
        assert load(STORED, relay="flexible").block.handshake_capacity is None


def test_a_json_instance_takes_the_block_and_the_start(load):
    with pytest.warns(InputWarning, match="read without --column, --only, --keep$"):
        instance = load(STORED, "jobs.json")
    assert (instance.block.bays, instance.start, instance.jobs[0].release) == (20, time(8), 7)


@pytest.mark.parametrize(
    ("stored", "cause"),
    [
        ({"slot-format": "{bay}"}, "did you mean 'slot_format'"),
        ({"columns": {}}, "did you mean 'column'"),
        ({"column": {"relase": "In"}}, "did you mean 'release'"),
        ({"block": {"bay": 20}}, "did you mean 'bays'"),
        ({"block": "A3"}, "block must be an object"),
        ({"bays": 20}, "belongs inside 'block'"),
        ({"format": 2, "new": 1}, "has format 2.*upgrade"),
        ({"jobs": []}, "not a block file"),
        ({"objective": "fast"}, "unknown objective"),
        ({"start": 8}, "--start takes"),
        ({"only": {"Block": None}}, "takes a text"),
        ({"except": ["Status=Done"]}, "except must be like"),
        ({"skip_incomplete": "no"}, "must be true or false"),
        ({"tier_seconds": -1}, "tier_seconds must be between"),
        ({"sea": {"V": 1}}, "sea takes a text"),
        ({"time_zone": 8}, "must be text"),
        ([], "must be an object"),
    ],
)
def test_a_wrong_block_file_is_named(load, stored, cause):
    with pytest.raises(InputError, match=f"a.json: .*{cause}"):
        load(stored)


def test_a_saved_table_says_that_it_loses_the_clock_and_the_notes(tmp_path):
    instance = Instance([Job(0, 5, notes={"Ship": "Star"})], start=time(8))
    with pytest.warns(InputWarning, match="not start=08:00:00, the jobs' notes"):
        save_instance(instance, tmp_path / "jobs.csv")
