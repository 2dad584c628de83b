"""A data sheet's figures and typed outages, from keywords and block files."""

import json

import pytest

from asc_env import InputError, InputWarning, Instance, Job, load_instance, save_instance
from asc_env.files.instances import read_instance_file

pytestmark = pytest.mark.filterwarnings("error::asc_env.InputWarning")
SHEET = {"metres_per_bay": 6.5, "metres_per_minute": 200, "acceleration": 0.25}


@pytest.fixture
def read(tmp_path):
    def read(release="0", stored=None, **options):
        (tmp_path / "jobs.csv").write_text(f"from,to,release\n0,5,{release}\n")
        (tmp_path / "a.json").write_text(json.dumps(stored or {}))
        return read_instance_file(tmp_path / "jobs.csv", block_file=tmp_path / "a.json", **options)

    return read


def test_a_data_sheet_is_converted_and_shown(read):
    instance, understood = read(**SHEET, safety_metres=27, length_metres=265)
    block = instance.block
    assert (block.seconds_per_bay, block.acceleration_seconds) == (1.95, 13.333)
    assert (block.safety_bays, block.bays) == (5, 40)
    assert "block: 0.25 m/s² at 200 m/min gives acceleration_seconds 13.333" in understood


@pytest.mark.parametrize(
    ("stored", "options", "times"),
    [
        (SHEET, {"metres_per_minute": 120}, (3.25, 8)),
        (SHEET, {"seconds_per_bay": 2.6}, (2.6, 10)),
        (SHEET, {"acceleration_seconds": 4}, (1.95, 4)),
        ({"seconds_per_bay": 3, "acceleration_seconds": 4}, SHEET, (1.95, 13.333)),
        (SHEET | {"acceleration_seconds": 13.3}, {}, (1.95, 13.3)),
    ],
)
def test_a_keyword_replaces_the_stored_figure_in_either_unit(read, stored, options, times):
    block = read(stored={"block": stored}, **options).instance.block
    assert (block.seconds_per_bay, block.acceleration_seconds) == times


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (SHEET | {"seconds_per_bay": 1.5}, "is 1.5, but metres_per_minute makes it 1.95"),
        ({"metres_per_bay": 6.5, "length_metres": 260, "bays": 39}, "--bays and --length-metres"),
        ({"metres_per_minute": 200}, "give --metres-per-bay"),
        ({"acceleration": 0.25}, "give --metres-per-minute"),
        (SHEET | {"acceleration": 13.3}, r"acceleration \(in m/s²\) must be between"),
        ({"outage": "land"}, "--outage takes"),
        ({"outage": "land=1:00-2:00 PM"}, "--outage takes"),
        ({"outage": "lnad=1-2"}, "did you mean 'land'"),
        ({"outage": "land=11:00-12:00"}, "no clock times"),
        ({"outage": "land=20-10"}, "must end after it begins"),
        ({"outage": ["land=10-30", "land=20-40"]}, "overlaps"),
    ],
)
def test_what_contradicts_itself_or_lacks_a_part_is_refused(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(**options)


@pytest.mark.parametrize(
    ("release", "span", "seconds"),
    [
        ("0", "3600-7200", (3600, 7200)),
        ("06:00", "11:00-12:00", (18_000, 21_600)),
        ("06:03", "06:00 to 07:00", (0, 3420)),
        ("22:00", "23:30-00:30", (5400, 9000)),
        ("22:00", "01:00-02:00", (10_800, 14_400)),
        ("22:00", "23:00-24:00", (3600, 7200)),
        ("2026-03-02 22:00", "2026-03-02 23:30-00:30", (5400, 9000)),
        ("2026-03-02 22:00", "14.03.2026 11:00-12:00", (997_200, 1_000_800)),
        ("2026-03-02 22:00", "2026-03-03 11:00-2026-03-03 12:00", (46_800, 50_400)),
    ],
)
def test_an_outage_lies_on_the_lists_timeline(read, release, span, seconds):
    assert read(release, outage=f"land={span}").instance.outages == (("land", *seconds),)


@pytest.mark.parametrize(
    ("span", "notice"),
    [("04:00-05:00", "over by time 0"), ("11-12", "read as seconds"), ("12:00-11:00", "23 hours")],
)
def test_an_outage_that_may_be_a_slip_is_pointed_out(read, span, notice):
    with pytest.warns(InputWarning, match=notice):
        read("06:00", outage=f"land={span}")


def test_outages_add_to_the_stored_ones_replace_them_or_lift_them(read):
    stored = {"outage": ["land=10-20", "sea=30-40"]}
    assert len(read(stored=stored, outage=["land=50-60", "sea=30-40"]).instance.outages) == 3
    assert read(stored=stored, outage="land=none").instance.outages == (("sea", 30, 40),)
    with pytest.warns(InputWarning, match="land's outage from 10 to 20 s is replaced"):
        assert read(stored=stored, outage="land=15-25").instance.outages[0] == ("land", 15, 25)


def test_a_json_instance_keeps_its_outages_under_overrides(tmp_path):
    outages = [{"crane": "sea", "start": 10, "end": 20}]
    save_instance(Instance([Job(0, 5)], start="06:00", outages=outages), tmp_path / "a.json")
    instance = load_instance(tmp_path / "a.json", handshake_bay=9, outage="land=7:00-8:00", **SHEET)
    assert instance.outages == (("sea", 10, 20), ("land", 3600, 7200))
    assert (instance.block.handshake_bay, instance.block.seconds_per_bay) == (9, 1.95)
