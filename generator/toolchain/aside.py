"""Kernels built by another process. In a thread, sympy would hold Python while the logs wait to be read."""

import contextlib
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from shipgen.generator.physics.mmg_structure import Dynamics
from shipgen.generator.toolchain.extension import Kind, claim_unbuilt, load_extension

_START = f"import pickle, sys; sys.path, job = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve(job)"


@contextlib.contextmanager
def building_aside(kernels: Sequence[tuple[Kind, Dynamics]]) -> Iterator[None]:
    """Whoever loads one meanwhile waits for it. One that fails there is built again, and reported, where it is used."""
    claims = [(kernel, lock) for kernel in kernels if (lock := claim_unbuilt(*kernel))]
    locks, builder = dict(enumerate(lock for _, lock in claims)), None
    job = pickle.dumps((sys.path, pickle.dumps([kernel for kernel, _ in claims])))
    if claims:
        with contextlib.suppress(OSError):
            command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
            builder = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)

    def follow() -> None:
        with contextlib.suppress(OSError, ValueError, KeyError):
            if builder and builder.stdin and builder.stdout:
                with builder:
                    builder.stdin.write(job)
                    builder.stdin.close()
                    for line in builder.stdout:
                        locks.pop(int(line)).release()
        for lock in locks.values():
            lock.release()

    threading.Thread(target=follow).start()
    try:
        yield
    finally:
        if builder:
            builder.send_signal(signal.SIGINT)


def serve(job: bytes) -> None:
    """Prints each kernel's number when it is done with. An interrupt lets those under way finish."""

    def build(number: int, kernel: tuple[Kind, Dynamics]) -> None:
        try:
            load_extension(*kernel)
        finally:
            sys.stdout.write(f"{number}\n")
            sys.stdout.flush()

    kernels = pickle.loads(job)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(build, range(len(kernels)), kernels))
