"""A reader for the standard instances of two quay cranes on one rail.

They are by Kim and Park (2004) and by Meisel and Bierwirth (2011, set A). The GitHub repository
cdfsun/bidQCSP publishes the files and their optima, under its own licence.

Put the files for two cranes into a folder, each as `NAME.txt`. Add a table `optima.csv` with the
columns `name`, `bays` and `optimum`, and a row such as `k13,10,151` for each file. The optimum is
the makespan that the repository's exact method found. Kim and Park's tables print three times that.

A task becomes a move within its bay, whose pick takes its processing time and whose drop takes
none. A task that must end first is named in `after`. One bay must stay empty between the cranes,
which is a safety distance of 2. Nothing is handed over.
"""

import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from asc_env import Block, InputError, Instance, Job
from asc_env.errors import quote
from asc_env.files.access import naming, read_bytes
from asc_env.files.decoding import decode


class Published(NamedTuple):
    instance: Instance
    optimum: float


def read_folder(folder: Path) -> list[Published]:
    """The instances that the folder's `optima.csv` lists, by `name`, `bays` and `optimum`."""
    with naming(table := folder / "optima.csv"):
        rows = list(csv.DictReader(io.StringIO(_text_of(table))))
        try:
            listed = [(row["name"], int(row["bays"]), float(row["optimum"])) for row in rows]
        except (KeyError, TypeError, ValueError):
            raise InputError("each row needs a name, and numbers for bays and optimum") from None
    return [
        Published(read_tasks(folder / f"{name}.txt", bays), best) for name, bays, best in listed
    ]


def read_tasks(path: Path, bays: int) -> Instance:
    """Some files do not give the number of `bays`, so it comes from outside."""
    with naming(path):
        lists = _bracketed(_text_of(path))
        if len(lists) < 5 or len(lists[0]) != 7:
            raise InputError("it must start with seven sizes, and four more lists in brackets")
        (count, _, _, _, cranes, travel, margin), times, places, ready, starts, *pairs = lists
        if cranes != 2 or any(ready):
            raise InputError("it must have two cranes, both ready at time 0")
        if not count == len(times) == len(places):
            raise InputError(f"it must give a time and a bay for each of its {count} tasks")
        for pair in pairs:
            if len(pair) != 2 or not 1 <= pair[1] <= count:
                raise InputError(f"{quote(pair)} is not a pair of tasks")
        # One more bay at either end lets each crane reach all of theirs.
        block = Block(
            bays=bays + 2 * margin,
            seconds_per_bay=travel,
            safety_bays=margin + 1,
            start_bays=[bay + margin for bay in starts],
            relay="none",
        )
        jobs = []
        for task, (seconds, bay) in enumerate(zip(times, places, strict=True), 1):
            after = [str(earlier) for earlier, later in pairs if later == task]
            jobs.append(Job(bay + margin, bay + margin, 0, None, str(task), seconds, 0, after))
        return Instance(jobs, block, name=path.stem)


def _bracketed(text: str) -> list[list[int]]:
    # One published file ends in a full stop.
    if stray := re.sub(r"\[\s*\d+(?:\s*,\s*\d+)*\s*\]", "", text).strip(" \t\r\n."):
        raise InputError(f"{quote(stray)} is not a list of whole numbers in brackets")
    return [list(map(int, inside.split(","))) for inside in re.findall(r"\[(.*?)\]", text, re.S)]


def _text_of(path: Path) -> str:
    return decode(read_bytes(path), None, frozenset()).text
