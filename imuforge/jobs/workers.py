"""Runs a task on each item in this process, on local cores or on a Dask cluster, and gives the results in order."""

import multiprocessing
import operator
import os
import pickle
import signal
import socket
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from typing import Any, TypeVar
from urllib.parse import urlsplit

from threadpoolctl import threadpool_limits

from imuforge.core.errors import ImuforgeError, InputError, check_range
from imuforge.core.files import discard_unfinished
from imuforge.core.lazy import require

Item = TypeVar("Item")
Made = TypeVar("Made")

_MOST_WORKERS = 61  # what Windows can wait on
_AHEAD_A_WORKER = 3
_PATIENCE_S = 20
_RESUME = "run the same command again; an output folder carries on where it stopped"
_OWN_TASK: list[Callable[[Any], Any]] = []
"""A worker's task. It may hold a whole folder of recordings, so it is sent once."""


def worker_count(asked: int | None, worth: int) -> int:
    """As many as were asked for; or else as many as the job is worth, and there are cores for."""
    workers = max(min(os.cpu_count() or 1, worth, _MOST_WORKERS), 1) if asked is None else asked
    check_range("the number of workers", workers, 1, _MOST_WORKERS)
    return workers


def made_in_order(
    task: Callable[[Item], Made], items: Iterable[Item], workers: int, scheduler: str | None
) -> Generator[Made, None, None]:
    """Only a few results wait at a time, so memory does not grow with the number of items."""
    if scheduler is not None:
        yield from _on_cluster(task, items, scheduler)
    elif workers > 1:
        yield from _on_cores(task, items, workers)
    else:
        yield from map(task, items)


def _in_order(submit: Callable[[Item], Any], items: Iterable[Item], workers: Callable[[], int]) -> Iterator[Any]:
    waiting: deque[Any] = deque()
    for item in items:
        waiting.append(submit(item))
        if len(waiting) >= _AHEAD_A_WORKER * max(workers(), 1):
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def _on_cores(task: Callable[[Item], Made], items: Iterable[Item], workers: int) -> Iterator[Made]:
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker, (task,))
    try:
        yield from _in_order(lambda item: pool.submit(_run_own_task, item), items, lambda: workers)
    except BrokenExecutor as error:
        guard = "in a script, call it under `if __name__ == '__main__':`"
        raise ImuforgeError(f"a worker process died, perhaps for lack of memory; {_RESUME} ({guard})") from error
    except BaseException:  # a stop must not wait for items that take minutes
        for process in pool._processes.values():  # `terminate_workers` comes with Python 3.14
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _run_own_task(item: Any) -> Any:
    return _OWN_TASK[0](item)


def _start_worker(task: Callable[[Any], Any]) -> None:
    """The workers fill the cores already, so BLAS threads of their own only get in each other's way."""
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for libraries that load later
    threadpool_limits(1)
    _OWN_TASK.append(task)
    _follow_parent()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed, leaving no file half written."""

    def end(number: int, _: object = None) -> None:
        discard_unfinished()
        os._exit(128 + number)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            end(signal.SIGTERM)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, end)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signal.signal(signal.SIGHUP, end)
    threading.Thread(target=watch, daemon=True).start()


def _check_listening(address: str) -> None:
    """Dask takes most of a minute to give up on a wrong address, and ends with a traceback."""
    try:
        url = urlsplit(address if "://" in address else f"tcp://{address}")
        if url.scheme not in ("tcp", "tls") or not url.hostname or not url.port:
            raise ValueError("not an address")
        socket.create_connection((url.hostname, url.port), _PATIENCE_S).close()
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers ({error}); give tcp://HOST:PORT of one") from error


def _on_cluster(task: Callable[[Item], Made], items: Iterable[Item], address: str) -> Iterator[Made]:
    """The workers need imuforge. Results come back here, so a task that opens no file needs no shared disk."""
    distributed = require("distributed", extra="cluster", purpose="--scheduler")
    _check_listening(address)
    try:
        client = distributed.Client(address, timeout=_PATIENCE_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: this is not a Dask scheduler ({error}); check the port") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_S)
            with warnings.catch_warnings():  # unlike scattered data, this outlives the worker that holds it
                warnings.filterwarnings("ignore", "Sending large graph")
                shared = client.submit(pickle.loads, pickle.dumps(task), pure=False)
            submit = partial(client.submit, operator.call, shared, pure=False)
            yield from _in_order(submit, items, lambda: sum(client.nthreads().values()))
        except ImuforgeError:
            raise
        except Exception as error:  # whatever a lost scheduler, or a worker without imuforge, comes back as
            raise ImuforgeError(
                f"{address}: the cluster failed ({error!r}); check its workers, and {_RESUME}"
            ) from error
