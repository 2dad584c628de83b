"""What is left of a shift once some of its work is settled, as a problem for the methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from asc_env.errors import InputError
from asc_env.model.block import Crane
from asc_env.model.instance import Instance


class Stay(NamedTuple):
    """A crane is at a bay from `start` to `end`, in ticks, and the other one must keep clear."""

    crane: Crane
    bay: int
    start: int
    end: int


@dataclass(frozen=True)
class Settled:
    """What the settled work means for the rest. Times are ticks, and pairs are sea's and land's."""

    # Where each crane is free, and from when. It starts nothing sooner than it can come from there.
    free_at: Sequence[tuple[int, int]] = ()
    # Settled operations, and a crane that has stopped. They hold only the other crane up.
    stays: Sequence[Stay] = ()
    # By id, the jobs whose origin is where they were handed over, and the crane that takes each
    # on. It carries the job directly, and until its pick ends the job holds a place at that bay.
    takers: Mapping[str, Crane] = field(default_factory=dict)
    # How many more places at the handshake bay are held, and the tick up to which they are.
    held: tuple[int, int] = (0, 0)
    # When the containers that were dropped at each I/O point are collected.
    collections: tuple[Sequence[int], Sequence[int]] = ((), ())


@dataclass(frozen=True, repr=False)
class Remainder(Instance):
    """The jobs that are left. The checker ignores `settled`, and judges the whole shift instead.

    The block's `start_bays` only feed the bounds, so each crane must be able to come from there to
    its `free_at` in time.
    """

    settled: Settled = field(default_factory=Settled)


def settled_of(instance: Instance) -> Settled:
    """Every instance comes through here on its way to the kernel, which knows no progress."""
    if instance.progress:
        raise InputError(
            f"the instance is in mid-shift, at {instance.progress.now} s, and only the offline "
            "methods, offline agents and rollout take one with progress"
        )
    return instance.settled if isinstance(instance, Remainder) else Settled()
