"""Calling compiled code with numpy arrays, on one thread or several."""

import os
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
R = TypeVar("R")


def call(module: ModuleType, function: str, *arguments: Any) -> Any:
    """Arrays that C writes to must be contiguous floats already; the rest are converted. None is NULL."""
    return getattr(module.lib, function)(*(_converted(module, argument) for argument in arguments))


class Struct:
    """A C struct, with the arrays that it points to."""

    def __init__(self, module: ModuleType, name: str, **fields: Any) -> None:
        self._fields = {field: _converted(module, value) for field, value in fields.items()}
        self.pointer = module.ffi.new(f"struct {name} *", self._fields)


def _converted(module: ModuleType, argument: Any) -> Any:
    if not isinstance(argument, np.ndarray):
        return module.ffi.NULL if argument is None else argument
    if argument.dtype == np.float32:
        return module.ffi.from_buffer("float[]", argument)
    if argument.dtype.kind in "iu":
        return module.ffi.from_buffer("long[]", np.ascontiguousarray(argument, np.long))
    return module.ffi.from_buffer("double[]", np.ascontiguousarray(argument, float))


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    # Keyed on the process, because a forked child inherits a pool without its threads.
    return ThreadPoolExecutor(threads, thread_name_prefix="shipgen")


def in_parallel(function: Callable[[T], R], items: Iterable[T], threads: int | None) -> Iterable[R]:
    """Results in the items' order, so that sums of them do not depend on the thread count."""
    threads = threads or core_count()
    return map(function, items) if threads == 1 else _pool(threads, os.getpid()).map(function, items)


def in_turn_or_together(function: Callable[[T], R], items: Collection[T], threads: int | None) -> list[R]:
    """For tasks that call `in_parallel` themselves. They share its threads, and fill the gaps that each other leave."""
    with ThreadPoolExecutor(1 if threads == 1 else len(items)) as pool:
        return list(pool.map(function, items))


def call_allocating(module: ModuleType, function: str, *arguments: Any) -> None:
    """For a function that takes memory, and returns whether there was none."""
    if call(module, function, *arguments):
        raise MemoryError
