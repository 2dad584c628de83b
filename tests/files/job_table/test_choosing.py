"""Choosing a table's columns and rows."""

import pytest

from asc_env import InputError, Job, load_instance

SLOTS = "{block}-{bay}-{row}-{tier}"
YARD = """id,Block,a=b,from,to,after
a,A3,1,0,5,
b,B1,01,0,99,
c,a4,2,0,7,a; b
d,A3,"x,y",0,8,
"""


def test_chosen_headings_find_the_header_and_win_over_usual_ones(load):
    text = "Shift 2\nVon,Nach,release,due,x=y\n3,4,20,10,k"
    column = {"origin": "von", "destination": "Nach", "release": "due", "id": "x=y"}
    instance, notices = load(text, column=column)
    assert instance.jobs == (Job(3, 4, 10, id="k"),)
    assert notices == ["this column is not used: 'release'"]


def test_an_empty_heading_leaves_a_field_out(load):
    instance, _ = load("from,to,relase,due\n0,5,1,2", column={"release": "", "due": ""})
    assert instance.jobs == (Job(0, 5, id="0"),)


def test_a_chosen_container_column_orders_and_names_its_moves(load):
    instance, _ = load("Box,from,to\nX,0,5\nX,5,40\nY,0,6", column={"container": "Box"})
    assert [(j.id, j.after) for j in instance.jobs] == [("X#1", ()), ("X#2", ("X#1",)), ("Y", ())]


@pytest.mark.parametrize(
    ("only", "ids"),
    [
        ({"block": "a3"}, "ad"),
        ({"Block": ["A3", "A4"]}, "acd"),
        ({"Block": "A3,A4"}, "acd"),
        ({"Block": "A3", "a=b": 1}, "a"),
        ({"a": "b=x,y"}, "d"),
    ],
)
def test_only_picks_rows_before_their_cells_are_judged(load, only, ids):
    assert "".join(job.id for job in load(YARD, only=only)[0].jobs) == ids


def test_what_only_changes_is_pointed_out(load):
    instance, notices = load(YARD, only={"Block": ["A3", "A4", "A5"]})
    assert instance.jobs[1].after == ("a",)
    assert notices[:3] == [
        "--only: no row has 'A5' under 'Block'",
        "'Block' names the blocks 'A3', 'A4', which are planned as one",
        "row 4, column F (after): 'b' is left out, so nothing waits for it",
    ]


def test_jobs_with_no_id_keep_their_numbers(load):
    instance, _ = load("Block,from,to,after\nB,0,5,\nA,0,6,\nA,0,7,1", only={"Block": "A"})
    assert [(job.id, job.after) for job in instance.jobs] == [("1", ()), ("2", ("1",))]


def test_one_block_is_picked_from_more_rows_than_a_plan_may_have(tmp_path):
    (path := tmp_path / "all.csv").write_text("Block,from,to\n" + "B,0,5\n" * 12_000 + "A,0,6")
    assert load_instance(path, only={"Block": "A"}).jobs == (Job(0, 6, id="12000"),)


def test_kept_columns_become_notes(load):
    instance, notices = load("from,to,Ship,t,Due\n0,5,Star,24,9\n0,6,,,", keep=["ship", "t", "Due"])
    assert instance.jobs[0].notes == (("Ship", "Star"), ("t", "24"), ("Due", "9"))
    assert (instance.jobs[0].due, notices) == (9, [])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"column": {"relase": "Block"}}, "did you mean 'release'"),
        ({"column": {"release": "Blok"}}, "no heading 'Blok' for --column: did you mean 'Block'"),
        ({"column": {"origin": "Blok"}}, "no heading 'Blok' for --column: did you mean 'Block'"),
        ({"column": {"release": "Block", "due": "block"}}, "to both release and due"),
        ({"column": {"bay": "Block"}}, "also needs a heading for type and side"),
        ({"column": ["release=Block"]}, "column must be like"),
        ({"only": {"Blok": "A3"}}, "did you mean 'Block'"),
        ({"only": {"Block": "C"}}, "leaves no jobs.*holds 'A3', 'A4', 'B1'"),
        ({"only": {"Block": "A4", "id": "a"}}, "no row meets all"),
        ({"only": {"Block": []}}, "at least one value"),
        ({"keep": "Ship"}, "no heading 'Ship' for --keep"),
        ({"colums": {}}, "did you mean 'column'"),
    ],
)
def test_a_wrong_choice_is_refused(load, options, cause):
    with pytest.raises(InputError, match=cause):
        load(YARD, **options)


def test_slots_of_two_blocks_are_never_planned_together(load):
    text = "id,from,to\na,sea,A3-05-1-1\nb,sea,B1-05-1-2\nc,sea,land"
    with pytest.raises(InputError, match=r"blocks 'A3', 'B1'.*--only block=A3"):
        load(text, slot_format=SLOTS)
    instance, [notice] = load(text, slot_format=SLOTS, only={"block": "B1"})
    assert [job.id for job in instance.jobs] == ["b"]
    assert notice == "--only leaves out row 4, where no slot is named"
    with pytest.raises(InputError, match="a plan is for one block"):
        load(text, slot_format=SLOTS, only={"block": "A3,B1"})


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A3,A3-05-1-2,B1-05-1-1", "row 3 moves a container between the blocks"),
        ("A3,sea,B1-05-1-1", "row 3 has a slot in block 'B1', but its own column says 'A3'"),
    ],
)
def test_a_block_column_does_not_hide_the_slots_of_another_block(load, row, cause):
    with pytest.raises(InputError, match=cause):
        load(f"Block,from,to\nA3,sea,A3-05-1-1\n{row}", slot_format=SLOTS, only={"Block": "A3"})
