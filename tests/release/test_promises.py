"""A program that was written against a release keeps working, and its seeds keep their meaning."""

import json
from pathlib import Path

import numpy as np
import pytest
from release import record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/flags.json"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def released(part):
    """The entries of every release, each with its key."""
    files = (release / f"{part}.json" for release in RELEASES)
    return [entry for file in files for entry in json.loads(file.read_text()).items()]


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
        for name, old in released("public_names")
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
    assert [(key, now.get(key)) for key, _ in old] == old


@pytest.mark.filterwarnings("ignore:slack_weight has no effect")
@pytest.mark.parametrize("env_id", record.RELAYS)
def test_seeded_episodes_are_as_released(env_id):
    now = record.episodes(env_id)
    files = sorted(Path(__file__).parent.glob(f"*/{env_id}.npz"))
    assert files
    for file in files:
        with np.load(file) as old:
            cases = {key.split(".")[0] for key in old}
            assert set(old) == {key for key in now if key.split(".")[0] in cases}
            for key, array in old.items():
                assert (now[key].shape, now[key].dtype) == (array.shape, array.dtype), key
                # The tolerance is for other processors' exp and log.
                np.testing.assert_allclose(now[key], array, 1e-6, 1e-7, err_msg=key)
