"""Executors for studies: processes on this machine, or a Dask cluster."""

import logging
import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any

from asc_env.errors import InputError
from asc_env.model.values import whole_number

_CONNECT_SECONDS = 10


@contextmanager
def open_executor(workers: int = 1, scheduler: str | None = None) -> Iterator[Executor | None]:
    """Local processes, or the Dask cluster at `scheduler`. One worker needs no executor."""
    if whole_number("workers", workers, 1, 1024) > 1 and scheduler:
        raise InputError("give workers or a scheduler, not both")
    if scheduler:
        with Cluster(scheduler) as cluster:
            yield cluster
    elif workers > 1:
        with LocalWorkers(workers) as executor:
            yield executor
    else:
        yield None


class Cluster(Executor):
    """A Dask cluster, whose scheduler may be lost at any time."""

    def __init__(self, scheduler: str) -> None:
        self._address, self._client = scheduler, _connect(scheduler)
        self._executor = self._client.get_executor(pure=False)
        # Dask tries to reconnect, but forgets our tasks when this connection ends.
        self._connection = self._client.scheduler_comm.comm
        # It reports a closed connection as news, with a traceback.
        logging.getLogger("distributed.batched").setLevel(logging.WARNING)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        try:
            return self._executor.submit(function, *args, **kwargs)
        finally:
            self.require_scheduler()

    def require_scheduler(self) -> None:
        if self._is_lost():
            self.shutdown()
            raise InputError(
                f"lost the Dask scheduler at {self._address}. What was stored so far is kept, "
                "and can be resumed"
            ) from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """The scheduler drops the tasks of a client that leaves."""
        disabled = logging.root.manager.disable
        if self._is_lost():
            logging.disable(logging.ERROR)  # Dask logs a traceback as it stops reconnecting
        try:
            self._client.close()
        finally:
            logging.disable(disabled)

    def _is_lost(self) -> bool:
        return self._connection.closed() or self._client.status != "running"


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install asc-env with its 'dask' extra") from None
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None


class LocalWorkers(Executor):
    """Worker processes of which one can die, and fail only the task that it was running.

    In a single `ProcessPoolExecutor` it would fail every task that is left.
    """

    def __init__(self, count: int) -> None:
        self._count, self._threads = count, ThreadPoolExecutor(count)
        self._idle: queue.SimpleQueue[ProcessPoolExecutor] = queue.SimpleQueue()
        self._context = multiprocessing.get_context("spawn")
        # Workers end when this pipe closes, which also happens if we are killed.
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        for _ in range(count):
            self._idle.put(self._new_worker())

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._run, function, args, kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait, cancel_futures=cancel_futures)
        while not self._idle.empty():
            self._idle.get().shutdown(wait)

    def __exit__(self, *_: Any) -> None:
        """Nobody is waiting for the tasks that are left, so they are stopped."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self._idle.qsize() < self._count:
            self._held_end.close()
        self.shutdown()

    def _new_worker(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, self._context, _start_worker, (self._lifeline,))

    def _run(self, function: Callable[..., Any], args: Any, kwargs: Any) -> Any:
        worker = self._idle.get()
        try:
            return worker.submit(function, *args, **kwargs).result()
        except BrokenProcessPool:
            worker = self._new_worker()
            raise RuntimeError("its worker process died") from None
        finally:
            self._idle.put(worker)


def _start_worker(lifeline: Any) -> None:
    from threadpoolctl import threadpool_limits

    def end_with_the_parent() -> None:
        wait([lifeline])
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threadpool_limits(1)
    threading.Thread(target=end_with_the_parent, daemon=True).start()
