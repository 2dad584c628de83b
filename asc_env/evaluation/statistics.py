"""Means with confidence intervals, and paired tests. SciPy is slow to import, so it loads late."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

TESTS = ("wilcoxon", "t")


class Estimate(NamedTuple):
    """A mean with its uncertainty.

    Attributes:
        mean: The mean of the samples.
        margin: Half the width of its 95% confidence interval, or `None` for a single sample.
    """

    mean: float
    margin: float | None

    def __str__(self) -> str:
        return f"{self.mean:.2f}" + ("" if self.margin is None else f" ± {self.margin:.2f}")


class PairedTest(NamedTuple):
    """Two methods on the same instances.

    Attributes:
        pairs: The number of instances for which both have a schedule.
        difference: The first method's value minus the other's, in seconds.
        p_value: It is two-sided, and `None` for a single pair.
    """

    pairs: int
    difference: Estimate
    p_value: float | None


def estimate(samples: Sequence[float]) -> Estimate:
    """The mean with Student's t interval."""
    if len(samples) < 2:
        return Estimate(fmean(samples), None)
    from scipy.special import stdtrit

    error = stdev(samples) / math.sqrt(len(samples))
    return Estimate(fmean(samples), float(stdtrit(len(samples) - 1, 0.975)) * error)


def paired(differences: Sequence[float], test: str) -> PairedTest:
    # Subtraction leaves noise, which would turn equal differences into different ranks.
    p_value = _p_value([round(difference, 9) for difference in differences], test)
    return PairedTest(len(differences), estimate(differences), p_value)


def _p_value(differences: list[float], test: str) -> float | None:
    from scipy import stats

    if len(differences) < 2:
        return None
    if not any(differences):
        return 1.0
    if test == "wilcoxon":
        return float(stats.wilcoxon(differences).pvalue)
    return float(stats.ttest_1samp(differences, 0).pvalue) if stdev(differences) else 0.0
