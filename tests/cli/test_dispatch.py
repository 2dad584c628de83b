"""`asc dispatch`, as a control system meets it."""

import heapq
import io
import json
import random
import re
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest

from asc_cli import dispatch_service
from asc_env import Block, generate
from asc_env.simulation import live_shift

ROOT = Path(__file__).parents[2]
BLOCK = Block(acceleration_seconds=4, safety_bays=3, buffer_places=(1, 1), handshake_capacity=2)
FLAGS = (
    "--acceleration-seconds 4 --safety-bays 3 --buffer-places 1,1 --handshake-capacity 2 "
    "--objective vehicle_wait --outage land=400-500 --handling-noise 0.3"
)
ADD = {"type": "add", "time": 5, "job": {"id": "a", "origin": 0, "destination": 10}}
PICKED = {"type": "picked", "time": 9, "job": "a"}
DROPPED = {"type": "dropped", "time": 25, "job": "a"}


def as_bytes(line):
    return (line if isinstance(line, bytes) else json.dumps(line).encode()) + b"\n"


@pytest.fixture
def dispatch(asc, monkeypatch):
    """Runs the command on lines. Returns its exit code, its answers and its errors."""

    def run(lines, flags=""):
        stream = io.BytesIO(b"".join(map(as_bytes, lines)))
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream))
        code, out, err = asc(f"dispatch {flags}")
        return code, [json.loads(line) for line in out.splitlines()], err

    return run


def orders_in(answers):
    return [line for line in answers if "crane" in line]


class ControlSystem:
    """Stands in for standard input. It reports when the orders that it has read have ended."""

    def __init__(self, n_jobs, seed, read_answers):
        self.buffer, self._read_answers = self, read_answers
        self.sent, self.answers, self.drops = [], [], {}
        self._luck, self._coming, self._ties = random.Random(seed), [], count()
        settings = {"interarrival": 45, "buried": 0.2, "notice": (10, 90), "weights": (3, 1)}
        self.jobs = generate(n_jobs, seed, block=BLOCK, objective="vehicle_wait", **settings).jobs
        for number, job in enumerate(self.jobs):
            self._plan(job.release, "add", job=job.to_dict())
            if number % 7 == 3:
                self._plan(job.release + 1, "cancel", job=job.id)
            if number % 11 == 5:
                self._plan(job.release, "stop", crane="sea", until=round(job.release + 70))

    def _plan(self, when, kind, **keys):
        event = {"type": kind, "time": round(when, 3), **keys}
        heapq.heappush(self._coming, (event["time"], next(self._ties), event))

    def readline(self, _):
        self.answers += (answers := self._read_answers())
        for order in answers:
            if order["type"] == "carry":
                start = max(order["pick"], self.drops.get(order["job"], (0,))[0])
                picked = start + self._luck.uniform(1, 6)
                dropped = picked + (order["drop"] - order["pick"]) * self._luck.uniform(0.8, 1.4)
                self._plan(picked, "picked", job=order["job"])
                self._plan(dropped, "dropped", job=order["job"])
                self.drops[order["job"]] = dropped, order["destination"]
        due = next(line["next"] for line in reversed(self.answers) if "next" in line)
        if due is not None and not (self._coming and self._coming[0][0] <= due):
            self._plan(due, "advance")
        if not self._coming:
            return b""
        self.sent.append({"event": len(self.sent) + 1, **heapq.heappop(self._coming)[2]})
        return as_bytes(self.sent[-1])


@pytest.fixture
def shift(asc, monkeypatch, capsys):
    """Plays a shift with no interruption, and returns its control system."""

    def run(n_jobs, flags, seed=0):
        def read_answers():
            return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

        monkeypatch.setattr(sys, "stdin", control := ControlSystem(n_jobs, seed, read_answers))
        assert asc(f"dispatch {FLAGS} {flags}")[0] == 0
        return control

    return run


def test_the_manuals_conversation_is_a_real_one(dispatch):
    page = (ROOT / "docs/dispatcher.md").read_text(encoding="utf-8")
    told, answered = (
        [json.loads(line) for line in re.findall(f"^{arrow} (.*)", page, re.MULTILINE)]
        for arrow in "><"
    )
    assert len(told) > 3
    assert dispatch(told) == (0, answered, "")


@pytest.mark.parametrize(
    "method", ["", "--method online-replan --set steps=100", "--method online-fifo"]
)
def test_every_job_that_is_not_cancelled_reaches_its_destination(shift, method):
    control = shift(40, method)
    pairs = zip(control.sent, [a for a in control.answers[1:] if "crane" not in a], strict=True)
    outcomes = [(event, answer) for event, answer in pairs if event["type"] == "cancel"]
    cancelled = {event["job"] for event, answer in outcomes if answer["type"] == "ok"}
    errors = [answer for answer in control.answers if answer["type"] == "error"]
    assert all("a crane has had its order" in error["message"] for error in errors)
    assert cancelled
    wanted = {job.id: job.destination for job in control.jobs if job.id not in cancelled}
    assert {name: bay for name, (_, bay) in control.drops.items()} == wanted
    orders = orders_in(control.answers)
    assert [order["order"] for order in orders] == list(range(1, len(orders) + 1))
    for stop in (event for event in control.sent if event["type"] == "stop"):
        assert not any(
            stop["time"] < o["time"] < stop["until"] for o in orders if o["crane"] == "sea"
        )
    assert not any(400 <= o["time"] < 500 for o in orders if o["crane"] == "land" and "job" in o)


