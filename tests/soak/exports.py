"""A case as a planner's system would export it, and yards whose stacks must be respected."""

import csv
import json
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
    for index, job in enumerate(instance.jobs):
        spell = SPELLINGS[index % len(SPELLINGS)]
        names = ("vessel", "gate") if index % 2 else (f"V-{index}", f"TRK {index}")
        ends = dict(zip((0, instance.block.land_end), names, strict=True))
        slots = [ends.get(bay, f"A3/{bay:03}") for bay in (job.origin, job.destination)]
        moments = [
            None if s is None else spell(ZERO + timedelta(seconds=s))
            for s in (job.release, job.due)
        ]
        pick, drop = job.pick_seconds, job.drop_seconds
        handling = [pick and pick * 1000, drop and f"{drop / 60:.15f}"]
        rows.append([job.id, "A3", *slots, *moments, *handling, ";".join(job.after)])
        rows.append([f"other {index}", "B1", "sea", "B1/999", "never read"])
        rows.append([f"done {index}", "A3", "sea", "A3/999", "Done"])
    rows += [["open", "A3", "V-0", "TBA"], ["truck", "A3", "TRK 0"], ["Total: many"]]
    with open(folder / "export.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)
    stored = {
        "block": instance.block.to_dict(),
        "column": {
            "origin": "Lift",
            "destination": "Set",
            "release": "In",
            "pick_seconds": "pick_ms",
            "drop_seconds": "drop_minutes",
        },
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
            folder / "export.csv", block_file=folder / "block.json", start=ZERO
        )
    [notice] = caught
    assert "--skip-incomplete leaves out 2 rows" in str(notice.message), notice.message
    return read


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
