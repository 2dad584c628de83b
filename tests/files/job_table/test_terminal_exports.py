"""Made-up exports in the shapes of real ones, as CSV and as xlsx."""

import warnings

import pytest
from support import CASES

from asc_env import InputError, Instance, Job, load_instance, save_instance

SLOTS = {"slot_format": "{block}-{bay}-{row}-{tier}"}
A3 = {"only": {"Block": "A3"}}


def export(name):
    return (CASES.parent / "exports" / f"{name}.csv").read_text("utf-8")


def after(instance):
    return {job.id: set(job.after) for job in instance.jobs if job.after}


@pytest.mark.parametrize(
    ("name", "options", "start", "releases", "dues"),
    [
        ("backlog", {"start": "13:00"}, "13:00", [0, 0, 1_800], [0, 0, 3_000]),
        ("backlog-dated", {"start": "13:00"}, "2026-03-02 13:00", [0, 1_800], [0, 3_000]),
        ("windows", {}, "2026-03-02 08:00", [0, 3_600, 7_200], [3_600, 7_200, 10_800]),
        ("dot-times", {"time_unit": "hhmm"}, "08:15", [0, 5_400, 17_400], [900, 6_300, 18_300]),
        ("afternoon", {"time_unit": "hhmm"}, "14:05", [0, 6_000, 26_700], [1_500, 6_900, 28_500]),
        ("year-first", {"date_order": "ymd"}, "2026-03-02 23:50", [0, 1_200], [None, None]),
        ("year-first-digits", {"date_order": "ymd"}, "2026-03-14 23:50", [0, 300], [1_200, 1_800]),
        ("due-zero", {}, "2026-03-02 08:00", [0, 300], [600, None]),
        ("footer", {}, "08:00", [0, 300], [None, None]),
    ],
)
def test_the_times_are_right(load, name, options, start, releases, dues):
    instance, _ = load(export(name), **options)
    assert str(instance.start) == f"{start}:00"
    assert [(job.release, job.due) for job in instance.jobs] == list(
        zip(releases, dues, strict=True)
    )


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        (
            "backlog",
            {"start": "13:00"},
            "is before time 0, 13:00:00 (and 1 more like it, in row 3)",
        ),
        ("afternoon", {}, "--time-unit hhmm"),
        ("due-zero", {}, "row 3, column E (due): '0' is no clock time"),
        ("blank-block", A3 | SLOTS, "leaves out rows 3, 4, with a slot in block 'A3'"),
        ("block-written-once", A3, "leaves out rows 3, 4, 6, where 'Block' is empty"),
        ("forty-on-twenties", SLOTS, "--odd-even-bays"),
        ("no-destination", {"skip_incomplete": True} | SLOTS, "2 rows: 3 'AAAU2', 4 'AAAU3'"),
        ("carriers", {"sea": ["V-*", "Q*"], "land": "T-*"} | SLOTS, "--sea 'Q*' is not used"),
        ("statuses", {"except_": {"Status": "Done"}}, "--except: no row has 'Done'"),
        ("statuses", {"odd_even_bays": True}, "--odd-even-bays is not used"),
        ("statuses", {"tier_seconds": 2}, "--tier-seconds is not used"),
    ],
)
def test_a_notice_says_what_may_be_wrong(load, name, options, said):
    assert said in "\n".join(load(export(name), **options)[1])


def test_times_with_a_dot_are_pointed_out(load, table):
    if table.suffix == ".csv":  # the leading zero, which a workbook loses, leaves little doubt
        with pytest.raises(InputError, match=r"looks like a clock time.*--time-unit hhmm"):
            load(export("dot-times"))
    else:
        assert "looks like a clock time" in load(export("dot-times"))[1][0]


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("two-blocks", {"only": {"block": "A3,B1"}}, "a plan is for one block"),
        ("no-destination", {}, "does not choose slots, and --skip-incomplete leaves out 2 rows"),
        ("carriers", {}, "--sea or --land"),
        ("carriers", {"skip_incomplete": True}, "leaves no jobs"),
        ("carriers", {"sea": "V*", "land": ["T*", "*MAE*"]}, "fits both --sea and --land"),
        ("blank-block", {"only": {"block": "A3,B1"}}, r"--sea 'A3\*' or --land"),
    ],
)
def test_a_refusal_names_its_cure(load, name, options, cause):
    with pytest.raises(InputError, match=cause):
        load(export(name), **SLOTS, **options)


