"""Training the angles with an optimiser on an objective that is estimated from shots."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np

from .._checks import Floats
from ._objectives import Objective, Scale
from ._optimizers import Landscape, minimise
from ._run import Run
from ._sampled import MIN_SHOTS, SampleTrainer

_CIRCUITS_PER_ANGLE = 20
_MAX_SHOTS = 10_000
_WARM_ANGLE = 0.2
_WORST = 10  # standard deviations above the mean, for angles at which no shot was feasible


class _SpentError(Exception):
    """The next job would exceed the budget."""


@dataclass(frozen=True)
class VariationalTrainer(SampleTrainer):
    """Minimise each objective in turn, until the optimiser stops or its share of shots is spent.

    A gradient, or the three values for one angle, go into a single job.
    """

    stages: tuple[Objective, ...]
    optimizer: Any

    @property
    def _gradient_circuits(self) -> int:
        return 2 * self.meter.ansatz.num_parameters + 1

    @property
    def _circuit_shots(self) -> int:
        circuits = _CIRCUITS_PER_ANGLE * max(1, self.meter.ansatz.num_parameters) * len(self.stages)
        return int(np.clip(self.search_shots // circuits, MIN_SHOTS, _MAX_SHOTS))

    @property
    def minimum_budget(self) -> int:
        """The fewest shots that pay for one gradient in each stage and the last job."""
        return MIN_SHOTS * ((self._gradient_circuits + 2) * len(self.stages) + 1)

    @property
    def jobs(self) -> int:
        """The most jobs: one for each circuit."""
        return min(self.search_shots // self._circuit_shots + 1, self.job_limit or self.budget)

    @property
    def largest_job(self) -> int:
        """The shots of one gradient."""
        return self._gradient_circuits * self._circuit_shots

    def typical_angles(self) -> Floats:
        """Return π/4 for each gate."""
        return self.meter.ansatz.initial_point()

    def _search(self, restart: int, rng: np.random.Generator, run: Run) -> Floats:
        ansatz, shots, stages = self.meter.ansatz, self._circuit_shots, len(self.stages)
        angles, share = ansatz.initial_point(rng), 1 / stages
        if self.warm and not restart:
            angles = np.full(len(angles), _WARM_ANGLE)

        def measure(points: Floats) -> list[Floats]:
            spent = run.shots + len(points) * shots > share * self.search_shots
            if run.job_ids and (spent or len(run.job_ids) + 1 > share * (self.jobs - 1)):
                raise _SpentError
            measured = self.meter.measure(points, shots, rng, run)
            values = [run.observe(ansatz.problem, rows) for rows in measured]
            run.log(float(values[0].mean()) if len(values[0]) else None, run.shots / self.budget)
            return values

        (first,) = measure(angles[None])
        run.costs_before = first
        scale = Scale.of_shots(first)
        for stage, objective in enumerate(self.stages if len(angles) else (), 1):
            landscape, share = _Estimated(objective, scale, angles, measure), stage / stages
            try:
                angles = minimise(self.optimizer, landscape, angles)
            except _SpentError:
                angles = landscape.best_angles
        return angles


class _Estimated(Landscape):
    def __init__(
        self,
        objective: Objective,
        scale: Scale,
        start: Floats,
        measure: Callable[[Floats], list[Floats]],
    ) -> None:
        super().__init__(objective, scale, start)
        self._measure = measure

    def values(self, points: Floats) -> Floats:
        worst = self.scale.mean + _WORST * self.scale.spread
        measured = self._measure(points)
        values = [self.objective._estimate(c, self.scale) if len(c) else worst for c in measured]
        self._note(points[np.argmin(values)], min(values))
        return np.array(values)

    def value_and_gradient(self, angles: Floats) -> tuple[float, Floats]:
        # The shift rule: exact for the expectation, and a wide difference for other objectives.
        shifts = pi / 4 * np.eye(len(angles))
        values = self.values(np.vstack([angles, angles + shifts, angles - shifts]))
        above, below = values[1:].reshape(2, -1)
        return float(values[0]), above - below
