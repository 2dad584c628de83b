"""What the commands say of real cranes and vehicles."""

from pathlib import Path

import pytest

# sea takes a from 0 to 16 s, and is back for b's pick from 26 to 29 s. land has c at the landside
# at 23 s, where it waits for the truck until 100 s.
LIST = "id,from,to,release,collect\na,sea,10,0,\nb,sea,5,1,\nc,30,land,0,100\n"


@pytest.fixture(autouse=True)
def jobs(asc):
    Path("jobs.csv").write_text(LIST)


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_summary_says_who_waits(asc):
    code, out, err = asc("solve jobs.csv --method fifo --objective vehicle_wait")
    assert (code, err) == (0, "")
    assert "mean vehicle wait 0:00:11 (11.333 s), " in out  # of 3, 28 and 3 s
    assert {
        "makespan 0:01:43",
        "104.9 moves an hour",
        "sea 2 0:00:16 0:00:27 0:00:28",
        "land 1 0:00:03 0:00:03 0:00:03",
        "longest at the seaside: the vehicle that brings b, from 1 s",
        "longest at the landside: the vehicle that collects c, from 100 s",
        "land 1 25% 0:00:00 0:00:00 0:00:00 0:01:17 –",
    } <= set(lines(out))
    assert ("vehicle wait modes" in " ".join(out.split()), "do not shape" in out) == (True, False)


def test_a_crane_that_holds_a_container_for_long_is_named(asc):
    assert "holds" not in asc("solve jobs.csv --method fifo")[1]
    Path("jobs.csv").write_text(LIST.replace("100", "3623"))
    assert "land holds c for 1:00:00 until" in asc("solve jobs.csv --method fifo")[1]


def test_vehicles_are_shown_only_where_the_instance_is_about_them(asc):
    assert "these waits do not shape this plan" in asc("solve jobs.csv --method fifo")[1]
    assert "vehicle" not in asc("solve one-way.json --method fifo")[1]
    assert "outage wait" in asc("solve one-way.json --method fifo --outage sea=0-9")[1]


@pytest.mark.parametrize(
    ("line", "notice"),
    [
        ("solve real/vessel-first.json --objective makespan", "the makespan ignores weights"),
        ("sweep real/vessel-first.json --objective makespan", "the makespan ignores weights"),
        ("solve jobs.csv --weight id=a:5", "the makespan ignores weights"),
        ("solve real/vessel-first.json", None),
        ("solve jobs.csv --buffer-places 1,1", None),
        (
            "solve jobs.csv --buffer-places 1,1 --only id=a --column collect=collect",
            "places at the landside are not used",
        ),
        (
            "solve jobs.csv --buffer-places 1,1 --only id=c --time-unit s",
            "places at the seaside are not used",
        ),
        ("solve inside.csv --objective vehicle_wait", "no vehicle can wait"),
    ],
)
def test_what_has_no_effect_gets_one_notice(asc, line, notice):
    Path("inside.csv").write_text("from,to\n3,5\n")
    code, _, err = asc(f"{line} --method fifo")
    assert (code, [notice in line for line in err.splitlines()]) == (0, [True] * bool(notice))


def test_every_command_takes_format_3(asc):
    problem = "jobs.csv --objective vehicle_wait --acceleration-seconds 4 --outage sea=200-300"
    assert asc(f"solve {problem} --method fifo --json p.json")[::2] == (0, "")
    for line, said in {
        "check p.json": "is valid: 3 jobs, mean vehicle wait ",
        "plot p.json p.svg": "",
        "simulate p.json --handling-noise 0.3 --runs 3": "mean vehicle wait (s)",
        "sweep p.json --method fifo": ": mean vehicle wait ",
        "evaluate p.json --methods fifo,timely --csv rows.csv": "Mean vehicle wait (s)",
    }.items():
        code, out, err = asc(line)
        assert (code, err, said in out) == (0, "", True), line