@pytest.mark.parametrize(
    ("name", "options", "moves"),
    [
        ("statuses", {"except_": {"Status": "Completed,Cancelled"}}, "AAAU2 0 12, AAAU4 25 40"),
        ("carriers", {"sea": "v-*", "land": "T-*"} | SLOTS, "AAAU1 0 10, AAAU2 12 40"),
        ("no-destination", {"skip_incomplete": True} | SLOTS, "AAAU1 0 10"),
        ("blank-block", {"only": {"Container": "AAAU2"}, "land": "B1-*"} | SLOTS, "AAAU2 40 12"),
    ],
)
def test_the_moves_are_right(load, name, options, moves):
    jobs = load(export(name), **options)[0].jobs
    assert ", ".join(f"{job.id} {job.origin} {job.destination}" for job in jobs) == moves


def test_a_pattern_wins_over_a_known_word(load):
    instance, notices = load(
        "Van,Naar\nVessel,GATE\nship,truck\n5,truck", sea="gate", land="vessel"
    )
    assert [(job.origin, job.destination) for job in instance.jobs] == [(40, 0), (0, 40), (5, 40)]
    assert notices == []


@pytest.mark.parametrize("label", ["Summe", "Totaal: 2", "合计2箱", "A3 Subtotal", "Zwischensumme"])
def test_totals_are_skipped_wherever_they_stand(load, label):
    text = f"id,from,to\na,sea,5\nb,2,6\n{label},2,11\nTotal Energies,3,4\n{label}\n,{label},3"
    instance, notices = load(text)
    assert ([job.id for job in instance.jobs], notices) == (["a", "b", "Total Energies"], [])


@pytest.mark.parametrize("label", ["Summe", "Totaal", "Gesamt:", "Zwischensumme", "Total"])
def test_a_total_that_counts_is_skipped_and_any_other_is_no_job(load, label):
    text = f"id,from,to\na,sea,10\nb,12,land\n{label},2,2"
    assert [job.id for job in load(text)[0].jobs] == ["a", "b"]
    with pytest.raises(InputError, match="delete it if it is a total"):
        load(text.replace("2,2", "3,4"))


def test_a_job_that_is_named_like_a_total_is_saved_and_read_back(table):
    save_instance(instance := Instance([Job(0, 5), Job(0, 6), Job(2, 2, id="Summe")]), table)
    assert load_instance(table).jobs == instance.jobs


def test_a_row_with_no_slot_is_incomplete_in_every_block(load):
    text = "id,from,to\na,sea,A3-10-1-1\nb,land,\nc,sea,B1-10-1-1"
    instance, [notice] = load(text, only={"block": "A3"}, skip_incomplete=True, **SLOTS)
    assert (len(instance.jobs), notice.endswith("leaves out 1 row: 3 'b'")) == (1, True)


def test_a_pattern_that_fits_slots_is_named(load):
    with pytest.raises(InputError, match=r"row 2.*'A3-10-1-1' fits --sea 'A\*'"):
        load("from,to\nANNA,A3-10-1-1", sea="A*", **SLOTS)
    notice = load("from,to\nA3-10-1-1,land", sea="A*", **SLOTS)[1][-1]
    assert notice.startswith("--sea 'A*' also fits slots such as 'A3-10-1-1'")
    assert load("from,to\nB1-10-1-1,A3-10-1-1", sea="B1*", **SLOTS)[1] == []


