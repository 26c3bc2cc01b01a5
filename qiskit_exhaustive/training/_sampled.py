"""What the trainers that use only measured solutions share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from ._meter import JobError, Meter
from ._run import Run, TrainedState

MIN_SHOTS = 10


@dataclass(frozen=True)
class SampleTrainer(ABC):
    """Search within a budget, then spend a last small job on estimating the trained state.

    Args:
        meter: Measures the ansatz.
        budget: The shots for one restart.
        job_limit: The most jobs for one restart, if the user set a limit.
        warm: Whether the ansatz's initial solution is a good one to stay close to.
    """

    meter: Meter
    budget: int
    job_limit: int | None
    warm: bool

    @property
    def final_shots(self) -> int:
        """The shots of the last job."""
        return int(np.clip(self.budget // 20, MIN_SHOTS, 1000))

    @property
    def search_shots(self) -> int:
        """The shots of all other jobs."""
        return self.budget - self.final_shots

    @property
    @abstractmethod
    def minimum_budget(self) -> int:
        """The fewest shots that pay for one round and the last job."""

    @property
    @abstractmethod
    def jobs(self) -> int:
        """The most jobs that a restart submits."""

    @property
    @abstractmethod
    def largest_job(self) -> int:
        """The most shots in one job."""

    @abstractmethod
    def typical_angles(self) -> Floats:
        """Return angles that take about as long to simulate as those of the search."""

    @abstractmethod
    def _search(self, restart: int, rng: np.random.Generator, run: Run) -> Floats | None:
        """Return the trained angles, or None for those that prepare the best solution."""

    def __call__(self, restart: int, rng: np.random.Generator, run: Run) -> None:
        """Do one restart and record it in ``run``."""
        try:
            angles = self._search(restart, rng, run)
            if run.best.solution:
                self._estimate_state(angles, rng, run)
        except (KeyboardInterrupt, JobError) as error:
            if not run.best.solution:
                raise
            run.stop(error)
        if run.best.solution and run.state is None:
            ansatz, value = self.meter.ansatz, run.best.value
            angles = ansatz.angles_for(run.best.solution)
            run.state = TrainedState(ansatz, angles, value, 1.0, True, np.array([value]))

    def _estimate_state(self, angles: Floats | None, rng: np.random.Generator, run: Run) -> None:
        ansatz, problem = self.meter.ansatz, self.meter.ansatz.problem
        solution = run.best.solution
        final = ansatz.angles_for(solution) if angles is None else angles
        (rows,) = self.meter.measure(final[None], self.final_shots, rng, run)
        costs = run.observe(problem, rows)
        run.log(float(costs.mean()) if len(rows) else None, 1)
        # Noise may have found a better solution than these angles are meant to prepare.
        if len(rows) and (angles is not None or run.best.solution == solution):
            hits = (problem.solutions_of(rows) == run.best.solution).all(axis=1).sum()
            mean, share = float(costs.mean()), hits / self.final_shots
            run.state = TrainedState(ansatz, final, mean, float(share), False, costs)
