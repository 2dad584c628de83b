"""The paper's GA as one would write it on DEAP, with a plain Python transition."""

import random

from deap import algorithms, base, creator, tools

from asc_env import Instance

creator.create("Makespan", base.Fitness, weights=(-1.0,))
creator.create("Chromosome", list, fitness=creator.Makespan)


def solve(instance: Instance, seed: int = 0) -> float:
    """The best makespan at the tuned setting. It takes a safety distance of 1, and no releases."""
    bay = instance.block.handshake_bay
    legs = []
    for job in instance.jobs:
        crosses = (job.origin - bay) * (job.destination - bay) < 0
        ends = (
            [(job.origin, bay), (bay, job.destination)]
            if crosses
            else [(job.origin, job.destination)]
        )
        legs.append([(int(min(a, b) >= bay), a, b) for a, b in ends])
    job_of = [index for index, subtasks in enumerate(legs) for _ in subtasks]

    def swap(genes: list[int]) -> tuple[list[int]]:
        one, other = random.randrange(len(genes)), random.randrange(len(genes))
        genes[one], genes[other] = genes[other], genes[one]
        return (genes,)

    def clone(genes: list[int]) -> list[int]:  # DEAP's deep copy would be unfairly slow
        copy = creator.Chromosome(genes)
        copy.fitness.wvalues = genes.fitness.wvalues
        return copy

    toolbox = base.Toolbox()
    toolbox.register("clone", clone)
    toolbox.register(
        "evaluate", lambda genes: (_makespan(instance, legs, [job_of[g] for g in genes]),)
    )
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", swap)
    toolbox.register("select", tools.selTournament, tournsize=3)
    random.seed(seed)
    count = len(job_of)
    population = [creator.Chromosome(random.sample(range(count), count)) for _ in range(300)]
    best = tools.HallOfFame(1)
    algorithms.eaSimple(population, toolbox, 0.4, 0.1, 300, halloffame=best, verbose=False)
    return best[0].fitness.values[0]


def _makespan(
    instance: Instance, legs: list[list[tuple[int, int, int]]], order: list[int]
) -> float:
    block = instance.block
    pace, handling, shared = block.seconds_per_bay, block.handling_seconds, block.handshake_bay
    bays, clocks, passed = list(block.start_bays), [0.0, 0.0], [0, 0]
    booked: tuple[list[float], list[float]] = ([], [])
    done, ready = [0] * len(legs), [0.0] * len(legs)
    for job in order:
        crane, origin, target = legs[job][done[job]]
        done[job] += 1
        for bay in (origin, target):
            start = max(clocks[crane] + abs(bay - bays[crane]) * pace, ready[job])
            if bay == shared:
                others = booked[1 - crane]
                while (
                    passed[crane] < len(others) and others[passed[crane]] < start + handling + pace
                ):
                    start = max(start, others[passed[crane]] + handling + pace)
                    passed[crane] += 1
                booked[crane].append(start)
            bays[crane], clocks[crane] = bay, start + handling
        ready[job] = clocks[crane]
    return max(clocks)
