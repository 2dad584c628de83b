import re
from datetime import datetime, time
from zoneinfo import ZoneInfo

import pytest

from asc_env import InputError

BERLIN = {"time_zone": "Europe/Berlin"}


def table_of(releases, dues=(), headings="release,due"):
    dues = [*dues, *[""] * len(releases)]
    rows = (f'0,5,"{release}","{due}"' for release, due in zip(releases, dues, strict=False))
    return "\n".join([f"from,to,{headings}", *rows])


SPELLINGS = {
    "2026-03-14 23:58:00": """
        2026-03-14T23:58 | 2026/3/14 23:58 | 14/03/2026 23:58 | 3/14/2026 11:58 PM
        3/14/26 11:58:00 p.m. | 14.03.2026, 23:58 | 14-Mar-26 23:58 | 14 March 2026 23:58
        Sat, Mar 14, 2026 11:58pm | 14-MAR-26 11.58.00.000000 PM | 14MAR2026 23:58 | 202603142358
        20260314235800 | 20260314T235800 | 20260314 2358 | 2026-03-14 23:58:00,000
        2026年3月14日 23:58 | 2026年03月14日23时58分00秒 | 2026年3月14日 星期六 下午11点58分
        2026/3/14 下午 11:58:00 | 2026年3月14日 晚上11:58 | Sat 14/03/2026 23h58
        23:58 14/03/2026 | March 14th, 2026 at 11:58 PM | Sat Mar 14 23:58:00 2026
        14. März 2026 um 23:58 Uhr | Sa, 14.03.2026 23.58 Uhr | 14-Mrz-26 2358 | 14.03.2026 23.58
        za 14 mrt. 2026 23:58 | zaterdag 14 maart 2026 om 23.58 uur | 14/03/2026 235800""",
    "2026-03-14 23:58:00+00:00": """
        2026-03-14T23:58:00Z | 2026-03-14 23:58 UTC | 2026-03-14 23:58:00+00 | 1773532680
        1773532680000 | 1773532680000000 | 20260314T235800Z | Sat, 14 Mar 2026 23:58:00 GMT""",
    "2026-03-14 23:58:00+08:00": """
        2026-03-14T23:58:00.000+08:00 | 2026-03-14 23:58:00 +0800 | 2026-03-14 23:58 UTC+8
        2026-03-14 23:58 GMT+08:00 | 2026-03-14 23:58 Asia/Shanghai
        2026-03-14T23:58+08:00[Asia/Shanghai] | 2026-03-14 23:58:00 +0800 CST""",
    "2026-03-14 23:58:00-03:30": "2026-03-14T23:58:00-03:30",
    "2026-03-15 00:00:00": "2026-03-14 24:00 | 15 Mar 2026 12:00 AM",
    "00:05:00": "0:05 | 12:05 AM | 上午12:05 | 凌晨0点5分",
    "12:30:00": "12:30:00 | 12:30 pm | 中午12点半 | 下午12:30",
    "20:00:00": "8 PM | 20 Uhr | 20:00 Uhr | 20点 | 晚上8点 | 20\uff1a00",
}


@pytest.mark.parametrize("start", SPELLINGS)
def test_a_moment_is_read_as_people_write_it(load, start):
    for text in SPELLINGS[start].strip().replace("\n", "|").split("|"):
        instance, notices = load(table_of([text.strip()]))
        assert (str(instance.start), notices) == (start, []), text


