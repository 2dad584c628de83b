"""Own handling times, `after` lists, and containers that have several rows."""

import warnings

import pytest
from brute_force import optimal_cost
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook
from support import CASES, random_moves

from asc_env import InputError, Instance, Job, load_instance, save_instance
from asc_env.files.table_writer import TABLE_SUFFIXES

suffixes = pytest.mark.parametrize("suffix", TABLE_SUFFIXES)


def after(jobs):
    return {job.id: list(job.after) for job in jobs}


@pytest.mark.parametrize(("name", "seconds"), [("same-container", 59), ("same-bay", 53)])
def test_the_known_lists_have_their_optima(name, seconds):
    assert optimal_cost(load_instance(CASES.parent / f"lists/{name}.csv")) == 1000 * seconds


@pytest.mark.parametrize(
    "header",
    [
        "id,origin,destination,pick_seconds,drop_seconds,after",
        "Job,From,To,Pick duration (s),Drop duration,Predecessors",
        "Job,From,To,Pick secs,Drop secs,Depends on",
        "编号,起点,终点,取箱时长,放箱时长(秒),前置任务",
        "編號,起點,終點,取箱耗時,放箱耗時,緊前作業",
    ],
)
def test_the_new_columns_are_read(read, header):
    jobs, notices = read(f"{header}\na,5,5,0,0030,\nb,5,9,12.5,,a")
    assert jobs == (Job(5, 5, 0, None, "a", 0, 30), Job(5, 9, 0, None, "b", 12.5, None, ("a",)))
    assert notices == []


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        *((f"a{mark}7", ["a", "7"]) for mark in (";", ", ", " ", "|", "\n", "、", "\uff0c")),
        ("b c; a;", ["b c", "a"]),
        ("x,y", ["x,y"]),
        ('"x,y", "a"', ["x,y", "a"]),
        ("a;a", ["a"]),
        ("-", []),
        ("无", []),
    ],
)
def test_a_cell_holds_several_ids(read, cell, names):
    quoted = cell.replace('"', '""')
    jobs, _ = read(f'id,from,to,after\nz,0,5,"{quoted}"\na,0,5\n7,0,5\nb c,0,5\n"x,y",0,5')
    assert list(jobs[0].after) == names


def test_numbered_columns_add_up(read):
    jobs, notices = read("id,from,to,Predecessor 1,Predecessor 2\na,0,5\nb,0,5\nc,0,5,b,a")
    assert (jobs[2].after, notices) == (("b", "a"), [])


def test_jobs_with_no_id_are_counted_from_zero_with_a_notice(read):
    jobs, [notice] = read("from,to,after\n0,5,1\n0,6,")
    assert (after(jobs), "counts the jobs from 0" in notice) == ({"0": ["1"], "1": []}, True)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Pick time", "08:30"),
        ("Duration", "30"),
        ("Pick operation", "lift"),
        ("Depends on", "customs"),
        ("container", "40HC"),
        ("container", "N/A"),
    ],
)
def test_columns_that_only_look_alike_stay_unused(read, heading, cell):
    jobs, [notice] = read(f"id,from,to,{heading}\na,0,5,{cell}\nb,0,6,{cell}")
    assert jobs == (Job(0, 5, id="a"), Job(0, 6, id="b"))
    assert notice.startswith(f"this column is not used: {heading!r}")


@pytest.mark.parametrize("naming", ["id,container", "No.,Cntr No", "序号,箱号"])
def test_a_containers_rows_go_by_release_and_then_by_row(read, naming):
    rows = "c,X,9,40,50,\na,X,0,5,,\ny,Y,0,7,,\nb,X,5,9,,y\nm,,0,3,,\nn,,0,3,,"
    jobs, notices = read(f"{naming},from,to,release,after\n{rows}")
    assert after(jobs) == {"c": ["b"], "a": [], "y": [], "b": ["y", "a"], "m": [], "n": []}
    assert notices == []


