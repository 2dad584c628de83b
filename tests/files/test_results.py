import pytest
from support import case, replay

from asc_env import InputError, Result
from asc_env.files.instances import load_instance
from asc_env.files.json_io import write_json
from asc_env.files.results import load_result, save_result
from asc_env.model.result import InvalidScheduleError


@pytest.fixture
def result():
    instance = case("one-relayed-job")
    return Result("fifo", instance, replay(instance, [0, 0]), 1, 0.5, {"tries": 2})


def test_a_saved_result_loads_the_same_and_serves_as_an_instance(tmp_path, result):
    save_result(result, tmp_path / "result.json")
    assert load_result(tmp_path / "result.json") == result
    assert load_instance(tmp_path / "result.json") == result.instance


def test_a_broken_rule_keeps_its_violations(tmp_path, result):
    write_json(tmp_path / "result.json", result.to_dict() | {"makespan": 1})
    with pytest.raises(InvalidScheduleError) as caught:
        load_result(tmp_path / "result.json")
    assert [violation.rule for violation in caught.value.violations] == ["makespan"]


def test_a_malformed_result_names_its_file(tmp_path, result):
    write_json(tmp_path / "result.json", result.to_dict() | {"subtasks": 5})
    with pytest.raises(InputError, match=r"result\.json: subtasks must be a list"):
        load_result(tmp_path / "result.json")


def test_only_a_reader_that_takes_an_encoding_asks_for_one(tmp_path):
    (path := tmp_path / "result.json").write_bytes('{"name": "Kø"}'.encode("cp1252"))
    with pytest.raises(InputError, match=r"it is not UTF-8: save the file as UTF-8$"):
        load_result(path)
    with pytest.raises(InputError, match="or give its encoding"):
        load_instance(path)
