"""A program that was written against a release keeps working, and its seeds keep their meaning."""

import json
from pathlib import Path

import numpy as np
import pytest
from release import record

RELEASE = Path(__file__).parent / "0.1.0"
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def released(part):
    return json.loads((RELEASE / f"{part}.json").read_text())


def still_serves(name, old, new):
    """Whether every call or use that `old` allowed means the same under `new`."""
    if name.endswith("._fields"):
        return old == new
    if not all(isinstance(entry, list) for entry in old):
        return set(old) <= set(new)
    places = [entry for entry in old if entry[1] in POSITIONAL]
    added = [entry for entry in new if entry not in old]
    return (
        all(entry in new for entry in old)
        and new[: len(places)] == places
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def test_public_names_keep_their_signatures():
    now = record.public_names()
    assert [
        name
        for name, old in released("public_names").items()
        if name not in now or not still_serves(name, old, now[name])
    ] == []


@pytest.mark.parametrize(
    "new",
    [
        [],
        [["b", "POSITIONAL_OR_KEYWORD", "1"], ["a", "POSITIONAL_OR_KEYWORD", "0"]],
        [["a", "POSITIONAL_OR_KEYWORD", "1"]],
        [["a", "POSITIONAL_OR_KEYWORD", "0"], ["b", "KEYWORD_ONLY", None]],
    ],
)
def test_a_broken_signature_is_noticed(new):
    assert not still_serves("f", [["a", "POSITIONAL_OR_KEYWORD", "0"]], new)


@pytest.mark.parametrize("part", ["flags", "entry_points", "instances", "values"])
def test_it_is_as_released(part):
    old, now = released(part), getattr(record, part)()
    assert {key: now.get(key) for key in old} == old


@pytest.mark.filterwarnings("ignore:slack_weight has no effect")
@pytest.mark.parametrize("env_id", record.RELAYS)
def test_seeded_episodes_are_as_released(env_id):
    now = record.episodes(env_id)
    with np.load(RELEASE / f"{env_id}.npz") as old:
        assert set(old) == set(now)
        for key, array in now.items():
            assert (array.shape, array.dtype) == (old[key].shape, old[key].dtype), key
            # The tolerance is for other processors' exp and log.
            np.testing.assert_allclose(array, old[key], 1e-6, 1e-7, err_msg=key)
