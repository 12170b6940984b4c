"""Run one function over many cases: in local processes, or on a Dask cluster."""

import multiprocessing
import pickle
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any

from shipgen.generator.common.errors import ShipgenError, import_extra
from shipgen.numerics.native import core_count

Task = Callable[[Any, Any], Any]
CONNECT_SECONDS = 15


def run_locally(task: Task, shared: Any, cases: Mapping[str, Any], workers: int | None) -> Iterator[tuple[str, Any]]:
    workers = min(workers or core_count(), len(cases))
    if workers <= 1:
        yield from ((key, task(shared, case)) for key, case in cases.items())
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        keys = {pool.submit(task, shared, case): key for key, case in cases.items()}
        yield from ((keys[future], future.result()) for future in as_completed(keys))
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
        data = client.submit(_unpack, zlib.compress(pickle.dumps(shared), 1))
        keys = {client.submit(task, data, case, pure=False): key for key, case in cases.items()}
        yield from ((keys[future], future.result()) for future in distributed.as_completed(keys, loop=client.loop))
