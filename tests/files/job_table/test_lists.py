"""Lists as planners bring them. The least mean flow time of the clean list's jobs is 34.5 s."""

import pytest
from support import CASES

import baselines
from asc_env import InputError

SLOTS = "{block}-{bay}-{row}-{tier}"


def listed(name):
    return (CASES.parent / "lists" / f"{name}.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "options", "start"),
    [
        *((name, {}, "None") for name in ("clean", "eta", "chinese", "words", "minutes")),
        ("unknown-column", {"column": {"release": "Gate In"}}, "None"),
        ("two-blocks", {"only": {"Block": "A3"}}, "None"),
        ("slots", {"slot_format": SLOTS}, "None"),
        ("dates", {}, "2026-03-14 23:58:00"),
        ("epoch", {}, "2026-03-14 23:58:00+00:00"),
        ("midnight", {"start": "23:58"}, "23:58:00"),
        ("hhmm", {"time_unit": "hhmm"}, "07:58:00"),
    ],
)
def test_each_gives_the_clean_result(load, name, options, start):
    instance, notices = load(listed(name), objective="flow_time", **options)
    assert [(job.id, job.release, job.due) for job in instance.jobs] == list(
        zip("ABCDEF", [0, 60, 60, 120, 180, 240], [None, 180, None, 300, None, 420], strict=True)
    )
    assert (baselines.solve(instance).value, str(instance.start)) == (34.5, start)
    assert ["on the next day" in notice for notice in notices] == [True] * (name == "midnight")


@pytest.mark.parametrize(("name", "makespan"), [("same-container", 59), ("same-bay", 53)])
def test_real_moves_give_their_makespan(load, name, makespan):
    assert baselines.solve(load(listed(name))[0]).value == makespan


@pytest.mark.parametrize(
    ("name", "cause"),
    [("hhmm", "looks like a clock time"), ("midnight", "--start"), ("slots", "--slot-format")],
)
def test_a_message_says_what_is_needed(load, name, cause):
    with pytest.raises(InputError, match=cause):
        load(listed(name))


@pytest.mark.parametrize(
    ("name", "options", "named"),
    [
        ("unknown-column", {}, "'Gate In'"),
        ("two-blocks", {}, "--only 'Block=A3'"),
        ("two-blocks", {"keep": "Block"}, "--only 'Block=A3'"),
    ],
)
def test_a_notice_names_the_column(load, name, options, named):
    assert named in load(listed(name), **options)[1][0]