@pytest.mark.parametrize("heading", ["container", "箱号", "Unit Nbr"])
def test_a_container_that_names_several_jobs_numbers_them(read, heading):
    jobs, notices = read(f"{heading},from,to,release\nX,5,0,9\nX,40,5\nX#2,0,7\n-,0,8\n-,0,8")
    assert after(jobs) == {"X#3": ["X#1"], "X#1": [], "X#2": [], "3": [], "4": []}
    assert notices == []


def test_a_container_that_is_picked_elsewhere_is_pointed_out(read):
    _, notices = read("container,from,to\nX,0,5\nX,6,40\nX,40,9")
    assert notices == [
        "row 3 picks container 'X' at bay 6, but row 2, which is done before it, leaves it at bay 5"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,from,to,after\na,0,5,b", r"row 2, column D \(after\): no job has the id 'b'"),
        ("id,from,to,after,after 2\na,0,5\nb,0,5,a,a c", r"row 3, column E \(after\): .* 'c'"),
        ("id,from,to,Depends on\na,0,5\nb,0,5,a\nc,0,5,d", r"row 4, column D .* 'd'"),
        ("id,from,to,after\na,0,5,b\nb,0,5,a", r"column D \(after\): .*'a' after 'b' after 'a'"),
        ("id,箱号,from,to,after\na,X,0,5,b\nb,X,5,0", "cycle: .* rows of one container"),
        ("id,container,from,to\na,X,0,5\na,X,5,0", r"row 3, column A \(id\): repeats 'a'"),
        ("from,to,pick_seconds\n0,5,-1", r"row 2, column C \(pick_seconds\): must be between 0"),
        ("from,to,drop duration (t)\n0,5,1", "unknown unit 't'"),
        ("from,to\n0,5\n40,40", r"row 3, column B \(destination\): .* I/O point"),
    ],
)
def test_what_is_wrong_is_named_by_its_cell(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_request_that_no_crane_can_carry_is_named_by_its_bay(read):
    with pytest.raises(InputError, match=r"row 2, column C \(bay\): the destination is bay 39"):
        read("type,side,bay\nS,sea,39", relay="none", safety_bays=3)


def saved_and_loaded(instance, path):
    with warnings.catch_warnings(action="ignore"):  # that a table holds no block
        save_instance(instance, path)
    with warnings.catch_warnings(action="error"):
        return load_instance(path, **instance.block.to_dict()).jobs


@suffixes
def test_real_moves_survive_a_save(tmp_path, suffix):
    for instance in map(random_moves, range(25)):
        assert saved_and_loaded(instance, tmp_path / f"jobs{suffix}") == instance.jobs


_PIECES = [*"ab07 ,;|\"'=-+@#.、\u3000箱", "none", "Total", "; ", "_x0041_", '="1"']


@suffixes
@settings(max_examples=40, deadline=None)
@given(
    st.lists(
        st.lists(st.sampled_from(_PIECES), min_size=1, max_size=4).map("".join),
        min_size=2,
        max_size=6,
        unique=True,
    )
)
def test_any_id_survives_in_an_after_list(tmp_path_factory, suffix, names):
    jobs = [Job(0, 5, id=name, after=names[:index][::-1]) for index, name in enumerate(names)]
    instance = Instance(jobs)
    assert (
        saved_and_loaded(instance, tmp_path_factory.getbasetemp() / f"ids{suffix}") == instance.jobs
    )


@suffixes
def test_a_list_too_long_for_one_cell_takes_more_columns(tmp_path, suffix):
    names = [f"{number:0200}" for number in range(700)]
    instance = Instance([Job(0, 5, id="last", after=names), *(Job(0, 5, id=n) for n in names)])
    assert saved_and_loaded(instance, tmp_path / f"jobs{suffix}") == instance.jobs
    if suffix == ".xlsx":
        headings = [cell.value for cell in load_workbook(tmp_path / "jobs.xlsx").active[1]]
        assert headings[3:] == ["after", "after 2", "after 3", "after 4", "after 5"]
