import dataclasses

import numpy as np
import pytest
from scipy import stats

import asc_env
from asc_env import InputError, Instance, Job


def lengths(instance):
    return {job.id: (job.pick_seconds, job.drop_seconds) for job in instance.jobs}


@pytest.mark.parametrize("noise", [0.05, 0.3, 1])
def test_handling_times_are_independent_lognormals_with_the_planned_mean(noise):
    planned = Instance([Job(0, 1 + i % 3, i // 7, pick_seconds=40) for i in range(5000)])
    picks, drops = np.array(list(lengths(asc_env.realise(planned, noise, 1)).values())).T
    spread = np.sqrt(np.log(1 + noise**2))
    for drawn, mean in ((picks, 40), (drops, 3)):
        law = stats.lognorm(spread, scale=mean / np.sqrt(1 + noise**2))
        assert (law.mean(), law.std()) == pytest.approx((mean, noise * mean))
        assert stats.kstest(drawn, law.cdf).pvalue > 0.01
    assert abs(np.corrcoef(picks, drops)[0, 1]) < 0.05
    assert abs(np.corrcoef(picks[3:], picks[:-3])[0, 1]) < 0.05


def test_a_jobs_luck_depends_on_the_seed_and_not_on_other_jobs():
    planned = asc_env.generate(30, 0, interarrival=20)
    fewer = dataclasses.replace(planned, jobs=planned.jobs[::-2])
    whole = lengths(asc_env.realise(planned, 0.3, 4))
    assert lengths(asc_env.realise(fewer, 0.3, 4)).items() <= whole.items()
    assert not lengths(asc_env.realise(planned, 0.3, 5)).items() & whole.items()


def test_no_noise_changes_nothing():
    planned = asc_env.generate(5, 0)
    assert asc_env.realise(planned, 0) is planned


@pytest.mark.parametrize("noise", [-0.1, 11, float("nan"), "0.3", True, None])
def test_bad_noise_is_refused_by_name(noise):
    with pytest.raises(InputError, match="handling_noise"):
        asc_env.realise(asc_env.generate(5, 0), noise)
