import json

import numpy as np
import pytest
from support import case

from asc_env import InputError
from asc_env.files.access import MAX_FILE_BYTES
from asc_env.files.json_io import read_json, to_json, write_json


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gbk"])
def test_common_encodings_are_read(path, encoding):
    path.write_text('{"name": "集装箱", "jobs": []}', encoding)
    assert read_json(path) == {"name": "集装箱", "jobs": []}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1,\n "\\u0061": 2}', "line 2, column 2: the key 'a' is repeated"),
        ("[1,\n NaN]", "line 2, column 2: the value NaN is not a finite number"),
        ("[-Infinity]", "line 1, column 2: the value -Infinity"),
        ("[1e999]", "line 1, column 2: the value 1e999"),
        pytest.param("9" * 5000, "line 1, column 1: a number is longer", id="digits"),
        pytest.param("[" * 10**5, "line 1, column 33: nested more than 32", id="nesting"),
        ('{"a": "b', "line 1, column 7: unterminated string"),
        pytest.param("[" + "1," * 2**21, "there are more values than the limit", id="values"),
        ("", "the file is empty"),
    ],
)
def test_wrong_json_is_refused_with_its_place(path, text, message):
    path.write_text(text)
    with pytest.raises(InputError, match=rf"data\.json: {message}"):
        read_json(path)


def test_text_that_looks_like_a_fault_is_only_text(path):
    data = {"a": {"a": 'NaN "a": ' + "[" * 99}, "b": [{"a": 1}, {"a": 2}], "c": "\ud800"}
    write_json(path, data)
    assert read_json(path) == data


def test_a_file_past_the_size_limit_is_refused(path):
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 20 MB"):
        read_json(path)


def test_each_job_takes_one_line():
    data = case("paper-10").to_dict()
    lines = [line for line in to_json(data).splitlines() if "origin" in line]
    assert [json.loads(line.rstrip(",")) for line in lines] == data["jobs"]


def test_numpy_values_are_written_as_plain_ones():
    assert json.loads(to_json({"n": np.int64(3), "a": np.arange(2)})) == {"n": 3, "a": [0, 1]}


def test_nan_is_not_written_and_the_old_file_stays(path):
    write_json(path, [1])
    with pytest.raises(InputError, match="cannot write JSON"):
        write_json(path, [float("nan")])
    assert read_json(path) == [1]
