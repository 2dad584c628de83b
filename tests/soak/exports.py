"""A case as a planner's system would export it, and yards whose stacks must be respected."""

import csv
import dataclasses
import json
import random
import tempfile
import warnings
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from yards import assert_long_ones_hold, assert_stacks_hold, long_yard_list, yard_list

import asc_env
import baselines

ZERO = datetime(2026, 3, 29, 0, 58, tzinfo=UTC)  # two minutes before Berlin's clocks go forward
SPELLINGS = [
    lambda moment: moment.isoformat(),
    lambda moment: round(moment.timestamp() * 1000),
    lambda moment: f"{moment.astimezone(ZoneInfo('Europe/Berlin')):%d.%m.%Y %I:%M:%S.%f %p}",
]


def read_as_export(instance, folder):
    """`instance`, written with clock times, slots and other rows, and read by a block file."""
    rows = [["id", "Block", "Lift", "Set", "In", "due", "pick_ms", "drop_minutes", "after"]]
    rows[0] += ["Out", "Kind"]
    for index, job in enumerate(instance.jobs):
        spell = SPELLINGS[index % len(SPELLINGS)]
        names = ("vessel", "gate") if index % 2 else (f"V-{index}", f"TRK {index}")
        ends = dict(zip((0, instance.block.land_end), names, strict=True))
        slots = [ends.get(bay, f"A3/{bay:03}") for bay in (job.origin, job.destination)]
        *moments, collect = [
            None if s is None else spell(ZERO + timedelta(seconds=s))
            for s in (job.release, job.due, job.collect)
        ]
        pick, drop = job.pick_seconds, job.drop_seconds
        handling = [pick and pick * 1000, drop and f"{drop / 60:.15f}"]
        rows.append([job.id, "A3", *slots, *moments, *handling, ";".join(job.after)])
        rows[-1] += [collect, f"K{job.weight}"]
        rows.append([f"other {index}", "B1", "sea", "B1/999", "never read"])
        rows.append([f"done {index}", "A3", "sea", "A3/999", "Done"])
    rows += [["open", "A3", "V-0", "TBA"], ["truck", "A3", "TRK 0"], ["Total: many"]]
    write_table(folder / "export.csv", rows)
    stored = {
        "block": instance.block.to_dict(),
        "column": {
            "origin": "Lift",
            "destination": "Set",
            "release": "In",
            "pick_seconds": "pick_ms",
            "drop_seconds": "drop_minutes",
            "collect": "Out",
        },
        "weight": {"Kind": {f"K{job.weight}": job.weight for job in instance.jobs}},
        "only": {"Block": "A3"},
        "except": {"In": "Done"},
        "skip_incomplete": True,
        "sea": ["V-*"],
        "land": ["TRK *"],
        "slot_format": "{block}/{bay}",
        "time_zone": "Europe/Berlin",
        "date_order": "dmy",
    }
    (folder / "block.json").write_text(json.dumps(stored))
    with warnings.catch_warnings(record=True, action="always") as caught:
        read = asc_env.load_instance(
            folder / "export.csv",
            objective="flow_time",
            block_file=folder / "block.json",
            start=ZERO,
        )
    [notice] = caught
    assert "--skip-incomplete leaves out 2 rows" in str(notice.message), notice.message
    return read


def write_table(path, rows):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(rows)


def read_booked_windows(case):
    """The case's moves in windows of a day and a night, which only a flag makes plain.

    Times of day need `day_start`. With dates, a window that closes on the hour looks like a time
    with its zone, unless the `time_unit` says otherwise.
    """
    rng, block = random.Random(case.number), case.instance.block
    begins = datetime(2026, 12, 31, rng.randrange(24), rng.choice([0, 30]))
    has_dates, has_start = rng.random() < 0.5, rng.random() < 0.5
    spelling = "%Y-%m-%d %H:%M" if has_dates else "%H:%M"

    def any_moment():
        return begins + timedelta(minutes=rng.randrange(24 * 60))

    def any_window():
        opens = any_moment()
        return opens, opens.replace(minute=0) + timedelta(hours=rng.randint(1, 3))

    def spelt(window):
        return f"{window[0]:{spelling}}-{window[1]:%H:%M}"

    jobs = case.instance.jobs[: rng.choice([2, 30])]
    windows = [any_window() for _ in jobs]
    if has_dates and rng.random() < 0.5:  # each closes at an hour by which America is behind
        closes = datetime(2027, 1, 2, rng.randint(5, 8))
        windows = [(closes - timedelta(minutes=rng.randint(1, 240)), closes) for _ in jobs]
    zero = begins if has_start else min(opens for opens, _ in windows)
    rows, expected = [["id", "origin", "destination", "release", "collect", "priority_weight"]], []
    for job, window in zip(jobs, windows, strict=True):
        comes = None if job.collect is None else max(zero, any_moment())
        ends, collect = (job.origin, job.destination), comes and f"{comes:{spelling}}"
        rows.append([job.id, *ends, spelt(window), collect, job.weight])
        release, due, collect = (t and (t - zero).total_seconds() for t in (*window, comes))
        expected.append(
            asc_env.Job(*ends, release, due, job.id, collect=collect, weight=job.weight)
        )
    flags = {"time_unit": "window"} if has_dates else {"day_start": f"{begins:%H:%M}"}
    flags |= {"start": f"{begins:{spelling}}"} if has_start else {}
    pause = zero + timedelta(hours=2), zero + timedelta(hours=3)
    with tempfile.TemporaryDirectory() as folder:
        write_table(path := Path(folder, "windows.csv"), rows)
        with warnings.catch_warnings(action="ignore", category=asc_env.InputWarning):  # of days
            read = asc_env.load_instance(
                path, outage=f"land={spelt(pause)}", **flags, **block.to_dict()
            )
    assert [dataclasses.replace(job, notes=()) for job in read.jobs] == expected, (flags, rows)
    assert read.outages == (("land", 7_200, 10_800),), (flags, spelt(pause), rows)


def work_a_yard(case):
    text, stacks = yard_list(case.number, shuffled=case.number % 2 == 1)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "yard.csv")).write_text(text)
        relay = "flexible" if case.levels["relay"] == "flexible" else "fixed"
        instance = asc_env.load_instance(
            path, slot_format="{bay}-{row}-{tier}", keep="container", relay=relay
        )
    finishes = baselines.solve(instance, "random", seed=case.number).schedule.finishes
    assert_stacks_hold(stacks, sorted(instance.jobs, key=lambda job: finishes[job.id]))
    work_a_yard_with_long_containers(case)


def work_a_yard_with_long_containers(case):
    text, stacks = long_yard_list(case.number)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "yard.csv")).write_text(text)
        instance = asc_env.load_instance(path, odd_even_bays=True, tier_seconds=2, keep="container")
    for job in instance.jobs:
        slot = dict(job.notes)["from slot"]
        assert job.pick_seconds == (3 + 2 * (5 - int(slot[-1])) if slot else None)
    finishes = baselines.solve(instance, "random", seed=case.number).schedule.finishes
    assert_long_ones_hold(stacks, sorted(instance.jobs, key=lambda job: finishes[job.id]))
