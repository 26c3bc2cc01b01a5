"""Solving many instances with many seeds."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

from ..problems._problem import Problem
from ._result import SolveResult
from ._solve import solve


def sweep(
    problems: Iterable[Problem],
    seeds: Iterable[int] = (0,),
    *,
    executor: Executor | None = None,
    **options: Any,
) -> list[list[SolveResult]]:
    """Call :func:`solve` for each problem and seed, and return ``results[problem][seed]``.

    Ctrl-C ends the sweep with a warning, and returns the results so far: the last row may then be
    short, and later rows are missing.

    Args:
        problems: The instances.
        seeds: The seeds to solve each of them with.
        executor: Runs the calls, with the same results: a process pool, say, or Dask's
            ``client.get_executor()``.
        options: Passed on to :func:`solve`.
    """
    if executor is not None and options.get("sampler") is not None:
        raise ValueError("an executor cannot share a sampler between its workers; use backend=")
    numbers = list(seeds)
    calls = [partial(solve, p, seed=seed, **options) for p in problems for seed in numbers]
    results: list[SolveResult] = []
    futures = [] if executor is None else [executor.submit(call) for call in calls]
    try:
        for call in [future.result for future in futures] or calls:
            results.append(call())
            if results[-1].status == "interrupted":
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        message = f"the sweep was interrupted after {len(results)} of {len(calls)} runs"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    finally:
        for future in futures:
            future.cancel()
    return [results[at : at + len(numbers)] for at in range(0, len(results), len(numbers) or 1)]
