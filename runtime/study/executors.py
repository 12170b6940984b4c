"""Run one function over many cases: in local processes, or on a Dask cluster."""

import logging
import multiprocessing
import pickle
import time
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from shipgen.generator.common import ShipgenError, import_extra
from shipgen.numerics.native import core_count

Task = Callable[[Any, Any], Any]
CONNECT_SECONDS, ANSWER_SECONDS, POLL_SECONDS = 15, 60, 0.2
WORKER_SECONDS = 300.0  # a batch queue needs a while to start workers
_KEPT = "Finished cases are kept: run the study again to go on."
_MEMORY = "If memory ran out, use fewer workers."
_LOG = logging.getLogger(__name__)


def run_locally(task: Task, shared: Any, cases: Mapping[str, Any], workers: int | None) -> Iterator[tuple[str, Any]]:
    workers = min(workers or core_count(), len(cases))
    if workers <= 1:
        yield from ((key, task(shared, case)) for key, case in cases.items())
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        keys = {pool.submit(task, shared, case): key for key, case in cases.items()}
        # A broken pool fails all unfinished cases at once; the finished ones go out first.
        broken = None
        for future in as_completed(keys):
            if isinstance(error := future.exception(), BrokenProcessPool):
                broken = error
            else:
                yield keys[future], future.result()
        if broken:
            raise broken
    except BrokenProcessPool:
        raise ShipgenError(
            f"A worker process was killed or could not start. {_MEMORY} "
            f"A script must call run_study under 'if __name__ == \"__main__\":'. {_KEPT}"
        ) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _unpack(packed: bytes) -> Any:
    return pickle.loads(zlib.decompress(packed))


def run_on_cluster(task: Task, shared: Any, cases: Mapping[str, Any], address: str) -> Iterator[tuple[str, Any]]:
    """The data travels in the task graph, so the scheduler can give it out again when a worker dies."""
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ShipgenError(
            f"{address}: no Dask scheduler answers ({error}). Start one with 'dask scheduler'."
        ) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            data = client.submit(_unpack, zlib.compress(pickle.dumps(shared), 1))
            keys = {client.submit(task, data, case, pure=False): key for key, case in cases.items()}
            yield from _collect(client, keys, address)
        except distributed.KilledWorker:
            raise ShipgenError(f"{address}: one case ended every worker that ran it. {_MEMORY} {_KEPT}") from None
        except Exception as error:
            # Dask reports a lost scheduler in many ways, so ask it.
            if isinstance(error, ShipgenError) or (not isinstance(error, CancelledError) and _answers(client)):
                raise
            raise ShipgenError(f"{address}: the Dask scheduler was lost, or dropped the cases. {_KEPT}") from None


def _collect(client: Any, keys: dict[Any, str], address: str) -> Iterator[tuple[str, Any]]:
    """Polls, since Dask itself would wait for workers for ever."""
    deadline = None
    while keys:
        for future in sorted((own for own in keys if own.done()), key=lambda own: own.status != "finished"):
            try:
                result = _fetch(client, future)
            except TimeoutError:  # its worker died with the result
                break
            yield keys.pop(future), result
        if not keys or _ask(client, client.nthreads):
            deadline = None
        elif deadline is None:
            deadline = time.monotonic() + WORKER_SECONDS
            _LOG.warning("%s: the Dask scheduler has no workers. Waiting up to %g s for one.", address, WORKER_SECONDS)
        elif time.monotonic() > deadline:
            raise ShipgenError(
                f"{address}: the Dask scheduler had no workers for {WORKER_SECONDS:g} s. "
                f"Start some with 'dask worker {address}'. {_KEPT}"
            )
        time.sleep(POLL_SECONDS)


def _fetch(client: Any, future: Any) -> Any:
    if future.status != "finished":
        return future.result(CONNECT_SECONDS)
    return _ask(client, lambda: client.gather(future, asynchronous=True))


def _ask(client: Any, question: Callable[[], Any]) -> Any:
    """With a time limit, which Dask's blocking calls lack."""
    if client.status != "running":
        raise ConnectionError(client.status)
    return client.sync(question, callback_timeout=ANSWER_SECONDS)


def _answers(client: Any) -> bool:
    try:
        _ask(client, client.nthreads)
    except Exception:
        return False
    return True
