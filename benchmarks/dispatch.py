"""`asc dispatch` in its own process: the time from an event's line to the end of its answer."""

import heapq
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, islice
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from benchmarks.common import Figure, seconds_of

_BLOCK = "--seconds-per-bay 1.9 --acceleration-seconds 13.3 --handling-seconds 17 --safety-bays 5"
_HANDLING, _INTERARRIVAL, _LAND_END = 17, 120, 40
_LONG_SHIFT = 100_000  # in jobs
_SAMPLE = 5_000  # in events
_COMMAND = "from asc_cli.main import main; main()"
# Waiting for the disk would make a long shift take many minutes, and says nothing about its age.
_WITHOUT_WAITING = f"import os; os.fsync = lambda _: None; {_COMMAND}"


class _ControlSystem:
    """Random jobs come for ever, and the cranes keep roughly to the times of their orders."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin
        assert process.stdout
        self._events, self._answers = process.stdin, process.stdout
        self._luck, self._ties = random.Random(0), count()
        self._coming: list[tuple[float, int, dict[str, Any]]] = []
        self._handed_over: dict[str, float] = {}
        self._next = json.loads(self._answers.readline())["next"]
        self.jobs = 0
        self._plan_job(0)

    def step(self) -> tuple[float, bool]:
        """Send one event. Returns the seconds until its answer, and whether that has an order."""
        if self._next is not None and self._next < self._coming[0][0]:
            self._plan(self._next, "advance")
        now, _, event = heapq.heappop(self._coming)
        line, started = json.dumps(event).encode() + b"\n", time.perf_counter()
        self._events.write(line)
        self._events.flush()
        answers = [json.loads(self._answers.readline())]
        while "order" in answers[-1]:
            answers.append(json.loads(self._answers.readline()))
        seconds = time.perf_counter() - started
        assert answers[-1]["type"] == "ok", answers
        self._next = answers[-1]["next"]
        if event["type"] == "add":
            self._plan_job(now)
        for order in answers:
            if order["type"] == "carry":
                self._carry(order)
        return seconds, len(answers) > 1

    def _plan(self, when: float, kind: str, **keys: Any) -> None:
        event = {"type": kind, "time": round(when, 3), **keys}
        heapq.heappush(self._coming, (event["time"], next(self._ties), event))

    def _plan_job(self, now: float) -> None:
        release = now + self._luck.expovariate(1 / _INTERARRIVAL)
        ends = [self._luck.choice([0, _LAND_END]), self._luck.randint(1, _LAND_END - 1)]
        self._luck.shuffle(ends)
        self.jobs += 1
        job = {"id": f"job-{self.jobs}", "origin": ends[0], "destination": ends[1]}
        if ends[1] in (0, _LAND_END):
            job["collect"] = round(release + self._luck.uniform(120, 600))
        self._plan(release, "add", job=job)

    def _carry(self, order: dict[str, Any]) -> None:
        start = max(order["pick"], self._handed_over.pop(order["job"], 0))
        picked = start + _HANDLING * self._luck.uniform(0.6, 1.4)
        dropped = picked + order["drop"] - order["pick"]
        if order["destination"] == _LAND_END // 2:
            self._handed_over[order["job"]] = dropped
        self._plan(picked, "picked", job=order["job"])
        self._plan(dropped, "dropped", job=order["job"])


@contextmanager
def _running(journal: Path, method: str, code: str = _COMMAND) -> Iterator[_ControlSystem]:
    objective = "flow_time" if method == "online-ppo" else "vehicle_wait"
    flags = f"{_BLOCK} --objective {objective} --handling-noise 0.25 --method {method}".split()
    command = [sys.executable, "-c", code, "dispatch", *flags, "--journal", str(journal)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield _ControlSystem(process)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for method in ("online-timely", "online-ppo", "online-replan", "online-lookahead"):
            with _running(folder / method, method) as control:
                steps = list(islice(iter(control.step, None), _SAMPLE // 2))
            median, p99 = np.percentile([1000 * s for s, ordered in steps if ordered], [50, 99])
            shown = f"median {median:.2f} ms, 99% in {p99:.2f} ms"
            yield Figure(f"decisions of {method}, with a journal", shown, "≤ 10 ms", p99 <= 10)
        yield from _long_shift(folder, "online-timely")


def _long_shift(folder: Path, method: str) -> Iterator[Figure]:
    with (
        _running(folder / "old", method, _WITHOUT_WAITING) as old,
        _running(folder / "young", method, _WITHOUT_WAITING) as young,
    ):
        while old.jobs < _LONG_SHIFT:
            old.step()
        while young.jobs < 100:
            young.step()
        turns = [(old.step()[0], young.step()[0]) for _ in range(_SAMPLE)]
    late, early = (1000 * fmean(seconds) for seconds in zip(*turns, strict=True))
    shown = f"{late:.2f} ms, against {early:.2f} ms at first"
    yield Figure(f"an event after {_LONG_SHIFT:,} jobs", shown, "≤ 1.1 times", late <= 1.1 * early)

    def restart(name: str) -> None:
        with _running(folder / name, method):
            pass

    seconds, fresh = seconds_of(lambda: restart("old")), seconds_of(lambda: restart("new"))
    megabytes = (folder / "old").stat().st_size / 1e6
    shown = f"{seconds:.1f} s, against {fresh:.1f} s for a new one"
    yield Figure(f"a restart on its journal of {megabytes:.0f} MB", shown)
