import csv
import json

import pytest

from asc_env import Generator, Instance
from asc_env.problems.suites import SUITES


def words(text):
    return " ".join(text.replace("│", " ").split())


@pytest.mark.parametrize(("file", "seconds"), [("same-container", 59), ("same-bay", 53)])
def test_a_table_with_real_moves_is_solved_checked_and_drawn(asc, file, seconds):
    code, out, err = asc(f"solve {file}.csv --json p.json --plot p.png --work-list p.xlsx")
    assert (code, err, f"makespan {seconds} s, proven optimal" in out) == (0, "", True)
    assert asc("check p.json")[0] == asc("plot p.json p.svg --kind gantt")[0] == 0


@pytest.mark.parametrize(
    ("file", "causes"),
    [
        ("clean.csv", "release handover interference"),
        ("same-container.csv", "release after handover interference"),
        ("moves/one-place.json", "release handover capacity interference"),
        ("clean.csv --relay none", "release interference"),
    ],
)
def test_the_summary_has_the_waits_that_the_instance_can_have(asc, monkeypatch, file, causes):
    monkeypatch.setenv("COLUMNS", "200")
    columns = " ".join(f"{cause} wait" for cause in causes.split())
    assert f"utilisation {columns} modes" in words(asc(f"solve {file} --method fifo")[1])


def test_the_summary_gives_the_capacity_and_the_peak_stock(asc):
    out = asc("solve one-relayed-job.json --handshake-capacity 4")[1]
    assert "peak stock at the handshake bay: 1; its capacity is 4" in out
    out = asc("solve one-relayed-job.json --relay none")[1]
    assert ("no handovers" in out, "stock" in out) == (True, False)


@pytest.mark.parametrize(
    ("flags", "capacity", "notice"),
    [
        ("", 1, ""),
        ("--handshake-capacity 2", 2, ""),
        ("--handshake-capacity unlimited", None, ""),
        ("--relay flexible --handshake-capacity unlimited", None, ""),
        ("--relay flexible", None, "its handshake_capacity is not used"),
        ("--relay none --handshake-bay 9", None, "--handshake-bay is not used"),
    ],
)
def test_flags_change_or_lift_a_files_capacity(asc, flags, capacity, notice):
    code, out, err = asc(f"solve moves/one-place.json --method fifo --json - {flags}")
    assert (code, json.loads(out)["instance"]["block"].get("handshake_capacity")) == (0, capacity)
    assert (notice in err, bool(err)) == (True, bool(notice))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve clean.csv --handshake-capacity many", "takes a whole number or unlimited"),
        ("solve clean.csv --handshake-capacity 0", "handshake_capacity must be between 1 and"),
        ("solve clean.csv --handshake-capacity 2 --relay none", "needs the fixed bay"),
        ("sweep clean.csv --relay none", "does not support relay 'none'"),
        ("solve clean.csv --relay none --handshake-bay best", "best needs fixed relay: relay 'no"),
        ("generate --vehicle-seconds 20", "--vehicle-seconds takes 2 numbers"),
    ],
)
def test_wrong_flags_are_refused(asc, line, message):
    code, _, err = asc(line)
    assert (code, message in words(err)) == (2, True)


@pytest.mark.parametrize(("file", "version"), [("clean.csv", 1), ("same-bay.csv", 2)])
@pytest.mark.parametrize("command", ["sweep --method fifo", "evaluate one-way.json --methods fifo"])
def test_a_study_has_the_format_of_its_results(asc, tmp_path, command, file, version):
    code, out, _ = asc(f"{command} {file} --json - --csv rows.csv")
    *_, last = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
    assert (code, json.loads(out)["format"], last["format"]) == (0, version, str(version))


def test_generate_passes_on_the_settings_of_real_moves(asc):
    out = asc("generate --seed 3 --tier-seconds 2.5 --vehicle-seconds 20,45 --buried 0.5")[1]
    generator = Generator(20, tier_seconds=2.5, vehicle_seconds=(20, 45), buried=0.5)
    assert Instance.from_dict(json.loads(out)) == generator.instance(3, "generated")
    assert [json.loads(text)["format"] for text in (out, asc("generate")[1])] == [2, 1]


def test_the_help_lists_every_suite(asc):
    assert ", ".join(SUITES) in words(asc("evaluate -h")[1])


def test_a_containers_name_may_be_in_any_case(asc, tmp_path):
    (tmp_path / "a.csv").write_text("container,origin,destination\nabc1,0,5\nABC1,5,40\n")
    assert asc("solve a.csv --json p.json")[0] == 0
    first, second = json.loads((tmp_path / "p.json").read_text())["instance"]["jobs"]
    assert second["after"] == [first["id"]] == ["abc1#1"]


def test_a_container_that_leaves_before_it_has_come_is_pointed_out(asc, tmp_path):
    rows = "id,container,origin,destination,release\nout,A,5,land,\nin,A,sea,5,10\n"
    (tmp_path / "a.csv").write_text(rows)
    assert "row 3 picks container 'A' at bay 0, but row 2" in words(asc("solve a.csv")[2])


def test_after_that_names_a_container_with_several_moves_is_told_their_ids(asc, tmp_path):
    (tmp_path / "a.csv").write_text(
        "container,origin,destination,after\nA,0,5,\nB,5,5,A\nA,5,40,B\n"
    )
    assert "Its moves are A#1, A#2" in words(asc("solve a.csv")[2])
