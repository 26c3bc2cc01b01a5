"""Compiling kernels and running them on threads.

Kernels release the GIL and Python's threads share out the work. Unlike Numba's own thread pools,
that is safe after a fork and between threads, and Ctrl-C gets through between two pieces.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba

from .._checks import integer

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile ``function`` on its first call, and cache it if any folder is writable."""
    options: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        return numba.njit(**options)(function)


def thread_count(threads: int | None) -> int:
    """Return ``threads``, by default ``NUMBA_NUM_THREADS`` or else the number of cores."""
    if threads is None:
        return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
    return integer(threads, "threads", 1)


def spans(begin: int, end: int, step: int) -> list[tuple[int, int]]:
    """Cut a range into pieces of at most ``step``."""
    return [(low, min(low + step, end)) for low in range(begin, end, step)]


def run_all(
    work: Callable[[Task], Outcome],
    tasks: Sequence[Task],
    threads: int,
    interrupt: Callable[[], object] | None = None,
) -> list[Outcome]:
    """Return the outcomes of ``work`` in order. Tasks are short, unless ``interrupt`` ends them."""
    if interrupt is None and min(threads, len(tasks)) <= 1:
        return [work(task) for task in tasks]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, tasks))
    finally:
        if interrupt is not None:
            interrupt()
        pool.shutdown(cancel_futures=True)
