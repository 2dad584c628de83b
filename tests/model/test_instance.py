import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given
from support import instances

from asc_env import Block, InputError, Instance, Job
from asc_env.model.objectives import OBJECTIVES


def test_the_default_block_is_the_papers():
    assert Block().to_dict() == {
        "bays": 39,
        "handshake_bay": 20,
        "seconds_per_bay": 1,
        "handling_seconds": 3,
        "safety_bays": 1,
        "start_bays": [0, 40],
        "relay": "fixed",
    }


def test_the_defaults_follow_the_length_of_the_block():
    assert (Block(bays=11).handshake_bay, Block(bays=11).start_bays) == (6, (0, 12))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"bays": 0}, "bays must be between 1 and 500"),
        ({"bays": 501}, "bays must be between 1 and 500"),
        ({"bays": True}, "bays must be a number"),
        ({"handshake_bay": 40}, "handshake_bay must be between 1 and 39"),
        ({"handshake_bay": 2, "safety_bays": 3}, "handshake_bay must be between 3 and 37"),
        ({"handshake_bay": 20.5}, "whole number"),
        ({"seconds_per_bay": 0}, "seconds_per_bay must be between"),
        ({"seconds_per_bay": 1.0005}, "at most three decimals"),
        ({"handling_seconds": float("nan")}, "must be a number"),
        ({"handling_seconds": float("inf")}, "must be between"),
        ({"safety_bays": 0}, "safety_bays must be between"),
        ({"start_bays": (20, 20)}, "at least 1 beyond sea"),
        ({"start_bays": (0, 1, 2)}, "two bays"),
        ({"relay": "flexable"}, "did you mean 'flexible'"),
    ],
)
def test_a_bad_block_is_refused_with_its_cause(fields, message):
    with pytest.raises(InputError, match=message):
        Block(**fields)


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([], "no jobs"),
        ([Job(0, 1)] * 10_001, "the limit is 10,000"),
        ([Job(0, 41)], r"jobs\[0\]: destination must be between 0 and 40"),
        ([Job(0, 1), Job(0, 0)], r"jobs\[1\]: destination equals the origin"),
        ([Job(0, 1, release=-1)], "release must be between"),
        ([Job(0, 1, due="soon")], "due must be a number"),
        ([Job(0, 1, id="a"), Job(0, 2, id="a")], "id repeats 'a'"),
        ([Job(0, 1, id="a\x1b[31m")], "control character"),
        ([(0, 1)], "must be a Job"),
    ],
)
def test_bad_jobs_are_refused_with_their_cause(jobs, message):
    with pytest.raises(InputError, match=message) as caught:
        Instance(jobs)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 4, "new_key": 1}, "format 4"),
        ({"objectve": "makespan"}, "did you mean 'objective'"),
        ({"block": {"handshake": 3}}, "did you mean 'handshake_bay'"),
        ({"jobs": [{"origin": 0}]}, "has no 'destination'"),
        ({"jobs": {}}, "must be a list"),
    ],
)
def test_a_bad_dict_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        Instance.from_dict({"jobs": [{"origin": 0, "destination": 1}]} | change)


def test_numpy_values_become_plain_ones():
    job = Instance([Job(np.int64(0), np.float64(20.0), np.float64(1.5), id=np.int32(7))]).jobs[0]
    assert [(type(v), v) for v in vars(job).values()][:3] == [(int, 0), (int, 20), (float, 1.5)]
    assert job.id == "7"


def test_an_instance_cannot_be_changed():
    jobs = [Job(0, 1)]
    instance = Instance(jobs)
    jobs.append(Job(0, 2))
    assert len(instance.jobs) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.block.bays = 3


@given(instances(objectives=OBJECTIVES) | instances(relay="flexible"))
def test_it_survives_a_dict_and_a_pickle(instance):
    assert Instance.from_dict(instance.to_dict()) == instance
    assert hash(pickle.loads(pickle.dumps(instance))) == hash(instance)
