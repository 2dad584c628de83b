"""An online policy in charge of real or simulated cranes: jobs go in, and moves come out."""

import heapq
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, require_choice, warn
from asc_env.kernel.yard import NEVER, NOBODY
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.model.objectives import OBJECTIVES, Objective
from asc_env.model.outage import Outage
from asc_env.model.schedule import Schedule
from asc_env.model.values import switch, time_in_seconds, to_seconds, to_ticks, valid_seed
from asc_env.problems.handling import valid_noise
from asc_env.simulation.env_for_policy import online_variant, own_options
from asc_env.simulation.job_book import LATEST, Entry, JobBook
from asc_env.simulation.live_shift import LiveShift
from asc_env.simulation.logged_schedule import logged_schedule
from asc_env.simulation.rollout import Policy, beyond_training
from asc_env.simulation.simulator import Simulator
from asc_env.variants.subtasks_under_way import DROP, PICK, UNTOLD


class Move(NamedTuple):
    """An order for a crane: to carry a container or, with no `job`, to drive somewhere empty.

    Attributes:
        time: When the order is given, in seconds.
        crane: "sea" or "land".
        job: The id of the job whose container is carried, or `None`.
        origin: The bay of the pick or, with no job, the bay that the crane sets off from.
        destination: The bay of the drop or, with no job, the bay to drive to.
        pick: When the pick is expected to start, if there is a job.
        drop: When the drop is expected to start, if there is a job.
    """

    time: float
    crane: Crane
    job: str | None
    origin: int
    destination: int
    pick: float | None = None
    drop: float | None = None


class ShiftPolicy(NamedTuple):
    """A policy that looks at more than observations, and so is made for each shift."""

    for_shift: Callable[[Simulator], Policy]