def test_a_long_container_stands_on_both_neighbours(load):
    instance, _ = load(export("forty-on-twenties"), odd_even_bays=True, **SLOTS)
    assert after(instance) == {"LOW20A": {"TOP40"}, "LOW20B": {"TOP40"}}


def test_a_long_container_is_stored_once_both_neighbours_are_there(load):
    text = "id,from,to\ntop,sea,A-6-1-2\na,sea,A-5-1-1\nb,sea,A-7-1-1\nold,A-6-1-1,sea"
    instance, notices = load(text, odd_even_bays=True, **SLOTS)
    assert (after(instance), notices) == ({"top": {"a", "b"}, "a": {"old"}, "b": {"old"}}, [])


def test_rows_and_tiers_may_have_columns_of_their_own(load):
    assert after(load(export("row-and-tier-columns"))[0]) == {"LOW": {"TOP"}}
    text = "id,From,From Row,From Tier,To,To Row,To Tier\nlow,5,1,1,ship,9,82\ntop,5,01,2,6,1,1"
    instance, notices = load(text)
    assert (after(instance), notices) == ({"low": {"top"}}, [])
    assert dict(instance.jobs[1].notes) == {"from slot": "5-01-2", "to slot": "6-1-1"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Row,from,to\n1,0,5", "'Row' (no column gives the tiers)"),
        ("Tier,from,to\nGold,0,5", "'Tier' (it holds no tiers)"),
        ("Row,Tier,from,to\n1,1,0,5\n1,1,6,7", "no tier is known for an end in row 3"),
        ("Row,Tier,from,to\n1,1,5,0\n,2,5,0", "no row is known for an end in row 3"),
        ("Row,Tier,from,to\n1,1,5,0\n2,2,5,0", "'Row' (it counts the lines: give --column"),
    ],
)
def test_rows_and_tiers_that_give_no_slot_are_pointed_out(load, text, said):
    assert said in "\n".join(load(text)[1])


def test_a_chosen_column_holds_rows_even_if_it_counts(load):
    instance, notices = load("Row,Tier,from,to\n1,1,5,0\n2,2,5,0", column={"row": "Row"})
    assert (after(instance), notices) == ({}, [])


@pytest.mark.parametrize("headings", ["Row,Tier", "From Row,From Tier"])
@pytest.mark.parametrize(("cells", "said"), [("1,2", "the tier '2'"), ("7,1", "the row '7'")])
def test_columns_that_contradict_a_slot_are_pointed_out(load, headings, cells, said):
    text = f"id,from,to,{headings}\nlow,A3-12-01-1,land,{cells}\ntop,A3-12-01-2,land,1,2"
    instance, [notice] = load(text, **SLOTS)
    assert after(instance) == {"low": {"top"}}
    assert notice.startswith(f"row 2 gives 'A3-12-01-1' {said}, but")


def test_a_lower_tier_takes_longer(load):
    text = "from,to,drop_seconds\nA-5-1-1,A-6-1-5,\nsea,A-7-1-2,\nA-8-1-6,A-9-1-1,4"
    instance, [notice] = load(text, tier_seconds=2, **SLOTS)
    handling = [(job.pick_seconds, job.drop_seconds) for job in instance.jobs]
    assert (handling, "tiers 5 to 6" in notice) == ([(11, 3), (None, 9), (3, 4)], True)


def test_whole_numbers_may_be_written_with_a_point(load):
    text = "id,from,to,row,tier,shift\nlow,5,0,1.0,1.0,2.0\ntop,5,0,1,2.0,2\nother,5,0,1,3,1.0"
    assert after(load(text, only={"shift": 2})[0]) == {"low": {"top"}}


def test_a_saved_table_leaves_no_doubt_that_it_holds_seconds(table):
    save_instance(instance := Instance([Job(0, 5, 1405, 1430)]), table)
    with warnings.catch_warnings(action="error"):
        assert load_instance(table).jobs == instance.jobs
