"""`threads` changes how long a step takes, and nothing else."""

import copy
import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor

import gymnasium
import numpy as np
import pytest

from asc_env import InputError, InputWarning, generate
from asc_env.variants import ENV_IDS


def play(env, steps=150, seed=0):
    rng, (observation, _), seen = np.random.default_rng(0), env.reset(seed=seed), []
    for _ in range(steps):
        mask = observation["action_mask"]
        observation, *signals, info = env.step((mask * (1 + rng.random(mask.shape))).argmax(1))
        seen.append([each.tobytes() for each in (*observation.values(), *signals, *info.values())])
    return seen


def batch(threads, env_id="TwinASC-v0", count=13):
    return gymnasium.make_vec(env_id, count, n_jobs=12, threads=threads)


@pytest.mark.parametrize("env_id", ENV_IDS.values())
def test_any_number_of_threads_gives_the_same_steps(env_id):
    alone = play(batch(1, env_id))
    for threads in (2, 3, 50):
        assert play(batch(threads, env_id)) == alone


def test_a_long_run_of_a_large_batch_is_the_same():
    assert play(batch(2, count=256), 600) == play(batch(1, count=256), 600)


def test_threads_follow_arrays_that_grow():
    buried = generate(12, seed=1, buried=0.5)
    assert any(job.after for job in buried.jobs)
    runs = []
    for env in (batch(1), batch(2)):
        play(env, 5)
        env.set_attr("instance", buried)
        runs.append(play(env))
    assert runs[0] == runs[1]


def _compare_in_child(env, expected):
    raise SystemExit(play(env) != expected)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_batch_in_use_goes_on_in_another_process(method):
    env = batch(2)
    child = multiprocessing.get_context(method).Process(
        target=_compare_in_child, args=(env, play(env))
    )
    child.start()
    child.join(120)
    assert child.exitcode == 0


def test_copies_run_side_by_side():
    env, runs = batch(2), []
    expected = play(env)
    workers = [
        threading.Thread(target=lambda own=own: runs.append(play(own)))
        for own in (env, copy.deepcopy(env), copy.deepcopy(env))
    ]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert runs == [expected] * 3


def test_a_batch_in_use_goes_on_in_a_dask_worker(cluster):
    from distributed import Client

    env, expected = batch(2), play(batch(1))
    play(env, 5)
    with Client(cluster[0]) as client:
        runs = [client.submit(play, env, pure=False) for _ in range(3)]
        assert [run.result(120) for run in runs] == [expected] * 3


def test_steps_are_the_same_beside_the_threads_of_pytorch():
    import torch

    matrix, done, products = torch.ones(256, 256), threading.Event(), set()

    def multiply():
        while not done.is_set():
            products.add((matrix @ matrix).mean().item())

    expected, threads = play(batch(1, count=64)), torch.get_num_threads()
    torch.set_num_threads(2)
    with ThreadPoolExecutor(1) as beside:
        try:
            beside.submit(multiply)
            assert play(batch(2, count=64)) == expected
        finally:
            done.set()
            torch.set_num_threads(threads)
    assert products == {256}


@pytest.mark.parametrize("threads", [0, 1.5, "two"])
def test_a_bad_number_of_threads_is_refused(threads):
    with pytest.raises(InputError, match="threads"):
        batch(threads)


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
def test_one_environment_points_out_that_it_cannot_use_threads(make):
    with pytest.warns(InputWarning, match="threads=2 is not used"):
        make("TwinASC-v0", threads=2)


def test_a_batch_says_that_its_threads_cannot_change():
    with pytest.raises(InputError, match="threads cannot change"):
        gymnasium.make_vec("TwinASC-v0", 2).set_attr("threads", 2)
