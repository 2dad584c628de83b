"""A small terminal in SimPy, whose cranes get their orders from a `Dispatcher`.

The terminal knows nothing of asc-env's model. Its cranes drive by their own laws of motion, its
handling times vary, and it measures the vehicles' waits and the cranes' distance itself. It only
announces jobs, follows orders, and reports when each pick and each drop has ended.
"""

import math
import random
import sys
from dataclasses import dataclass
from statistics import fmean

import simpy

LAND_END, HANDSHAKE, SAFETY = 30, 15, 3  # in bays
SPEED, ACCELERATION = 0.55, 0.06  # in bays and seconds: a little quicker than the planners think
HANDLING = 20
INWARDS = {"sea": 1, "land": -1}


@dataclass
class Container:
    id: str
    origin: int
    destination: int
    release: float
    collect: float | None  # when its vehicle comes, if it leaves the block
    bay: int | None = None  # where it stands


class Crane:
    def __init__(self, terminal, name, bay):
        self.terminal, self.env, self.name = terminal, terminal.env, name
        self.trip = (0, bay, bay)  # when it set off, from where and to where
        self.orders, self.key = simpy.Store(self.env), None
        self.edge = HANDSHAKE - SAFETY * INWARDS[name]  # up to here it is in nobody's way
        self.env.process(self.work())

    def position(self):
        start, origin, target = self.trip
        distance, spent = abs(target - origin), self.env.now - start
        ramp, total = motion(distance)
        if spent <= ramp:
            driven = ACCELERATION * spent**2 / 2
        elif spent < total - ramp:
            driven = ACCELERATION * ramp * (spent - ramp / 2)
        else:
            driven = distance - ACCELERATION * max(0, total - spent) ** 2 / 2
        return origin + math.copysign(driven, target - origin)

    def drive(self, bay):
        """Only the crane that holds the key may drive into the middle of the block."""
        is_inside = (bay - self.edge) * INWARDS[self.name] > 0
        if is_inside and not self.key:
            self.key = self.terminal.middle.request()
            if not self.key.triggered:
                yield from self.roll(self.edge)
            yield self.key
        yield from self.roll(bay)
        if self.key and not is_inside:
            self.terminal.middle.release(self.key)
            self.key = None

    def roll(self, bay):
        self.trip = (self.env.now, self.trip[2], bay)
        yield self.env.timeout(motion(abs(bay - self.trip[1]))[1])

    def work(self):
        while True:
            if self.key and not self.orders.items:
                yield from self.drive(self.edge)
            order = yield self.orders.get()
            if order.job:
                yield from self.carry(self.terminal.containers[order.job], order)
            elif not self.orders.items:
                yield from self.drive(order.destination)

    def carry(self, container, order):
        terminal, env = self.terminal, self.env
        while container.bay != order.origin:  # the other crane is still to bring it
            yield from self.drive(self.edge)
            yield env.timeout(1)
        yield from self.drive(order.origin)
        yield env.timeout(terminal.handling_time())
        container.bay = None
        if order.origin in (0, LAND_END):
            terminal.waits[container.id, "brings"] = env.now - container.release
        terminal.tell(terminal.control.picked, container.id)

        yield from self.drive(order.destination)
        leaves = order.destination in (0, LAND_END)
        if leaves:
            yield env.timeout(max(0, container.collect - env.now))
        yield env.timeout(terminal.handling_time())
        container.bay = order.destination
        if leaves:
            terminal.waits[container.id, "collects"] = env.now - container.collect
        terminal.tell(terminal.control.dropped, container.id)


def motion(bays):
    """For how long a trip gathers speed, and how long it takes."""
    ramp = min(SPEED / ACCELERATION, math.sqrt(bays / ACCELERATION))
    return ramp, 2 * ramp + (bays - ACCELERATION * ramp**2) / SPEED


class Terminal:
    def __init__(self, control, new_job, count, seed):
        self.env, self.control, self.new_job = simpy.Environment(), control, new_job
        self.traffic, self.luck = random.Random(seed), random.Random(f"luck {seed}")
        self.middle, self.count = simpy.Resource(self.env), count
        self.cranes = {"sea": Crane(self, "sea", 0), "land": Crane(self, "land", LAND_END)}
        self.containers, self.waits, self.closest, self.alarm = {}, {}, math.inf, None

    def run(self):
        self.env.process(self.arrivals())
        self.env.run(self.env.process(self.watch()))

    def handling_time(self):
        return self.luck.uniform(0.5, 1.4) * HANDLING

    def arrivals(self):
        for number in range(self.count):
            yield self.env.timeout(self.traffic.expovariate(1 / 120))
            now = round(self.env.now, 3)
            ends = [self.traffic.choice([0, LAND_END]), self.traffic.randint(1, LAND_END - 1)]
            self.traffic.shuffle(ends)
            collect = now + self.traffic.randint(30, 200) if ends[1] in (0, LAND_END) else None
            container = Container(f"C{number}", *ends, now, collect, ends[0])
            self.containers[container.id] = container
            self.tell(self.control.add, self.new_job(container))

    def tell(self, call=None, *news):
        """Pass news on, hand the orders out, and ask again when the dispatcher wants that."""
        now = round(self.env.now, 3)
        if call:
            call(*news, now)
        for order in self.control.advance(now):
            self.cranes[order.crane].orders.put(order)
        if (time := self.control.next_decision) not in (None, self.alarm):
            self.alarm = time
            self.env.timeout(max(0, time - self.env.now)).callbacks.append(lambda _: self.tell())

    def watch(self):
        """Measure the cranes' distance until every container is where it should be."""
        containers = self.containers.values()
        while len(containers) < self.count or any(c.bay != c.destination for c in containers):
            distance = self.cranes["land"].position() - self.cranes["sea"].position()
            self.closest = min(self.closest, distance)
            yield self.env.timeout(0.5)


def run_shift(policy, count=60, seed=0):
    import asc_env

    block = asc_env.Block(
        bays=LAND_END - 1,
        handshake_bay=HANDSHAKE,
        safety_bays=SAFETY,
        seconds_per_bay=1.9,
        acceleration_seconds=10,
        handling_seconds=HANDLING,
    )
    control = asc_env.Dispatcher(
        policy, block, objective="vehicle_wait", feedback=True, handling_noise=0.25
    )

    def new_job(c):
        collect = c.collect and round(c.collect, 3)
        return asc_env.Job(c.origin, c.destination, c.release, id=c.id, collect=collect)

    terminal = Terminal(control, new_job, count, seed)
    terminal.run()
    return terminal


if __name__ == "__main__":
    import baselines

    for method in sys.argv[1:] or ["online-fifo", "online-timely"]:
        terminal = run_shift(baselines.online_policy(method))
        print(
            f"{method}: vehicles waited {fmean(terminal.waits.values()):.1f} s on average "
            f"({terminal.control.schedule.value:.1f} s by the dispatcher's schedule), "
            f"and the cranes kept {terminal.closest:.1f} bays apart"
        )
