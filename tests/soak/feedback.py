"""A case as the shift of a dispatcher with feedback."""

import heapq
import itertools
import random
from collections import defaultdict

from simulation.test_dispatcher import addable, told

import asc_env
import baselines
from asc_env.model.block import CRANES
from baselines.methods import ONLINE_METHODS
from soak.shifts import online_instance
from soak.trials import LITTLE_WORK


def dispatch_with_feedback(case, *, timed):
    if case.instance.block.relay != "fixed":
        return
    instance, rng = addable(online_instance(case)), random.Random(case.number)
    for method in rng.sample(ONLINE_METHODS, 3 if timed else 1):
        options = {"seed": case.number, **LITTLE_WORK.get(method, {})}
        policy, noise = baselines.online_policy(method, **options), rng.choice([0.02, 0.3, 1])
        real = baselines.solve(instance, method, handling_noise=noise, **options).schedule
        assert told(policy, instance, real, noise).subtasks == real.subtasks, method
        Terminal(instance, policy, rng).work()


class Terminal:
    """Its cranes take any time, and break down. Its jobs come late, or are cancelled."""

    def __init__(self, instance, policy, rng):
        settings = {"objective": instance.objective, "outages": instance.outages, "feedback": True}
        self.dispatcher = asc_env.Dispatcher(policy, instance.block, **settings)
        self.rng, self.unit = rng, instance.block.typical_subtask_ticks / 1000
        self.jobs = {job.id: job for job in instance.jobs}
        self.now, self.events, self.turns = 0, [], itertools.count()
        self.bays, self.ends = {}, {}  # by id: where its orders so far take a container, and when
        self.cancelled, self.added = set(), {}
        self.busy_until, self.stopped_until = defaultdict(float), defaultdict(float)
        for job in instance.jobs:
            time = job.release + self.unit * rng.choice([-100, -1, 0, 0, 2])
            time = self.added[job.id] = round(max(time, 0, *map(self.added.get, job.after)), 3)
            self.expect(time, self.dispatcher.add, job, time)
            if rng.random() < 0.1:
                self.expect(self.some_time_after(time), self.cancel, job.id)
            if rng.random() < 0.1:
                self.expect(self.some_time_after(job.release), self.stop, rng.choice(CRANES))

    def work(self):
        while times := [
            *(event[0] for event in self.events[:1]),
            *{self.dispatcher.next_decision} - {None},
        ]:
            self.now = max(self.now, min(times))
            while self.events and self.events[0][0] <= self.now:
                _, _, action, arguments = heapq.heappop(self.events)
                action(*arguments)
            for move in self.dispatcher.advance(self.now):
                self.carry_out(move)
            next_decision = self.dispatcher.next_decision
            assert next_decision is None or next_decision > self.now
        wanted = {name: job for name, job in self.jobs.items() if name not in self.cancelled}
        assert self.bays == {name: job.destination for name, job in wanted.items()}
        if wanted:
            assert self.dispatcher.schedule.finishes == self.ends

    def carry_out(self, move):
        crane, job = move.crane, self.jobs.get(move.job)
        assert move.time == self.now >= self.busy_until[crane], move
        assert move.time >= self.stopped_until[crane], move
        if job is None:
            return
        assert job.id not in self.cancelled, move
        assert move.time >= max(job.release, self.added[job.id]), move
        assert move.origin == self.bays.get(job.id, job.origin), move
        earlier = [name for name in job.after if name not in self.cancelled]
        assert all(self.bays.get(name) == self.jobs[name].destination for name in earlier), move
        ready = max([self.now, *(self.ends.get(name, 0) for name in (job.id, *earlier))])
        picked = self.some_time_after(ready)
        dropped = self.some_time_after(picked)
        self.expect(picked, self.dispatcher.picked, job.id, picked, crane)
        self.expect(dropped, self.dispatcher.dropped, job.id, dropped, crane)
        self.bays[job.id] = move.destination
        self.ends[job.id] = self.busy_until[crane] = dropped

    def cancel(self, name):
        if name not in self.bays:
            self.dispatcher.cancel(name, self.now)
            self.cancelled.add(name)

    def stop(self, crane):
        self.stopped_until[crane] = self.some_time_after(self.now)
        self.dispatcher.stop(crane, self.stopped_until[crane])

    def expect(self, time, action, *arguments):
        heapq.heappush(self.events, (time, next(self.turns), action, arguments))

    def some_time_after(self, time):
        return round(time + 0.001 + self.unit * self.rng.choice([0, 0.3, 0.5, 1, 6]), 3)
