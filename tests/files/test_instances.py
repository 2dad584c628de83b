import dataclasses
import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES, case, instances

from asc_env import Block, InputError, InputWarning, Instance, Job
from asc_env.files.instances import INSTANCE_SUFFIXES, load_instance, save_instance

AWKWARD_IDS = [
    *("=1+1", "007", "-5", "+3", "@a", "1e5", "20.0", "#N/A", "NaN", "TRUE", "箱1", "_x0041_"),
    *("'", "'=1", "'t Hoen", '="007"', " a", "a ", " ", 'a" ,b;', "Total", "-sum", "id", "sep=;"),
]
ids = st.sampled_from(AWKWARD_IDS) | st.text("a1 '\"=-,;\\箱ü", min_size=1, max_size=4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("instances")


@pytest.mark.parametrize("suffix", INSTANCE_SUFFIXES)
def test_awkward_ids_come_back_unchanged(folder, suffix):
    instance = Instance([Job(0, 5, id=name) for name in AWKWARD_IDS])
    save_instance(instance, folder / f"ids{suffix}")
    assert load_instance(folder / f"ids{suffix}").jobs == instance.jobs


@pytest.mark.filterwarnings("ignore:.* holds only the jobs")
@pytest.mark.parametrize("suffix", INSTANCE_SUFFIXES)
@given(instance=instances(), names=st.lists(ids, min_size=8, max_size=8, unique=True))
def test_a_saved_instance_loads_the_same(folder, suffix, instance, names):
    jobs = [dataclasses.replace(j, id=n) for j, n in zip(instance.jobs, names, strict=False)]
    instance = dataclasses.replace(instance, jobs=jobs, name="saved")
    save_instance(instance, folder / f"saved{suffix}")
    block = {} if suffix == ".json" else instance.block.to_dict()
    assert load_instance(folder / f"saved{suffix}", **block) == instance


@pytest.mark.filterwarnings("ignore::asc_env.InputWarning")
@pytest.mark.parametrize("suffix", INSTANCE_SUFFIXES)
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, 9999),
            st.integers(0, 4),
            st.binary(max_size=3) | st.sampled_from([bytes([c]) for c in b'"\n\t,.-9e[{']),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_damage_gives_an_input_error_or_a_valid_instance(folder, suffix, edits):
    sound, damaged = folder / f"sound{suffix}", folder / f"damaged{suffix}"
    if not sound.exists():
        save_instance(case("late-releases"), sound)
    content = bytearray(sound.read_bytes())
    for place, length, new in edits:
        content[place % len(content) : place % len(content) + length] = new
    damaged.write_bytes(content)
    try:
        outcome = load_instance(damaged)
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert outcome.startswith(str(damaged))
    else:
        assert Instance.from_dict(outcome.to_dict()) == outcome


def test_keywords_override_the_file_before_jobs_are_validated(tmp_path):
    path = tmp_path / "long.json"
    path.write_text('{"block": {"safety_bays": 2}, "jobs": [{"origin": 0, "destination": 55}]}')
    with pytest.raises(InputError, match=r"long\.json: jobs\[0\]: destination must be between"):
        load_instance(path)
    instance = load_instance(path, bays=60, safety_bays=None, objective="flow_time")
    assert (instance.block.handshake_bay, instance.block.safety_bays) == (30, 2)
    assert (instance.objective, instance.name) == ("flow_time", "long")


def test_cranes_that_start_at_the_ends_follow_a_new_length(tmp_path):
    save_instance(Instance([Job(0, 5)]), tmp_path / "a.json")
    assert load_instance(tmp_path / "a.json", bays=30).block.start_bays == (0, 31)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"jobs": [{"origin": 0, "destination": 5, "relase": 1}]}', "did you mean 'release'"),
        ('{"format": 4, "moves": []}', "upgrade asc-env"),
        ('{"format": 4, "instance": {}, "subtasks": []}', "upgrade asc-env"),
        ('{"block": 5, "jobs": []}', "block must be an object"),
        ("[]", "must be an object"),
    ],
)
def test_a_wrong_json_instance_is_refused(tmp_path, text, message):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match=rf"a\.json: .*{message}"):
        load_instance(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing.csv", "cannot be read"),
        ("nul\0.csv", "cannot be read"),
        ("folder.csv", "it is a folder"),
        ("old.xls", "save it as .xlsx"),
        ("jobs.pdf", "must end in one of .json"),
    ],
)
def test_a_wrong_path_is_refused(tmp_path, name, message):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=message):
        load_instance(tmp_path / name)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bay": 60}, "did you mean 'bays'"),
        ({"objective": "x"}, "objective"),
        ({"sheet": "a"}, "xlsx"),
    ],
)
def test_a_wrong_keyword_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        load_instance(CASES / "paper-10.csv", **options)


def test_reading_text_loads_neither_openpyxl_nor_matplotlib():
    code = (
        "import sys; from asc_env.files.instances import load_instance; load_instance(sys.argv[1]);"
        "print({'openpyxl', 'matplotlib'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, CASES / "paper-10.csv"]
    assert subprocess.check_output(command, text=True).strip() == "set()"


def test_saving_a_table_names_the_settings_that_it_loses(tmp_path, recwarn):
    instance = Instance([Job(0, 5)], Block(bays=60, safety_bays=2), "flow_time")
    save_instance(instance, tmp_path / "a.json")
    save_instance(Instance([Job(0, 5)]), tmp_path / "a.csv")
    assert not recwarn
    with pytest.warns(InputWarning, match="not bays=60, safety_bays=2, objective=flow_time: give"):
        save_instance(instance, tmp_path / "a.csv")


def test_a_files_capacity_can_be_changed_or_lifted():
    path = CASES / "moves/one-place.json"
    blocks = [load_instance(path, handshake_capacity=given).block for given in (None, 4, math.inf)]
    assert [block.handshake_capacity for block in blocks] == [1, 4, None]


@pytest.mark.parametrize("relay", ["flexible", "none"])
def test_another_relay_sets_a_files_capacity_aside_with_a_notice(relay):
    path = CASES / "moves/one-place.json"
    with pytest.warns(InputWarning, match="its handshake_capacity is not used"):
        block = load_instance(path, relay=relay).block
    assert (block.relay, block.handshake_capacity) == (relay, None)
    with pytest.raises(InputError, match="handshake_capacity needs the fixed bay"):
        load_instance(path, relay=relay, handshake_capacity=2)
