"""A simulator or control system feeds jobs in as they come, and gets the cranes' next moves."""

import agents
from asc_env import Block, Dispatcher, Job

arrivals = [
    Job(0, 31, release=4, id="AGV-17"),
    Job(12, 40, release=9, id="truck-3"),
    Job(40, 25, release=70, id="truck-4"),
]
dispatcher = Dispatcher(agents.load("terminal"), Block(bays=39, handshake_bay=20))

for now in range(150):  # or sleep until `dispatcher.next_decision`, or the next arrival
    for job in arrivals:
        if job.release == now:
            dispatcher.add(job)
    for move in dispatcher.advance(now):
        what = f"carries {move.job} from bay {move.origin}" if move.job else "drives"
        print(f"{move.time:>4} s: {move.crane} {what} to bay {move.destination}")
