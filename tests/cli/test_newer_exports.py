"""What `ProblemFile` gives to `asc solve --previous` and `--each`."""

import dataclasses
import pickle
from datetime import datetime, time

import pytest

from asc_cli.options import ProblemFile
from asc_env import InputError, InputWarning, Instance, Job, save_instance

pytestmark = pytest.mark.filterwarnings("error::asc_env.InputWarning")
OPEN = ProblemFile(except_=["Status=Done"])
HEAD = "Container,From,To,ETA,Status,Completed\n"


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "jobs.csv").write_text(text)
        return tmp_path / "jobs.csv"

    return file


def moves(instance):
    return [(job.id, job.origin, job.destination) for job in instance.jobs]


def test_a_newer_export_has_the_previous_clock_block_objective_and_outages(file):
    flags = ProblemFile(bays=20, objective="flow_time", outage=["land=11:00-12:00"])
    previous = flags.load(file("id,from,to,release\na,sea,5,06:00\nb,5,land,10:00\n"))
    newer = file("id,from,to,release\nb,5,land,10:45\nc,sea,7,05:50\n")
    with pytest.warns(InputWarning, match="'05:50' is before time 0"):
        instance, _, ended = ProblemFile(outage=["sea=13:00-13:30"]).read_update(newer, previous)
    assert [(job.destination, job.release) for job in instance.jobs] == [(21, 17_100), (7, 0)]
    assert (instance.start, instance.objective, ended) == (time(6), "flow_time", {})
    assert instance.outages == (("land", 18_000, 21_600), ("sea", 25_200, 27_000))


def test_the_previous_plan_lends_its_time_zone(file):
    text = "id,from,to,release\na,sea,5,2026-03-29 {}\n"
    previous = ProblemFile(time_zone="Europe/Berlin").load(file(text.format("01:00")))
    update = ProblemFile().read_update(file(text.format("04:00")), previous)
    assert update.instance.jobs[0].release == 7_200  # the clocks go forward in between


def test_lists_on_two_clocks_are_refused(file, tmp_path):
    newer, previous = file("id,from,to,release\na,0,5,06:00\n"), Instance([Job(0, 5, id="a")])
    with pytest.raises(InputError, match="the previous plan has none: say with --start"):
        ProblemFile().read_update(newer, previous)
    assert ProblemFile(start="05:00").read_update(newer, previous).instance.jobs[0].release == 3600
    save_instance(dataclasses.replace(previous, start=time(7)), tmp_path / "newer.json")
    with pytest.raises(InputError, match=r"count from 07:00:00, but .* from 06:00:00"):
        ProblemFile().read_update(tmp_path / "newer.json", ProblemFile().load(newer))


def test_real_ends_come_also_from_rows_that_are_filtered_out_but_not_from_other_blocks(file):
    previous = Instance([Job(0, 5, id=name) for name in "1234"], start=datetime(2026, 3, 2, 6))
    newer = file(
        "Job,Block,From,To,Status,Actual end\n"
        "3,B,sea,5,Done,2026-03-02 06:01\n"
        "1,A,sea,5,Done,2026-03-02 06:02\n"
        "2,A,sea,5,Open,2026-03-02 06:03\n"
        "4,A,sea,5,Open,-\n"
        "9,A,sea,5,Done,2026-03-01 23:00\n"
    )
    flags = dataclasses.replace(OPEN, only=["Block=A"])
    instance, understood, ended = flags.read_update(newer, previous)
    assert ([job.id for job in instance.jobs], ended) == (["2", "4"], {"1": 120, "2": 180})
    assert "'Actual end' as ended" in understood[0]
    with pytest.warns(InputWarning, match="not used: 'Actual end'$"):
        flags.read(newer)


def test_a_containers_moves_keep_their_ids_as_they_come_and_go(file):
    morning = "Container,From,To,ETA\nA,sea,5,06:00\nA,5,land,09:00\nB,sea,7,06:10\nC,sea,9,08:00\n"
    previous = ProblemFile().load(file(morning))
    assert [job.id for job in previous.jobs] == ["A#1", "A#2", "B", "C"]
    newer = "A,sea,5,06:00,Done,06:05\nA,5,land,09:30,,\nB,7,land,11:00,,\n"
    newer += "C,sea,11,08:00,,\nC,11,land,12:00,,\n"
    instance, _, ended = OPEN.read_update(file(HEAD + newer), previous)
    assert moves(instance) == [("A#2", 5, 40), ("B#2", 7, 40), ("C", 0, 11), ("C#2", 11, 40)]
    assert (instance.jobs[3].after, ended) == (("C",), {"A#1": 300})