@pytest.mark.parametrize(
    ("releases", "options", "seconds", "start"),
    [
        (["03/04/2026 8:00", "04/04/2026 8:00"], {"date_order": "dmy"}, [0, 86_400], "04-03"),
        (["03/04/2026 8:00", "03/05/2026 8:00"], {"date_order": "mdy"}, [0, 86_400], "03-04"),
        (["12/04/2026 8:00", "13/04/2026 8:00"], {}, [0, 86_400], "04-12"),
        (["26/03/14 8:00"], {"date_order": "ymd"}, [0], "2026-03-14"),
        (["12月31日 23:59", "1月1日 0:01"], {"start": "2026-12-31 23:58"}, [60, 180], "2026"),
        (["2026-03-29 01:59", "2026-03-29 03:01"], BERLIN, [0, 120], "01:59:00+01:00"),
        (["2026-03-29 01:59+01:00", "2026-03-29 03:01+02:00"], {}, [0, 120], "01:59:00+01:00"),
        (["2026-10-25 02:59 CEST", "2026-10-25 02:01 CET"], BERLIN, [0, 120], "02:59:00+02:00"),
        (["2026-03-14 23:58Z", "2026-03-15 01:00"], BERLIN, [0, 120], "00:58:00+01:00"),
        (["1:59", "3:01"], {"start": "2026-03-29 01:58", **BERLIN}, [60, 180], "01:58:00+01"),
        (["1773532680"], {"start": "7:57", "time_zone": "UTC+8"}, [60], "03-15 07:57:00+08"),
        (["2026-03-14 23:59+08:00"], {"start": "23:58"}, [60], "03-14 23:58:00+08"),
        (["14 okt 2026 8u30"], {}, [0], "2026-10-14 08:30"),
        (["1. Jän 2027 0:10 Uhr"], {}, [0], "2027-01-01 00:10"),
        (["14 Mar 22 - 10:00 PM"], {"date_order": "dmy"}, [0], "2022-03-14 22:00"),
        (["14 Mar 2026 - 10 Uhr"], {}, [0], "2026-03-14 10:00"),
        (["2026-03-14 19:00"], {"start": time(6)}, [46_800], "03-14 06:00"),
        (["2026-03-14 19:00"], {"start": datetime(2026, 3, 14, 18)}, [3_600], "03-14 18:00"),
        (
            ["2026-10-25 01:31Z"],
            {"start": datetime(2026, 10, 25, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Berlin"))},
            [60],
            "02:30:00+01:00",
        ),
        (["8:10", "8:00", "", "0"], {}, [600, 0, 0, 0], "08:00"),
        (["10:00", "25:10"], {}, [0, 54_600], "10:00"),
        (["90"], {"start": "8:00"}, [90], "08:00"),
        (["758", "1002"], {"time_unit": "hhmm"}, [0, 7_440], "07:58"),
        (["235800", "235930"], {"time_unit": "hhmm"}, [0, 90], "23:58"),
        (["8", "8.3", "09.05"], {"time_unit": "hhmm"}, [0, 1_800, 3_900], "08:00"),
        (["0758", "0812"], {"time_unit": "s"}, [758, 812], "None"),
        (["46095.998611", "46096"], {"time_unit": "excel"}, [0, 120], "2026-03-14 23:58"),
        (["NULL", "5"], {}, [0, 5], "None"),
    ],
)
def test_releases_count_from_time_0(load, releases, options, seconds, start):
    instance, notices = load(table_of(releases), **options)
    assert ([job.release for job in instance.jobs], notices) == (seconds, [])
    assert start in str(instance.start)


@pytest.mark.parametrize(
    ("releases", "dues", "options", "cause"),
    [
        (["03/04/2026 8:00"], [], {}, "--date-order dmy for 3 April 2026, or mdy for 4 March"),
        (["13/04/2026 8:00", "04/14/2026 8:00"], [], {}, "row 3.*order of the other dates"),
        (["13/04/2026 8:00"], [], {"date_order": "mdy"}, "not a date under --date-order mdy"),
        (["14 Mar 8:00"], [], {}, "no year.*--start"),
        (["6:00"], ["18:01"], {}, "more than 12 hours.*--start"),
        ([""], ["18:00"], {}, "no release says.*--start"),
        (["2026-03-14 08:00Z"], ["2026-03-14 17:00"], {}, r"\(due\).*no time zone.*--time-zone"),
        (["1773532680"], [], {"start": "23:58"}, "--time-zone"),
        (["2026-03-14 08:00"], [], {"start": "2026-03-14 07:00Z"}, "--time-zone"),
        (["2026-03-14 08:00 CST"], [], {}, "zone CST.*--time-zone"),
        (["2026-03-29 02:30"], [], BERLIN, "does not exist in Europe/Berlin"),
        (["2026-10-25 02:30"], [], BERLIN, r"happens twice.*\+0200 or \+0100"),
        (["2026-03-14 08:00"], ["9:00"], {}, "give all times a date, or none"),
        (["8:00"], ["30"], {}, "plain number"),
        (["1970-01-01 00:00", "2026-03-14 08:00"], [], {}, "row 3.*after time 0, 1970"),
        (["1.77353E+12"], [], {}, "lost digits"),
        (["46095.998611"], [], {}, "--time-unit excel"),
        (["2026-02-30 8:00"], [], {}, "not a date"),
        (["Mon 8:00"], [], {}, "not a date"),
        (["13:00 AM"], [], {}, "not a date"),
        (["5 min"], [], {}, "must be a number"),
        (["123:58"], [], {}, "not a date"),
        (["1 Mar 8:00"], [], {}, "no year"),
        (["Mar 2026 8:00"], [], {}, "not a date"),
        (["tbd", "2026-03-14 08:00"], [], {}, "'tbd' is not a date or a clock time: leave"),
        (["22:30-23:30", "23:30-00:30", "00:30-01:30"], [], {}, "12 hours.*--start"),
        (["May"], [], {}, "must be a number"),
        (["875"], [], {"time_unit": "hhmm"}, "such as 0758"),
        (["8.75"], [], {"time_unit": "hhmm"}, "such as 0758"),
        (["8:00"], [], {"day_start": "early"}, "--day-start takes"),
        (["26-Mar-02 8:00", "26-Mar-03 8:00"], [], {}, "after time 0.*--date-order ymd"),
        (["0"], [], {"start": "soon"}, "--start takes"),
        (["0"], [], {"start": "25:00"}, "--start takes"),
        (["0"], [], {"time_zone": "Berlin"}, "unknown time zone"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(load, releases, dues, options, cause):
    with pytest.raises(InputError, match=cause):
        load(table_of(releases, dues), **options)


@pytest.mark.parametrize("day", ["", "2026-03-14 "])
def test_times_before_time_0_count_from_it(load, day):
    table = table_of([f"{day}07:50", f"{day}08:10"], [f"{day}07:55", f"{day}08:20"])
    instance, notices = load(table, start="8:00")
    assert [(job.release, job.due) for job in instance.jobs] == [(0, 0), (600, 1_200)]
    assert dict(instance.jobs[0].notes)["overdue since"].startswith(f"{day}07:55")
    assert ["released then" in notices[0], "lateness is counted" in notices[1]] == [True, True]


def test_a_due_time_in_the_small_hours_follows_its_release(load):
    instance, [notice] = load(table_of(["7:00"], ["2:00"]), start="6:00")
    assert (instance.jobs[0].due, "on the next day" in notice) == (20 * 3_600, True)


@pytest.mark.parametrize(
    ("releases", "options", "hours", "moves"),
    [
        ("6:00 12:00 18:00 22:00 3:00", {"start": "6:00"}, [0, 6, 12, 16, 21], True),
        ("6:00 13:00 22:00 3:00", {"start": "6:00"}, [0, 7, 16, 21], True),
        ("6:01 13:30", {"start": "13:00"}, [0, 0.5], False),
        ("6:00 13:30", {"start": "13:00"}, [17, 0.5], True),
        ("23:00 25:30 1:30", {"start": "22:00"}, [1, 3.5, 3.5], True),
        ("22:30-23:30 23:30-00:30 00:30-01:30", {"start": "22:00"}, [0.5, 1.5, 2.5], True),
        ("6:00 19:00", {"start": "5:30", "day_start": "6:00"}, [0.5, 13.5], False),
        ("6:00 7:00", {"start": "20:00", "day_start": "0:00"}, [0, 0], False),
        ("22:00 1:00", {"start": "2:00", "day_start": "6:00"}, [0, 0], True),
        ("6:00 10:00 14:00 18:00 21:00", {"start": "17:00"}, [0, 0, 0, 1, 4], False),
        ("18:00 0:00 2:00", {"start": "1:00"}, [0, 0, 1], True),
        ("21:00 23:00 4:00 11:00", {"start": "22:00"}, [0, 1, 6, 13], True),
        ("6:00 13:00 22:00 3:00", {"start": "6:00", "day_start": "0:00"}, [0, 7, 16, 0], False),
        ("6:00 14:00", {"start": "13:00", "day_start": "13:00"}, [17, 1], True),
        ("23:00 1:00 14:00", {"day_start": "22:00"}, [0, 2, 15], True),
    ],
)
def test_a_job_changes_its_day_only_with_a_notice(load, releases, options, hours, moves):
    instance, notices = load(table_of(releases.split()), **options)
    assert [job.release / 3_600 for job in instance.jobs] == hours
    assert any("is taken to be on the" in notice for notice in notices) == moves
    assert ("--day-start" in "".join(notices)) == ("day_start" not in options)


@pytest.mark.parametrize(
    ("releases", "dues", "options", "hours", "said"),
    [
        ("23:00 25:30 1:30", "", {}, [21.5, 24, 0], "taken on one day: if not.*--start"),
        ("5:00 23:00 24:00 25:30", "", {"start": "5:00"}, [0, 18, 19, 20.5], "lie ahead"),
        ("1:00 7:00 13:00 19:00", "", {"start": "0:00"}, [1, 7, 13, 19], "row 5.*lie ahead"),
        ("1:00 23:00 2:00 3:00", "", {"start": "22:00"}, [3, 1, 4, 5], "row 2.*in rows 4, 5"),
        (
            "21:30",
            "22:30",
            {"start": "22:00", "day_start": "22:00"},
            [23.5],
            r"\(due\).*before its job's release",
        ),
    ],
)
def test_a_doubt_about_a_day_is_named(load, releases, dues, options, hours, said):
    instance, notices = load(table_of(releases.split(), dues.split()), **options)
    assert [job.release / 3_600 for job in instance.jobs] == hours
    assert re.search(said, "\n".join(notices))


@pytest.mark.parametrize("options", [{}, {"start": "13:00"}])
def test_the_same_time_0_gives_the_same_due_times(load, options):
    instance, notices = load(table_of(["13:00", "13:10"], ["8:00", "9:30"]), **options)
    assert [job.due / 3_600 for job in instance.jobs] == [19, 0]
    assert "'8:00' is taken to be on the next day" in notices[0].replace("08:00:00", "8:00")


@pytest.mark.parametrize(
    ("window", "opens", "hours"),
    [
        ("1:00-2:00 PM", "13:00", 1),
        ("2026-03-14 1:00-2:00 PM", "13:00", 1),
        ("11:00-1:00 PM", "11:00", 2),
        ("11:00-1:00 AM", "23:00", 2),
        ("1:00 PM-2:00", "13:00", 1),
        ("6 AM to 7 PM", "06:00", 13),
        ("10-11 Uhr", "10:00", 1),
        ("14.03.2026 9:30 bis 11 Uhr", "09:30", 1.5),
        ("00:00-23:30", "00:00", 23.5),
    ],
)
def test_a_window_keeps_its_length(load, window, opens, hours):
    instance, notices = load(table_of([window]))
    assert (f"{instance.start:%H:%M}", instance.jobs[0].due / 3_600, notices) == (opens, hours, [])


def test_times_of_day_in_another_zone_are_converted_or_refused(load):
    table = table_of(["23:30", "0:30"], headings="ETA (UTC),due")
    instance, _ = load(table, start="2026-03-14 07:00", time_zone="Asia/Shanghai")
    assert [job.release for job in instance.jobs] == [1_800, 5_400]
    with pytest.raises(InputError, match="has a zone but no date"):
        load(table, start="7:00", time_zone="Asia/Shanghai")


@pytest.mark.parametrize("day", ["{}.03.2026", "2026-03-{} 00:00"])
@pytest.mark.parametrize("second", [14, 15])
def test_an_unused_column_of_several_dates_is_pointed_out(load, day, second):
    text = f"from,to,Datum,release\n0,5,{day.format(14)},8:00\n0,6,{day.format(second)},8:10"
    [notice] = load(text)[1]
    assert ("several dates" in notice) == (second == 15)


@pytest.mark.parametrize(
    ("releases", "start", "zero", "is_open"),
    [
        ("02T06:10 02T14:00 02T21:00", "19:00", "03-02 19:00", True),
        ("02T06:10 02T14:00 02T21:00", "7:00", "03-02 07:00", False),
        ("02T06:00 02T18:00", "19:00", "03-02 19:00", True),
        ("02T06:00 02T07:00", "20:00", "03-01 20:00", True),
        ("02T00:01", "23:58", "03-01 23:58", True),
        ("02T23:50 03T05:00", "0:10", "03-03 00:10", False),
        ("02T06:05 03T09:00 04T05:00", "6:00", "03-02 06:00", True),
    ],
)
def test_a_start_with_no_date_falls_on_the_lists_first_day(load, releases, start, zero, is_open):
    instance, notices = load(table_of([f"2026-03-{at}" for at in releases.split()]), start=start)
    assert f"{instance.start:%m-%d %H:%M}" == zero
    assert any("give a whole date" in notice for notice in notices) == is_open


@pytest.mark.parametrize(
    ("cells", "options", "minutes", "flag"),
    [
        ("@08:00-09:00|@09:00-10:00|@23:00-00:30", {}, [(0, 60), (60, 120), (900, 990)], ""),
        ("08:00 - 08:30|8.15 bis 9.00 Uhr|0900\u20131000", {}, [(0, 30), (15, 60), (60, 120)], ""),
        ("@08:00-09:00", {}, [(0, 60)], "--time-zone=-09:00"),
        ("@08:00-09:00", {"time_zone": "-09:00"}, [(0, None)], ""),
        ("@03:00-05:00|@03:10-05:00", {}, [(0, None), (10, None)], "--time-unit window"),
        ("@03:00-05:00|@03:10-05:00", {"time_unit": "window"}, [(0, 120), (10, 120)], ""),
        ("@03:00-05:00|@14:00-05:00", {}, [(0, None), (660, None)], ""),
    ],
)
def test_a_column_holds_either_windows_or_zones(load, cells, options, minutes, flag):
    table = table_of(cells.replace("@", "2026-03-02 ").split("|"), headings="ETA,due")
    instance, notices = load(table, **options)
    assert [(job.release / 60, job.due and job.due / 60) for job in instance.jobs] == minutes
    assert [flag in notice for notice in notices] == [True] * bool(flag)


def test_a_rows_own_due_time_wins_over_its_window(load):
    instance, [notice] = load(table_of(["8:00-9:00", "8:00-9:00"], ["8:30"]))
    assert ([job.due for job in instance.jobs], "has its own" in notice) == ([1_800, 3_600], True)


def test_a_year_that_may_be_first_is_pointed_out(load):
    instance, [notice] = load(table_of(["26-Mar-02 08:00"]))
    assert (instance.start.year, "--date-order ymd for 2 March 2026" in notice) == (2002, True)


def test_a_due_time_shortly_before_its_release_is_overdue(load):
    instance, notices = load(table_of(["8:05"], ["7:30"]), start="8:00")
    assert (instance.jobs[0].due, "lateness is counted" in notices[0]) == (0, True)


def test_the_end_of_time_is_no_due_time(load):
    assert load(table_of(["2026-03-14 08:00"], ["9999-12-31 00:00"]))[0].jobs[0].due is None


@pytest.mark.parametrize(
    "releases", [["0", "1.23456"], ["8:00", "8:00:01.23456"], ["1773532680", "1773532681.23456"]]
)
def test_fine_times_are_rounded_with_a_notice(load, releases):
    instance, [notice] = load(table_of(releases))
    assert instance.jobs[1].release == 1.235
    assert notice.startswith("row 3, column C (release)")
    assert notice.endswith("is rounded to a millisecond")


@pytest.mark.parametrize(
    ("heading", "cell", "field", "seconds"),
    [
        ("ETA [h]", "1.1", "release", 3_960),
        ("release_min", "2", "release", 120),
        ("到达时间\uff08分钟\uff09", "2", "release", 120),
        ("到达时间分钟", "2", "release", 120),
        ("due/ms", "1500000000", "due", 1_500_000),
        ("pick duration (min)", "1.5", "pick_seconds", 90),
        ("drop_minutes", "0.5", "drop_seconds", 30),
        ("drop duration (mm:ss)", "01:15", "drop_seconds", 75),
        ("pick duration", "0:01:15", "pick_seconds", 75),
    ],
)
def test_a_heading_gives_the_unit(read, heading, cell, field, seconds):
    [job], notices = read(f"from,to,{heading}\n0,5,{cell}")
    assert (getattr(job, field), notices) == (seconds, [])


def test_a_chosen_heading_gives_its_unit_and_zone(load):
    column = {"release": "Gate (UTC+8)", "due": "Out UTC", "pick_seconds": "liftMinutes"}
    text = "from,to,Gate (UTC+8),Out UTC,liftMinutes\n0,5,2026-03-14 08:00,2026-03-14 00:10,2"
    instance, notices = load(text, column=column)
    assert (instance.jobs[0].due, instance.jobs[0].pick_seconds, notices) == (600, 120, [])


@pytest.mark.parametrize(
    ("text", "release"),
    [
        ("from,to,release,Cutoff\n0,5,7,2026-03-14 08:00", 7),
        ("from,to,ETA,due\n0,5,2026-03-14 08:00,90", 0),
        ("from,to,release,release_min\n0,5,7,2", 7),
        ("from,to,eta_min,eta_max\n0,5,7,9", 0),
        ("from,to,Drop H\n0,5,7", 0),
        ("from,to,pick minutes\n0,5,8:02", 0),
    ],
)
def test_a_column_that_was_passed_over_rightly_still_is(load, text, release):
    instance, [notice] = load(text)
    assert (instance.start, instance.jobs[0].release) == (None, release)
    assert "not used" in notice


def test_settings_with_nothing_to_settle_are_pointed_out(load):
    _, notices = load(table_of(["8:00"]), date_order="dmy", time_unit="min", **BERLIN)
    assert [notice.split()[0] for notice in notices] == [
        "--date-order",
        "--time-zone",
        "--time-unit",
    ]
