import _thread
import json
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import baselines
from asc_env import InputError, Study, evaluate, generate
from asc_env.evaluation.executors import open_executor
from asc_env.evaluation.study import Failure

SOLVERS = {
    "ga": partial(baselines.solve, method="ga", generations=10),
    "search": partial(baselines.solve, effort=20),
}
INSTANCES = [generate(15, seed, objective="flow_time") for seed in range(4)]


def schedules(study=None):
    evaluation = evaluate(SOLVERS, INSTANCES, study=study)
    assert evaluation.failures == []
    return [result.schedule for result in evaluation.results]


def test_an_interrupted_study_resumes_without_repeating_work(tmp_path):
    calls = []

    def task(number):
        calls.append(number)
        if calls == [0, 1, 2]:
            raise KeyboardInterrupt
        return number * 10

    tasks = {str(number): partial(task, number) for number in range(4)}
    with pytest.raises(KeyboardInterrupt):
        Study(folder=tmp_path).run(tasks)
    assert Study(folder=tmp_path).run(tasks) == {"0": 0, "1": 10, "2": 20, "3": 30}
    assert calls == [0, 1, 2, 2, 3]


def test_a_failure_is_reported_and_tried_again_on_resuming(tmp_path):
    values = Study(folder=tmp_path).run({"a": lambda: 1 / 0, "b": lambda: 2})
    assert values == {"a": Failure("ZeroDivisionError: division by zero"), "b": 2}
    assert Study(folder=tmp_path).run({"a": lambda: 1, "b": lambda: 9}) == {"a": 1, "b": 2}


def test_other_settings_or_instances_are_refused(tmp_path):
    schedules(Study(folder=tmp_path, settings={"seed": 0}))
    with pytest.raises(InputError, match=r"other settings \(seed\)"):
        schedules(Study(folder=tmp_path, settings={"seed": 1}))
    with pytest.raises(InputError, match=r"other settings \(instances\)"):
        evaluate(SOLVERS, INSTANCES[1:], study=Study(folder=tmp_path, settings={"seed": 0}))


def test_local_workers_give_the_same_results_and_survive_a_death():
    with open_executor(workers=2) as executor:
        tasks = {"dies": partial(os._exit, 1)} | {str(n): partial(abs, -n) for n in range(5)}
        values = list(Study(executor).run(tasks).values())
        assert values == [Failure("RuntimeError: its worker process died"), 0, 1, 2, 3, 4]
        assert schedules(Study(executor)) == schedules()


def test_a_dask_cluster_gives_the_same_results_when_a_worker_is_killed(cluster, tmp_path):
    address, workers = cluster

    def slow_pid():
        time.sleep(0.2)
        return os.getpid()

    def kill_one_midway(done, total):
        if done == 3:
            workers[0].send_signal(signal.SIGKILL)

    with open_executor(scheduler=address) as executor:
        assert schedules(Study(executor)) == schedules()
        study = Study(executor, tmp_path, progress=kill_one_midway)
        pids = study.run({str(number): slow_pid for number in range(10)})
    assert set(pids.values()) == {worker.pid for worker in workers}
    assert workers[0].wait() == -signal.SIGKILL
    assert len(list(tmp_path.glob("task-*.json"))) == 10


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_lost_scheduler_ends_the_study_with_a_clear_error(ending, tmp_path, caplog):
    file = tmp_path / "scheduler.json"
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--scheduler-file", file]
    command += ["--host", "127.0.0.1", "--port", "0", "--no-dashboard"]
    scheduler = subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"])
    try:
        while scheduler.poll() is None and not (file.exists() and file.read_text().endswith("}")):
            time.sleep(0.05)
        with open_executor(scheduler=json.loads(file.read_text())["address"]) as executor:
            logging.getLogger("distributed").addHandler(caplog.handler)
            threading.Timer(0.3, scheduler.send_signal, [ending]).start()
            for _ in ("while it waits", "as it submits"):
                with pytest.raises(InputError, match="lost the Dask scheduler at tcp:"):
                    Study(executor).run({str(n): partial(abs, n) for n in range(3)})
    finally:
        logging.getLogger("distributed").removeHandler(caplog.handler)
        scheduler.kill()
        scheduler.wait()
    assert "Traceback" not in caplog.text


def test_ctrl_c_ends_a_study_even_where_it_cannot_end_a_wait():
    # As on Windows, `interrupt_main` only sets a flag, which a blocked thread does not see.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    release = threading.Event()

    def task():
        time.sleep(0.1)
        _thread.interrupt_main()
        return release.wait(20)

    with ThreadPoolExecutor(1) as threads:
        running = threads.submit(task)
        try:
            with pytest.raises(KeyboardInterrupt):
                Study(threads).run({"queued": int})
        finally:
            release.set()
            signal.signal(signal.SIGINT, handler)
    assert running.result()
