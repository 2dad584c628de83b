import numpy as np
import pytest

from asc_env import Block, Generator, InputError, generate


def kinds(instance):
    """The shares of sea storage, sea retrieval, land storage and land retrieval."""
    ends = np.array([(job.origin, job.destination) for job in instance.jobs])
    return [np.mean(ends[:, column] == point) for point in (0, 40) for column in (0, 1)]


def test_a_seed_repeats_an_instance():
    assert generate(20, 1) == generate(20, 1) != generate(20, 2)


def test_by_default_types_are_equally_likely_and_bays_uniform():
    instance = generate(8000, 0)
    assert kinds(instance) == pytest.approx([0.25] * 4, abs=0.02)
    counts = np.bincount([bay for job in instance.jobs for bay in (job.origin, job.destination)])
    assert counts[1:40] == pytest.approx(np.full(39, 8000 / 39), rel=0.25)


def test_the_mix_is_followed():
    assert kinds(generate(4000, 0, mix=(5, 3, 0, 2))) == pytest.approx([0.5, 0.3, 0, 0.2], abs=0.03)


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_the_crossing_share_is_followed(share):
    jobs = generate(3000, 0, crossing=share, block=Block(handshake_bay=12)).jobs
    crossing = np.mean([(job.origin - 12) * (job.destination - 12) < 0 for job in jobs])
    assert crossing == pytest.approx(share, abs=0.03 if 0 < share < 1 else 0)


def test_a_range_gives_every_size():
    assert {len(generate((2, 4), seed).jobs) for seed in range(40)} == {2, 3, 4}


def test_stack_moves_stay_inside_the_stack():
    assert kinds(generate(500, 0, stack_moves=1)) == [0] * 4


def test_poisson_gaps_have_their_mean_as_deviation():
    gaps = np.diff([job.release for job in generate(5000, 0, interarrival=20).jobs])
    assert (gaps.mean(), gaps.std()) == pytest.approx((20, 20), rel=0.05)


def test_vessel_peaks_bunch_seaside_jobs_and_keep_the_rate():
    jobs = generate(9000, 0, interarrival=20, vessel_peak=4).jobs
    assert jobs[-1].release / len(jobs) == pytest.approx(20, rel=0.05)

    def busiest_third(point):
        times = np.array([job.release for job in jobs if point in (job.origin, job.destination)])
        return max(np.mean((times + shift) % 600 < 200) for shift in range(0, 600, 10))

    assert (busiest_third(0), busiest_third(40)) == pytest.approx((4 / 6, 1 / 3), abs=0.03)


def test_due_times_lie_within_the_allowance():
    jobs = generate(300, 0, interarrival=5, allowance=(30, 32)).jobs
    assert {job.due - job.release for job in jobs} == {30, 31, 32}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n_jobs": 0}, "n_jobs must be between"),
        ({"n_jobs": (5, 3)}, "n_jobs must be between 5"),
        ({"mix": (0, 0, 0, 0)}, "not all 0"),
        ({"crossing": 1.5}, "crossing must be between"),
        ({"crossing": 0.5, "block": Block(handshake_bay=39)}, "beyond the handshake bay"),
        ({"stack_moves": 1, "block": Block(bays=1)}, "at least two bays"),
        ({"vessel_peak": 3}, "needs interarrival"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Generator(**{"n_jobs": 5} | settings)


def test_own_times_leave_a_seeds_moves_as_they_are():
    plain, timed = generate(200, 1), generate(200, 1, tier_seconds=2, vehicle_seconds=(20, 45))
    seconds = {0: set(), 40: set(), "stack": set()}
    for usual, job in zip(plain.jobs, timed.jobs, strict=True):
        assert (job.origin, job.destination) == (usual.origin, usual.destination)
        for bay, own in ((job.origin, job.pick_seconds), (job.destination, job.drop_seconds)):
            seconds.get(bay, seconds["stack"]).add(own)
    assert seconds == {0: {20}, 40: {45}, "stack": {None, 5, 7, 9, 11}}


def test_a_buried_container_comes_after_the_one_tier_above_it():
    jobs = generate(2000, 0, buried=0.5, tier_seconds=1).jobs
    pairs = [(jobs[int(job.after[0])], job) for job in jobs if job.after]
    for top, wanted in pairs:
        assert top.origin == top.destination == wanted.origin
        assert wanted.pick_seconds == (top.pick_seconds or 3) + 1 <= 7
    fetched = [job for job in jobs if job.destination in (0, 40)]
    assert sum(bool(job.after) for job in fetched) / len(fetched) == pytest.approx(0.5, abs=0.06)


def test_with_no_handover_every_job_is_within_one_cranes_reach():
    jobs = generate(500, 0, block=Block(bays=9, safety_bays=4, relay="none"), stack_moves=0.5).jobs
    assert max(job.destination for job in jobs if job.origin == 0) == 6
