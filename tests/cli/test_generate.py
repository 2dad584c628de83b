import io
import json
import sys

import pytest


@pytest.fixture
def typing(monkeypatch):
    """Puts the command at a terminal, where `answer` is typed."""

    def typing(answer, terminals=("stdin", "stderr")):
        monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
        for name in terminals:
            monkeypatch.setattr(getattr(sys, name), "isatty", lambda: True)

    return typing


@pytest.mark.parametrize(
    ("answer", "code"), [("y\n", 0), ("Yes\n", 0), ("n\n", 1), ("\n", 1), ("", 1)]
)
def test_a_file_is_replaced_at_a_terminal_only_after_a_yes(asc, typing, tmp_path, answer, code):
    before = (tmp_path / "clean.csv").read_text()
    typing(answer)
    exit_code, _, err = asc("generate clean.csv")
    assert (exit_code, "clean.csv exists. Replace it?" in err) == (code, True)
    assert ((tmp_path / "clean.csv").read_text() == before) == bool(code)


@pytest.mark.parametrize(
    ("line", "terminals"),
    [
        ("clean.csv --force", ["stdin", "stderr"]),
        ("new.csv", ["stdin", "stderr"]),
        ("clean.csv", ["stderr"]),
        ("clean.csv", ["stdin"]),
    ],
)
def test_force_a_new_name_or_a_script_is_not_asked(asc, typing, tmp_path, line, terminals):
    typing("n\n", terminals)
    assert asc(f"generate {line}") == (0, "", "")
    assert len((tmp_path / line.split()[0]).read_text().splitlines()) == 1 + 20


def test_real_cranes_and_vehicles_are_generated(asc):
    block = "--metres-per-bay 6.5 --metres-per-minute 200 --acceleration 0.25 --buffer-places 3,0"
    traffic = "--notice 60,60 --weights 3,2 --outage land=100-200 --objective vehicle_wait"
    code, out, err = asc(f"generate {block} {traffic}")
    data = json.loads(out)
    assert (code, data["format"], data["block"]["buffer_places"]) == (0, 3, [3, 0])
    assert "acceleration_seconds 13.333" in err
    assert data["outages"] == [{"crane": "land", "start": 100, "end": 200}]
    assert {job["weight"] for job in data["jobs"]} == {2, 3}
    assert {job.get("collect") for job in data["jobs"]} == {None, 60}
