"""The instances that agents train and validate on. None comes from a suite."""

import numpy as np

from agents.settings import Settings
from asc_env import Block
from asc_env.model.block import Relay
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.problems.generator import Generator
from asc_env.variants import variant_named

_GENERATORS = 1000


def training_generators(settings: Settings) -> list[Generator]:
    """Mostly the paper's block and job mix, and otherwise a wide variety of both."""
    rng = np.random.default_rng(0)
    sizes, share, *_ = variant_named(settings.variant).curriculum
    picks = rng.choice(len(sizes), _GENERATORS, p=list(sizes.values()))
    return [_generator(settings, list(sizes)[pick], rng.random() > share, rng) for pick in picks]


def _generator(
    settings: Settings, sizes: tuple[int, int], varied: bool, rng: np.random.Generator
) -> Generator:
    relay = variant_named(settings.variant).relays[0]
    block = _varied_block(relay, rng) if varied else Block(relay=relay)
    unit = block.typical_subtask_ticks / TICKS_PER_SECOND
    timed = settings.objective != "makespan" or (varied and rng.random() < 0.15)
    return Generator(
        sizes,
        block=block,
        objective=settings.objective,
        mix=tuple(rng.dirichlet([2] * 4)) if varied and rng.random() < 0.5 else (1, 1, 1, 1),
        stack_moves=rng.uniform(0, 0.5) if varied and rng.random() < 0.2 else 0,
        interarrival=unit * _spacing(settings, rng) if timed else None,
        vessel_peak=rng.uniform(2, 5) if timed and rng.random() < 0.25 else 1,
        allowance=(round(2 * unit), round(6 * unit)) if settings.objective == "tardiness" else None,
    )


def _spacing(settings: Settings, rng: np.random.Generator) -> float:
    """The mean time between releases, in typical subtasks."""
    spacings = variant_named(settings.variant).curriculum.spacings
    # Drawing among one would still use up a number, and so change every seeded run.
    pick = rng.choice(len(spacings), p=list(spacings.values())) if len(spacings) > 1 else 0
    return rng.uniform(*list(spacings)[pick])


def _varied_block(relay: Relay, rng: np.random.Generator) -> Block:
    bays = int(rng.integers(16, 65))
    pace = round(rng.uniform(1, 2.5), 1)
    return Block(
        bays=bays,
        handshake_bay=round((bays + 1) * rng.triangular(0.2, 0.5, 0.8)),
        seconds_per_bay=pace,
        handling_seconds=round(pace * np.exp(rng.uniform(np.log(1.5), np.log(40))), 1),
        safety_bays=int(rng.integers(1, 4)),
        relay=relay,
    )