class Dispatcher:
    """Runs an online policy on jobs that are not known in advance, as a control system would.

    Its attribute `time` is the present in seconds. A call that raises an error for its arguments
    changes nothing.

    Args:
        policy: A function from an observation to an action, an online agent, or what
            `baselines.online_policy` returns.
        block: A block with fixed relay. The default is the paper's.
        bound_features: Whether the policy expects the features that come from the lower bound. An
            agent knows that itself, and also whether it expects raw observations.
        env_id: The online environment whose observations it expects. An agent knows its own, and
            the default for a function is `TwinASC-Online-v0`.
        handling_noise: Simulates uncertain handling times, which `schedule` reveals once they end.
            With feedback it only says how much the real times are expected to vary.
        seed: Decides the simulated times.
        objective: What the policy plays for. The default is an agent's own, or else "flow_time".
        outages: When cranes are out of service, as an `Instance` takes them.
        feedback: Whether a pick or a drop lasts until `picked` or `dropped` tells of its end.

    Raises:
        InputError: If an argument is not valid, or the online environment or the agent does not
            support the block or the objective.

    Example:
        >>> dispatcher = asc_env.Dispatcher(lambda seen: seen["action_mask"].argmax())
        >>> dispatcher.add(asc_env.Job(0, 10, release=5, id="a"))
        >>> dispatcher.advance(5)
        [Move(time=5, crane='sea', job='a', origin=0, destination=10, pick=5, drop=18)]
    """

    def __init__(
        self,
        policy: Policy | ShiftPolicy,
        block: Block | None = None,
        *,
        bound_features: bool = True,
        env_id: str | None = None,
        handling_noise: float = 0,
        seed: int = 0,
        objective: Objective | None = None,
        outages: Sequence[Outage] = (),
        feedback: bool = False,
    ) -> None:
        if not (callable(policy) or isinstance(policy, ShiftPolicy)):
            raise InputError(f"policy must be a function or an agent, not {quote(policy)}")
        variant = online_variant(policy, env_id)
        if isinstance(policy, ShiftPolicy) and variant is not (own := online_variant(policy, None)):
            raise InputError(f"the online methods play {own.env_id}, not {variant.env_id}")
        self._like = _problem(policy, variant.require_supported, block, objective, outages)
        noise, seed = valid_noise(handling_noise), valid_seed(seed)
        self._feedback = switch("feedback", feedback)
        self._is_uncertain = bool(noise or feedback)
        if seed and feedback:
            warn("seed is not used: with feedback, no handling time is drawn")
        options = _observation_options(policy, bound_features)
        self._shift = LiveShift(variant.env_id, self._like, noise, seed, feedback, **options)
        self._policy = policy.for_shift(self._shift) if isinstance(policy, ShiftPolicy) else policy
        self._book = JobBook(self._like.block)
        self._rows: list[int] = []  # the number of the job in each row of the yard
        # A heap of the ticks at which there is news, each with the job that then comes, or NOBODY.
        self._news: list[tuple[int, int]] = []
        self._moves: list[Move] = []  # kept for the next call, should the policy fail
        self.time: float = 0

    def add(self, job: Job, time: float | None = None) -> None:
        """Announce a `job`. With feedback, jobs may come in any order and after their release.

        Args:
            job: The policy sees it from its release on.
            time: When it is announced, in seconds, if that is after its release.

        Raises:
            InputError: If the job is not valid, or its id has been used. With no feedback, also if
                it comes before the previous job or before the time of the last `advance`.
        """
        job = self._book.valid_job(job)
        announced = 0 if time is None else _seconds("time", time)
        comes = max(job.release, announced)
        if not self._feedback and comes < self.time:
            raise InputError(
                f"job {quote(job.id)} is released at {job.release} s, before {self.time} s: "
                "say at what time it is announced"
            )
        self._expect_news(to_ticks(comes), self._book.add(job).number)
        self.time = max(self.time, announced) if self._feedback else comes

    def picked(self, job_id: str, time: float, crane: Crane | None = None) -> None:
        """Report that the pick of the job with this `job_id` has ended, at `time` in seconds.

        A job's reports must come in order. Give the `crane` if both report by themselves, so that
        one's report is never taken for the other's.

        Raises:
            InputError: If there is no feedback, or the job is unknown, or that is not its next
                operation, or the time is before its order or its last report.
        """
        self._report(job_id, PICK, time, crane)

    def dropped(self, job_id: str, time: float, crane: Crane | None = None) -> None:
        """Report that the drop of the job with this `job_id` has ended, at `time` in seconds.

        A job that is handed over is picked and dropped twice. `crane` is as for `picked`.

        Raises:
            InputError: As for `picked`.
        """
        self._report(job_id, DROP, time, crane)

    def cancel(self, job_id: str, time: float | None = None) -> None:
        """Take the job with this `job_id` off the list.

        The jobs that waited for it are free, and idle cranes decide again at `time`, which is the
        present by default. Its id cannot be used again.

        Raises:
            InputError: If the job is unknown, or a crane has had an order for it.
        """
        seconds = 0 if time is None else _seconds("time", time)
        entry = self._book.to_cancel(job_id)
        entry.is_cancelled = True
        if entry.row is None:
            for row in self._rows_of(entry.followers):
                self._shift.unblock(row)
            self._book.close(entry)
            self._news = sorted(news for news in self._news if news[1] != entry.number)
        else:
            self._shift.cancel(entry.row)
        self._expect_news(to_ticks(seconds))
        self.time = max(self.time, seconds)

    def stop(self, crane: Crane, until: float) -> None:
        """Give a `crane` that has broken down no order before `until`, in seconds.

        It stands where its last order ends, and the other crane gets no order that it is in the way
        of. A further call replaces the time, so one with the present ends the stop.

        Raises:
            InputError: If there is no feedback, or the crane or the time is not valid.
        """
        self._require_feedback("stop")
        require_choice("crane", crane, CRANES)
        ticks = to_ticks(_seconds("until", until))
        self._shift.stop(CRANES.index(crane), ticks)
        if ticks <= self._shift.now:
            self._expect_news(ticks)

    def advance(self, until: float | None = None) -> list[Move]:
        """Let time pass, and return the moves that the policy decides on meanwhile.

        Args:
            until: Decisions up to and at this time, in seconds, are taken. With feedback, the
                default is the latest time that it has been told. With none, it goes on until every
                known job has been given to a crane.

        Raises:
            InputError: If `until` is not a valid time, or the policy chooses a masked action.
        """
        shift, horizon = self._shift, NEVER - 1
        if until is not None or self._feedback:
            until = self.time if until is None else _seconds("until", until)
            self.time, horizon = max(self.time, until), max(to_ticks(until), shift.now)
        while until is not None or shift.has_work or self._news:
            news = self._news[0][0] if self._news else NEVER
            if news > shift.now and shift.run(min(horizon, news - 1)):
                self._decide()
            elif news <= horizon:
                self._take_in(news)
            else:
                break
        if until is not None:
            shift.reached = horizon
        moves, self._moves = self._moves, []
        return moves

    @property
    def next_decision(self) -> float | None:
        """When to `advance` next, unless there is news sooner. `None` if only news needs it.

        With simulated noise it is an expected time, and the decision may come sooner or later.
        """
        ticks = min(self._shift.next_decision(), self._news[0][0] if self._news else NEVER)
        return None if ticks >= UNTOLD else to_seconds(ticks)

    @property
    def schedule(self) -> Schedule:
        """The subtasks of all moves so far, for the last 10,000 jobs that were not cancelled.

        With noise or feedback it has the real times of what has ended, and expected ones for the
        rest. Once a release is beyond 10,000,000 s, which no instance can hold, its times count
        from its first release.

        Raises:
            InputError: If no job has been added.
        """
        self._log_bookings()
        return logged_schedule(self._book.entries(), self._like, self._is_uncertain)

    def _require_feedback(self, call: str) -> None:
        if not self._feedback:
            raise InputError(f"{call} needs a dispatcher with feedback")

    def _report(self, job_id: str, step: int, time: float, by: Crane | None) -> None:
        self._require_feedback("a report")
        if by is not None:
            require_choice("crane", by, CRANES)
        ticks = to_ticks(_seconds("time", time))
        entry, crane = self._book.to_report(job_id, step, ticks, by)
        entry.reports.append(ticks)
        self._shift.tell(crane, step, ticks)
        if step == DROP and ticks <= self._shift.now:  # the clock has passed the end
            self._expect_news(ticks)
        self.time = max(self.time, to_seconds(ticks))

    def _expect_news(self, ticks: int, number: int = NOBODY) -> None:
        heapq.heappush(self._news, (max(ticks, self._shift.now), number))

    def _take_in(self, ticks: int) -> None:
        shift, book = self._shift, self._book
        while self._news and self._news[0][0] == ticks:
            if (number := heapq.heappop(self._news)[1]) != NOBODY:
                entry = book.open[number]
                if shift.is_full:
                    self._make_room()
                earlier = [each for name in entry.job.after if (each := book[name])]
                earlier = [each for each in earlier if each.number < entry.number]
                after = [each.row for each in earlier if each.row is not None]
                awaited = len(earlier) - len(after)
                shift.admit(entry.job, after, awaited, self._rows_of(entry.followers))
                entry.row = len(self._rows)
                self._rows.append(entry.number)
        shift.wake(ticks)

    def _rows_of(self, numbers: Sequence[int]) -> list[int]:
        entries = filter(None, map(self._book.open.get, numbers))
        return [entry.row for entry in entries if entry.row is not None]

    def _entry_in(self, row: int) -> Entry:
        return self._book.open[self._rows[row]]

    def _make_room(self) -> None:
        self._log_bookings()
        kept = {self._rows[old]: new for new, old in enumerate(self._shift.make_room())}
        for entry in map(self._book.open.__getitem__, self._rows):
            entry.row = kept.get(entry.number)
            if entry.row is None:
                self._book.close(entry)
        self._rows = list(kept)

    def _log_bookings(self) -> None:
        for row, crane, *leg in self._shift.bookings():
            self._entry_in(row).legs[crane] = tuple(leg)

    def _decide(self) -> None:
        observation, now = self._shift.observe(self._rows), self._shift.now
        self.time = max(self.time, time := to_seconds(now))
        action = int(self._policy(observation))
        if not (0 <= action < len(mask := observation["action_mask"]) and mask[action]):
            raise InputError(f"the policy chose action {action}, which is not open")
        match self._shift.carry_out(action):
            case crane, origin, target:
                self._moves.append(Move(time, CRANES[crane], None, origin, target))
            case row, crane, origin, pick, _, target, drop, _:
                entry, times = self._entry_in(row), (to_seconds(pick), to_seconds(drop))
                entry.orders.append((crane, now))
                self._moves.append(Move(time, CRANES[crane], entry.job.id, origin, target, *times))


def _seconds(name: str, value: Any) -> float:
    return time_in_seconds(name, value, 0, LATEST)


def _observation_options(policy: Any, bound_features: bool) -> dict[str, Any]:
    own = {"bound_features": True} if isinstance(policy, ShiftPolicy) else own_options(policy)
    if own and not bound_features and own.get("bound_features", True):
        warn("bound_features=False is not used: the policy has its own observation")
    return own or {"bound_features": bound_features}


def _problem(
    policy: Any,
    require_supported: Callable[[Block, str], None],
    block: Block | None,
    objective: Objective | None,
    outages: Sequence[Outage],
) -> Instance:
    """An instance with these settings, and with a job only since it needs one."""
    if not isinstance(block := block or Block(), Block):
        raise InputError(f"block must be a Block, not {quote(block)}")
    own: Any = getattr(getattr(policy, "settings", None), "objective", None)  # an agent knows it
    objective = (own or "flow_time") if objective is None else objective
    require_choice("objective", objective, OBJECTIVES)
    require_supported(block, objective)
    instance = Instance([Job(0, 1)], block, objective, outages=outages)
    if own not in (None, objective):
        policy.require_supported(instance)
    beyond_training(policy, instance)
    return instance
