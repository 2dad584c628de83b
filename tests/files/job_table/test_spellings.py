"""One list, written in every supported way, gives the same jobs."""

import csv
import io
import random
from datetime import UTC, datetime, timedelta

import pytest

SLOTS = "{block}-{bay}-{row}-{tier}"
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
DUTCH = "jan feb mrt apr mei jun jul aug sep okt nov dec"


def named(months, form):
    return lambda at: f"{at:{form}}".replace("@", months.split()[at.month - 1])


# How a moment is written, as a format or a function, and the keywords that it needs.
TIMES = [
    *((form, {}) for form in ("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%Y-%m-%d %H:%M -0500")),
    *((form, {}) for form in ("%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y年%m月%d日 %H时%M分")),
    *((form, {}) for form in ("%d-%b-%Y %H:%M", "%a, %B %d, %Y %I:%M %p", "%d%b%y %H%M")),
    *((form, {"date_order": "dmy"}) for form in ("%d/%m/%y %Hh%M", "%d.%m.%Y %H.%M Uhr")),
    ("%m/%d/%Y %I:%M:%S %p", {"date_order": "mdy"}),
    *((form, {"date_order": "ymd"}) for form in ("%y-%m-%d %H%M", "%y-%b-%d %H:%M")),
    (named(GERMAN, "%d. @ %Y, %H:%M Uhr"), {}),
    (named(DUTCH, "%d @ %Y %H.%M"), {}),
    *((form, {"start": "%H:%M"}) for form in ("%H:%M", "%I:%M %p", "%H.%M Uhr", "%H点%M分")),
    *((form, {"start": "%H:%M", "time_unit": "hhmm"}) for form in ("%H%M", "%H.%M", "%H%M%S")),
    ("%H.%M.%S", {"start": "%H:%M", "time_unit": "hhmm"}),
    ("%d %b %H:%M", {"start": "%Y-%m-%d %H:%M"}),
    (lambda at: round(at.replace(tzinfo=UTC).timestamp()), {}),
    (lambda at: round(at.replace(tzinfo=UTC).timestamp() * 1000), {}),
    (lambda at: (at - datetime(1899, 12, 30)) / timedelta(days=1), {"time_unit": "excel"}),
    ("window", {}),
]
HEADINGS = [
    "id origin destination release due",
    "Container From To ETA Cut-off",
    "Job Von Nach Arrival Deadline",
    "Unit_Nbr Van Naar Ready Latest",
    "箱号 起点 终点 到达时间 截止时间",
]
SIDES = [
    ("0", "40", {}),
    ("Sea", "LAND", {}),
    ("vessel", "truck", {}),
    ("Ship", "Gate", {}),
    ("海侧", "陆侧", {}),
    ("V-MAE 12", "T-7285", {"sea": "V-*", "land": "t-????"}),
]
STACKS = [("{}", {}), ("{}.0", {}), ("A3-{0:02}-{0}-1", {"slot_format": SLOTS})]


@pytest.mark.parametrize("index", range(len(TIMES)))
def test_every_spelling_gives_the_same_jobs(load, index):
    for seed in range(3):
        chance = random.Random(100 * index + seed)
        zero = datetime(2026, 1, 1) + timedelta(minutes=chance.randrange(364 * 24 * 60))
        form, options = TIMES[index]
        options = {"start": "%H:%M", "time_unit": "window"} if form == "window" else dict(options)
        if "start" in options:
            options["start"] = f"{zero:{options['start']}}"
        (sea, land, patterns), (stack, slots) = SIDES[(index + seed) % 6], STACKS[seed]
        rows, jobs = [[*chance.choice(HEADINGS).split(), "Status"]], []
        for number, bay in enumerate(chance.sample(range(1, 40), 6)):
            move = [(0, bay), (bay, 40), (bay, 0), (40, bay)][number % 4]
            release = chance.randrange(400) if number else 0
            minutes = release, release + chance.randrange(1, 200)
            moments = [zero + timedelta(minutes=count) for count in minutes]
            if form == "window":
                times = [f"{moments[0]:%Y-%m-%d %H:%M}-{moments[1]:%H:%M}", ""]
            else:
                times = [form(at) if callable(form) else f"{at:{form}}" for at in moments]
            ends = [{0: sea, 40: land}.get(end, stack.format(end)) for end in move]
            rows.append([f"BOX{number}", *ends, *times, "Planned"])
            jobs.append((f"BOX{number}", *move, *(60 * count for count in minutes)))
        rows += [["OLD", sea, land, "", "", "Done"], ["NEW", sea, "TBA"], ["Total: 8"]]
        csv.writer(text := io.StringIO(), delimiter=chance.choice(",;")).writerows(rows)
        options |= patterns | slots | {"except_": {"Status": "done"}, "skip_incomplete": True}
        instance, _ = load(text.getvalue(), **options)
        read = [(j.id, j.origin, j.destination, j.release, j.due) for j in instance.jobs]
        assert (read, f"{instance.start:%H:%M}") == (jobs, f"{zero:%H:%M}"), text.getvalue()