def test_an_agent_can_be_in_charge(dispatch):
    code, answers, _ = dispatch([ADD, {"type": "advance", "time": 500}], "--method online-ppo")
    assert (code, [line["job"] for line in answers if "job" in line]) == (0, ["a"])


BAD_LINES = [
    (b"picked a", "not one JSON object: column 1"),
    (b'{"type": "advance", "time": 7', "not one JSON object: column 30"),
    (b'{"type": "advance", "time": 7, "time": 8}', "the key 'time' is repeated"),
    (b'{"type": "advance", "time": NaN}', "not a finite number"),
    (b'{"type": "\xe9"}', "not UTF-8"),
    (b"[" * 5000, "nested more than"),
    (b" " * 250_000 + b"1", "longer than 100,000 bytes"),
    ([ADD], "must be an object"),
    ({"time": 900}, "has no 'type'"),
    ({"type": "pickd", "time": 900}, "did you mean 'picked'"),
    ({"type": "picked", "job": "a"}, "has no 'time'"),
    (PICKED | {"time": "10:30"}, "time must be a number"),
    (PICKED | {"bay": 3}, "unknown key in the picked line: 'bay'"),
    (PICKED | {"crane": "ship"}, "unknown crane 'ship'"),
    (PICKED | {"job": "b", "time": 900}, "job 'b' cannot be picked: no job has that id"),
    (PICKED | {"event": 1}, "event 1 is done already"),
    (PICKED | {"event": 2.5}, "event must be a whole number"),
    (DROPPED, "its pick has not been reported"),
    (ADD, "job 'a' has been added already"),
    (ADD | {"job": {"origin": 0, "destination": 5}}, "job has no 'id'"),
    (ADD | {"job": {"id": "", "origin": 0, "destination": 5}}, "id is empty"),
    (ADD | {"job": {"id": "b", "origin": 0, "destination": 5, "colect": 9}}, "'collect'"),
    ({"type": "stop", "time": 900, "crane": "both", "until": 950}, "choose from sea, land"),
    ({"type": "resend", "after": 7}, "after must be between 0 and 1"),
]


def test_a_bad_line_gets_an_error_line_and_the_shift_goes_on(dispatch):
    _, undisturbed, _ = dispatch([ADD, PICKED, DROPPED], "--journal calm")
    lines = [ADD, b"", *(line for line, _ in BAD_LINES), PICKED, b" \r", DROPPED]
    code, answers, err = dispatch(lines, "--journal rough")
    errors = [line["message"] for line in answers if line["type"] == "error"]
    for error, (_, cause) in zip(errors, BAD_LINES, strict=True):
        assert cause in error
    assert (code, err, [line for line in answers if line["type"] != "error"]) == (
        0,
        "",
        undisturbed,
    )
    assert Path("rough").read_bytes() == Path("calm").read_bytes()


def going_on(control, greeting, last_order):
    """What a control system sends after a restart."""
    unknown = [event for event in control.sent if event["event"] > greeting["event"]]
    return [{"type": "resend", "after": last_order}, *unknown]


def test_a_journal_that_is_cut_anywhere_gives_the_same_shift(shift, dispatch, monkeypatch):
    monkeypatch.setattr(dispatch_service, "EVENTS_PER_STATE", 25)
    monkeypatch.setattr(live_shift, "FIRST_ROOM", 8)
    control = shift(70, "--journal whole")
    orders, whole = orders_in(control.answers), Path("whole").read_bytes()
    ends = [match.end() for match in re.finditer(b"\n", whole)]
    with_state = whole.rindex(b'"state"')
    luck = random.Random(0)
    cuts = [ends[0] - 1, ends[9] - 1, ends[30], with_state, *luck.sample(range(len(whole)), 4)]
    for cut in cuts:
        tail = b"\0" * 99 + b"\n" if cut == ends[30] else b""  # as a power cut can leave it
        Path("cut").write_bytes(whole[:cut] + tail)
        _, [greeting], err = dispatch([], f"{FLAGS} --journal cut")
        assert ("is not whole" in err) == (cut + 1 not in ends), cut
        _, answers, _ = dispatch(going_on(control, greeting, 0), f"{FLAGS} --journal cut")
        assert orders_in(answers) == orders, cut
        assert answers[-1] == control.answers[-1], cut


