"""In a notebook, long calls keep one line up to date with what they are doing."""

import functools
import sys
import time
from collections.abc import Callable
from typing import ParamSpec, TypeVar

Progress = Callable[[str], None]
P = ParamSpec("P")
R = TypeVar("R")


def silent(message: str) -> None:
    pass


def with_progress(task: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """For a function with the keyword `progress`. A caller's own is left alone."""

    def decorated(function: Callable[P, R]) -> Callable[P, R]:
        @functools.wraps(function)
        def shown(*arguments: P.args, **keywords: P.kwargs) -> R:
            ipython = sys.modules.get("IPython")
            if "progress" in keywords or not (ipython and hasattr(ipython.get_ipython(), "kernel")):
                return function(*arguments, **keywords)
            from IPython.display import display

            start, line = time.perf_counter(), display({"text/plain": task}, raw=True, display_id=True)

            @functools.lru_cache(1)  # a repeated message is not sent again
            def show(message: str) -> None:
                line.update({"text/plain": f"{message} ({time.perf_counter() - start:.1f} s)"}, raw=True)

            keywords["progress"], ending = show, "stopped"
            try:
                result, ending = function(*arguments, **keywords), "is done"
                return result
            finally:
                show(f"{task} {ending}")

        return shown

    return decorated
