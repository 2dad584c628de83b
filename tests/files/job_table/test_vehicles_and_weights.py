import pytest

from asc_env import InputError, InputWarning, Instance, Job, load_instance, save_instance

LIST = "from,to,release,{}\n5,land,08:00,{}\nsea,7,08:01,{}\n"


@pytest.mark.parametrize("heading", ["Collect", "Truck arrival", "Pickup time"])
def test_collect_is_on_the_lists_clock_and_a_guessed_heading_is_pointed_out(load, heading):
    instance, notices = load(LIST.format(heading, "08:30", "-"))
    assert [job.collect for job in instance.jobs] == [1800, None]
    assert ["--column collect= to" in n for n in notices] == [True] * (heading != "Collect")


@pytest.mark.parametrize(
    ("cells", "collect", "notice"),
    [
        (("08:30", "08:40"), 1800, "is not used: the move ends in the stack"),
        (("07:50", ""), 0, "is before time 0"),
        (("08:30-09:00", ""), 1800, "its opening counts"),
        (("TBA", ""), None, "'TBA' is no time"),
    ],
)
def test_a_collect_that_is_not_used_as_it_stands_is_pointed_out(load, cells, collect, notice):
    instance, [said] = load(LIST.format("Truck", *cells), column={"collect": "Truck"})
    assert [(job.collect, job.due) for job in instance.jobs] == [(collect, None), (None, None)]
    assert notice in said


@pytest.mark.parametrize(
    "text",
    [
        LIST.format("Collect", "Y", "N"),
        LIST.format("Truck arrival", "08:30", "late"),
        LIST.format("Truck arrival", "2026-03-02 08:30", ""),
        LIST.format("Truck arrival,Pickup time", "08:30,08:40", ","),
        LIST.format("Collect", "0", "0"),
        LIST.format("Weight", "24000", "3"),
        "from,to,Pickup time\n5,land,45\n",
        "from,to,Truck arrival\n5,land,08:30\n",
    ],
)
def test_a_column_that_may_mean_something_else_is_left_alone(read, text):
    jobs, [notice] = read(text)
    assert {(job.collect, job.weight) for job in jobs} == {(None, 1)}
    assert "not used: " in notice


def test_weights_come_from_a_rows_own_cell_and_then_from_the_greatest_rule(read):
    text = "from,to,Kind,Line,Prio\n5,0,LOAD,X,\n6,0,load,Y,\n7,0,LOAD,Y,2\n0,8,DSCH,Y,-\n"
    rules = {"Kind": {"LOAD": 5, "RECV": 9}, "Line": {"X": 3}}
    jobs, notices = read(text, weight=rules, column={"weight": "Prio"}, objective="flow_time")
    assert [job.weight for job in jobs] == [5, 5, 2, 1]
    assert notices == [
        "--weight: no row has 'RECV' under 'Kind'",
        "row 2 gets the weights 3 and 5 from --weight, and the greatest counts",
        "row 4 has a weight of its own, which beats --weight",
    ]
    assert "the makespan ignores weights" in read(text, weight=rules)[1][-1]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Weight", "24000"), ("Weight", "24.5"), ("Weight", "24.000"), ("Weight (t)", "24")],
)
def test_a_mass_that_is_asked_for_as_the_weight_is_refused(read, heading, cell):
    with pytest.raises(InputError, match=r"column C \(weight\).*kilograms.*--weight Kind=LOAD:5"):
        read(f"from,to,{heading}\n0,5,{cell}\n", column={"weight": heading})


@pytest.mark.filterwarnings("error::asc_env.InputWarning")
@pytest.mark.parametrize("collect", [0, 1, 1405, 40.125])
def test_a_saved_table_keeps_collect_and_weights(table, collect):
    jobs = [Job(5, 0, collect=collect, weight=1000), Job(0, 6, 30), Job(7, 40, weight=2)]
    save_instance(instance := Instance(jobs), table)
    assert load_instance(table).jobs == instance.jobs
    with pytest.warns(InputWarning, match="not the outages"):
        save_instance(Instance(jobs, outages=[{"crane": "sea", "start": 0, "end": 9}]), table)