def test_a_later_release_plays_the_events_again_instead_of_reading_a_state(
    shift, dispatch, monkeypatch
):
    monkeypatch.setattr(dispatch_service, "EVENTS_PER_STATE", 25)
    flags = "--method online-lookahead --set futures=2 --journal j"
    last = shift(12, flags).answers[-1]
    Path("j").write_text(Path("j").read_text().replace('"arrays"', '"unreadable"'))
    assert "j cannot be played again" in dispatch([], f"{FLAGS} {flags}")[2]
    monkeypatch.setattr(dispatch_service, "__version__", "99")
    _, [greeting], _ = dispatch([], f"{FLAGS} {flags}")
    assert (greeting["event"], greeting["time"]) == (last["event"], last["time"])


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGKILL")
def test_a_killed_process_loses_no_order_and_gives_none_twice(shift, dispatch):
    control, luck, orders = shift(60, ""), random.Random(0), []
    command = [sys.executable, "-m", "asc_cli", "dispatch", *FLAGS.split(), "--journal", "j"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    for life in range(2):
        with subprocess.Popen(command, **pipes) as process:
            try:
                greeting = json.loads(process.stdout.readline())
                assert "j is in use by another process" in dispatch([], "--journal j")[2]
                lines = going_on(control, greeting, len(orders))[:120]
                process.stdin.write(b"".join(map(as_bytes, lines)))
                process.stdin.flush()
                orders += orders_in([json.loads(process.stdout.readline()) for _ in range(50)])
                time.sleep(luck.random() / 100)  # it is at work, and what it says now is lost
            finally:
                process.send_signal(signal.SIGKILL)
        assert (process.returncode, greeting["event"] > 0) == (-signal.SIGKILL, life > 0)
    _, [greeting], _ = dispatch([], f"{FLAGS} --journal j")
    assert greeting["event"] < len(control.sent)
    _, answers, _ = dispatch(going_on(control, greeting, len(orders)), f"{FLAGS} --journal j")
    assert orders + orders_in(answers) == orders_in(control.answers)


@pytest.mark.parametrize(
    ("old", "new", "flags", "cause"),
    [
        ("", "", "--bays 50", "j was written with bays 39, not 50"),
        ("", "", "--method online-fifo", "with method 'online-timely', not 'online-fifo'"),
        ('"format": 1', '"format": 2', "", "j has format 2, and this release reads up to 1"),
        ("journal_of", "jobs", "", "j does not begin as a journal does"),
        ('"picked", ', "", "", "j is damaged at byte"),
        ('"picked"', '"pickd"', "", "j cannot be played again: unknown type 'pickd'"),
        ('"drop": 18', '"drop": 19', "", "event 1 now gives other orders"),
    ],
)
def test_a_journal_that_does_not_fit_is_refused_and_left_alone(dispatch, old, new, flags, cause):
    dispatch([ADD, PICKED, DROPPED], "--journal j")
    Path("j").write_text(text := Path("j").read_text().replace(old, new))
    code, answers, err = dispatch([ADD], f"--journal j {flags}")
    assert (code, answers, Path("j").read_text()) == (2, [], text)
    assert cause in err


def test_a_journal_that_an_editor_has_saved_loses_nothing(dispatch):
    dispatch([ADD, PICKED], "--journal j")
    text = "\ufeff" + Path("j").read_text().strip().replace("\n", "\r\n\r\n")
    Path("j").write_bytes(text.encode())
    assert dispatch([DROPPED], "--journal j")[1][-1]["type"] == "ok"
    assert dispatch([], "--journal j")[1][0]["event"] == 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--method search", "unknown online method 'search'"),
        ("--relay flexible", "needs fixed relay"),
        ("--objective makespan", "makespan"),
        ("--journal nowhere/j", "nowhere"),
        ("--set steps=5", "online-timely takes no options"),
    ],
)
def test_wrong_flags_end_it_before_it_is_ready(dispatch, flags, cause):
    code, answers, err = dispatch([ADD], flags)
    assert (code, answers) == (2, [])
    assert cause in err


def test_a_block_file_and_an_outage_by_the_clock_are_obeyed(dispatch):
    Path("a3.json").write_text('{"block": {"seconds_per_bay": 2, "handling_seconds": 10}}')
    flags = "--block-file a3.json --start 06:00 --outage sea=06:00-06:30"
    _, answers, _ = dispatch(
        [ADD, {"type": "advance", "time": 1800}, {"type": "resend", "after": 0}], flags
    )
    assert [(order["pick"], order["drop"]) for order in orders_in(answers)] == [(1800, 1830)]
    assert answers[-1]["message"] == "resend needs --journal"


def test_a_stored_journal_still_goes_on(dispatch):
    Path("old.jsonl").write_bytes((ROOT / "tests/formats/3/journal.jsonl").read_bytes())
    code, [ready, *rest], _ = dispatch([{"type": "resend", "after": 0}], "--journal old.jsonl")
    assert (code, ready["event"], ready["order"], ready["time"]) == (0, 3, 2, 19.5)
    assert [(o["type"], o["destination"]) for o in orders_in(rest)] == [("carry", 10), ("drive", 0)]
