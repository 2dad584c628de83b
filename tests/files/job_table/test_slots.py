import pytest
from yards import assert_long_ones_hold, assert_stacks_hold, long_yard_list, yard_list

from asc_env import InputError, load_instance

SLOTS = "{bay}-{row}-{tier}"


@pytest.mark.parametrize(
    ("pattern", "name"),
    [
        ("{block}-{bay}-{row}-{tier}", "a3-07-02-1"),
        ("{block}{bay:2}{row:2}{tier:1}", "A307021"),
        ("{bay:02d}{row:2}{tier:1}", "7021"),
        ("Y-{}-{block}.{bay:2}{row:1}.{tier}", "Y-T1-A3.07B.C"),
        ("{block}区{bay}贝{row}排{tier}层", "A3区7贝2排1层"),
        ("{bay}.{row}", "7.2"),
    ],
)
def test_a_slot_gives_its_bay_and_is_kept_for_the_work_list(load, pattern, name):
    instance, notices = load(f"from,to\n{name},40", slot_format=pattern)
    [job] = instance.jobs
    assert (job.origin, job.destination, notices) == (7, 40, [])
    assert job.notes == (("from slot", name), ("to slot", ""))


@pytest.mark.parametrize(
    ("pattern", "name", "cause"),
    [
        (SLOTS, "7-2", "'7-2' does not fit --slot-format"),
        (SLOTS, "40-2-1", "the bay of '40-2-1' must be between 1 and 39.*set bays"),
        ("{bay}-{teir}", "7", "did you mean 'tier'"),
        ("{row}", "7", "needs {bay}"),
        ("{bay}{row}", "7", "give widths"),
        ("{bay", "7", "brace"),
    ],
)
def test_a_wrong_slot_or_format_is_refused(load, pattern, name, cause):
    with pytest.raises(InputError, match=cause):
        load(f"from,to\n{name},40", slot_format=pattern)


@pytest.mark.parametrize(
    ("rows", "order"),
    [
        ("a,A,5-1-1,sea b,B,5-1-3,sea c,C,5-01-2,land", "bc ca"),
        ("a,A,sea,5-1-2 b,B,sea,5-1-1", "ba"),
        ("a,A,5-1-1,sea b,B,5-2-2,sea c,C,6-1-2,sea", ""),
        ("a,A,sea,5-1-1 b,B,5-1-1,sea", "ba"),  # the slot is emptied, and filled again
        ("a,A,sea,5-1-1 b,A,5-1-1,land", "ab"),  # one container comes and goes
        ("a,A,sea,5-1-2 b,B,sea,5-1-1 c,C,5-1-1,sea d,D,5-1-2,sea", "dc cb ba"),
        ("a,A,5-1-1,sea b,B,5-1-2,5-2-1 c,B,5-2-1,5-1-1", "ba bc ac"),  # dug out, and put back
        ("a,A,sea,5-1-1 b,B,sea,5-1-2 c,A,5-1-1,land d,B,5-1-2,land", "ab bd dc ac"),
        ("a,A,5-1-1,5-1-1", ""),
    ],
)
def test_stacks_order_their_jobs(load, rows, order):
    instance, notices = load("\n".join(["id,container,from,to", *rows.split()]), slot_format=SLOTS)
    assert {name + job.id for job in instance.jobs for name in job.after} == set(order.split())
    assert [notice for notice in notices if "not used" not in notice] == []


def test_the_papers_columns_take_slots_too(load):
    instance, _ = load("type,side,bay\nS,sea,5-1-2\nS,land,5-1-1\nR,sea,6-1-1", slot_format=SLOTS)
    assert [job.after for job in instance.jobs] == [("1",), (), ()]
    assert dict(instance.jobs[2].notes)["from slot"] == "6-1-1"


@pytest.mark.parametrize(
    ("rows", "notice"),
    [
        ("sea,5-1-1 5-1-1,land", "row 3 is taken to fetch the container that the list puts in"),
        ("sea,5-1-1 sea,5-1-1", "row 3 stores in 5-1-1, which another row has filled"),
        ("5-1-1,sea 5-1-1,sea", "row 3 fetches from 5-1-1, which another row has emptied"),
        ("5-1-1,sea sea,5-1-2", "row 3 stores in 5-1-2, above 5-1-1, which the list leaves empty"),
    ],
)
def test_a_doubtful_stack_is_pointed_out(load, rows, notice):
    instance, [found] = load("\n".join(["from,to", *rows.split()]), slot_format=SLOTS)
    assert (instance.jobs[1].after, found[: len(notice)]) == (("0",), notice)


@pytest.mark.parametrize(
    ("cell", "hinted"),
    [
        ("A3-30-02-1", True),
        ("30.02.1", True),
        ("A330021", True),
        ("#3", False),
        ("about 5", False),
    ],
)
def test_only_what_looks_like_a_slot_asks_for_a_format(load, cell, hinted):
    with pytest.raises(InputError, match="must be a number") as caught:
        load(f"from,to\n{cell},40")
    assert ("--slot-format" in str(caught.value)) == hinted


def test_two_containers_cannot_swap_places(load):
    with pytest.raises(InputError, match="the order of the stacks makes a cycle"):
        load("container,from,to\nA,5-1-1,6-1-1\nB,6-1-1,5-1-1", slot_format=SLOTS)


@pytest.mark.parametrize("shuffled", [False, True])
def test_any_order_that_after_allows_can_be_worked(tmp_path, shuffled):
    for seed in range(60):
        text, stacks = yard_list(seed, shuffled)
        (path := tmp_path / "jobs.csv").write_text(text)
        jobs = load_instance(path, slot_format=SLOTS, keep="container").jobs
        assert_stacks_hold(stacks, against_the_list(jobs))


def test_any_order_that_after_allows_can_be_worked_with_long_containers(tmp_path):
    for seed in range(100):
        text, stacks = long_yard_list(seed)
        (path := tmp_path / "jobs.csv").write_text(text)
        jobs = load_instance(path, odd_even_bays=True, keep="container").jobs
        assert_long_ones_hold(stacks, against_the_list(jobs))


def against_the_list(jobs):
    """Always the last job that may go."""
    done = []
    while len(done) < len(jobs):
        ids = {job.id for job in done}
        done.append([j for j in jobs if j.id not in ids and ids >= set(j.after)][-1])
    return done


def test_a_row_that_is_left_out_of_a_planned_stack_is_pointed_out(load):
    table = "from,to,line\n12-4-2,0,X\n12-4-1,40,Y\n12-5-1,40,X"
    [notice] = load(table, slot_format=SLOTS, only={"line": "Y"})[1]
    assert notice.startswith("row 2 is left out but shares a stack with a planned job")