@pytest.mark.parametrize(
    ("rows", "notice"),
    [("1,6,land\n", "row 2 is taken for job '1', which had other ends"), ("7,0,5\n", "no row is")],
)
def test_ids_that_seem_to_have_changed_are_pointed_out(file, rows, notice):
    previous = ProblemFile().load(file("No.,from,to\n1,sea,5\n2,6,land\n"))
    with pytest.warns(InputWarning, match=f"{notice}.*--column id="):
        ProblemFile().read_update(file("No.,from,to\n" + rows), previous)


def test_a_newer_json_instance_gets_the_previous_block_with_a_notice(tmp_path):
    newer = Instance([Job(0, 5)]).with_block(acceleration_seconds=4)
    save_instance(newer, tmp_path / "newer.json")
    previous = Instance([Job(0, 5)], objective="flow_time")
    with pytest.warns(InputWarning, match="not acceleration_seconds=4, objective=makespan"):
        instance = ProblemFile().read_update(tmp_path / "newer.json", previous).instance
    assert (instance.block, instance.objective) == (previous.block, "flow_time")


def test_rows_with_no_id_are_known_by_their_moves_with_a_notice(file):
    previous = ProblemFile().load(file("from,to,release\n0,5,0\n0,6,10\n0,7,20\n"))
    with pytest.warns(InputWarning, match="no id is given in rows 2, 3"):
        update = ProblemFile().read_update(file("from,to,release\n0,7,20\n0,5,90\n"), previous)
    assert moves(update.instance) == [("2", 0, 7), ("3", 0, 5)]


@pytest.mark.parametrize(
    ("start", "text", "earliest", "seconds"),
    [
        (None, "5400", 0, 5400),
        (time(6), "10:30", 0, 16_200),
        (time(22), "01:00", 0, 10_800),
        (time(22), "25:00", 0, 10_800),
        (time(6), "06:30", 80_000, 88_200),
        (datetime(2026, 3, 2, 6), "2026-03-03 10:30", 0, 102_600),
        (datetime(2026, 3, 2, 6), "3 March 2026 10:30 AM", 0, 102_600),
    ],
)
def test_a_moment_is_read_on_the_instances_timeline(start, text, earliest, seconds):
    instance = Instance([Job(0, 5)], start=start)
    assert ProblemFile().moment("--now", text, instance, earliest) == seconds


@pytest.mark.parametrize(
    ("start", "text", "cause"),
    [
        (None, "10:30", "no clock times"),
        (time(6), "05:55", "is before time 0, 06:00"),
        (time(6), "2026-03-02 10:30", "no date"),
        (time(6), "0830", "give seconds, a clock time"),
        (datetime(2026, 3, 2), "02/03/2026 10:30", "--date-order"),
        (None, "99999999999", "must be between"),
    ],
)
def test_a_moment_that_cannot_be_placed_is_refused(start, text, cause):
    with pytest.raises(InputError, match=f"^--now: .*{cause}"):
        ProblemFile().moment("--now", text, Instance([Job(0, 5)], start=start))


def test_each_gives_the_flags_for_every_value_that_the_filters_keep(file):
    rows = "A10,0,5,\na2,0,99,\nA2,0,6,\nB1,0,7,Done\nC1,0,8,\n,0,9,\nTotal,,,\n"
    path = file("Block,From,To,Status\n" + rows)
    with pytest.warns(InputWarning, match="--each leaves out row 7"):
        assert list(OPEN.each(path, "block")) == ["a2", "A10", "C1"]
    blocks = pickle.loads(pickle.dumps(ProblemFile(only=["Block=A2,A10"]).each(path, "block")))
    assert list(blocks) == ["a2", "A10"]
    with pytest.warns(InputWarning):
        assert moves(blocks["A10"].load(path)) == [("0", 0, 5)]
    with pytest.raises(InputError, match="row 3"):
        blocks["a2"].load(path)
    with pytest.raises(InputError, match="no heading 'Blok' for --each: did you mean 'Block'"):
        OPEN.each(path, "Blok")


def test_each_finds_blocks_in_the_names_of_slots(file):
    path = file("From,To\nsea,B1-07\nA3-12,land\n")
    blocks = ProblemFile(slot_format="{block}-{bay}").each(path, "block")
    assert {name: moves(flags.load(path)) for name, flags in blocks.items()} == {
        "A3": [("1", 12, 40)],
        "B1": [("0", 0, 7)],
    }


def test_a_weight_rule_is_cut_at_its_last_colon(file):
    path = file("from,to,Kind\n0,5,A:1\n0,6,B\n0,7,C\n")
    flags = ProblemFile(weight=["Kind=A:1:5", "Kind=B,C:2"], objective="flow_time")
    assert [job.weight for job in flags.load(path).jobs] == [5, 2, 2]
    with pytest.raises(InputError, match="such as Kind=LOAD:5"):
        ProblemFile(weight=["Kind=B"]).load(path)
