"""The default trainer from samples: move the initial solution, and shrink the angles.

The ansatz is exhaustive from any start, and at small angles its shots lie close to that start.
Each of several chains takes the cheapest shot that differs from its start as its next start, by
the Metropolis rule. The chains differ only by their frame, so one circuit serves all of them.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import pi

import numpy as np

from .._checks import Floats, Integers
from ..problems._problem import Solution
from ._frames import Frame, has_frames
from ._objectives import Scale
from ._run import Run
from ._sampled import MIN_SHOTS, SampleTrainer

# From the first round to the last: how many gates a shot applies on average, and the temperature
# in standard deviations of the first job's costs.
_APPLIED_GATES = (3.0, 2.0)
_TEMPERATURES = (0.15, 0.03)
_FIRST_APPLIED_GATES = 16
_SHOTS_PER_CHAIN = 100
_MAX_CHAINS = 100
# In a longer circuit only a random few gates are open in each job, and the others have angle 0.
_ALWAYS_OPEN, _OPEN_GATES = 130, 48


@dataclass
class _Chain:
    solution: Solution | None
    value: float = np.inf


@dataclass(frozen=True)
class AnnealingTrainer(SampleTrainer):
    """Annealing over initial solutions, one job a round."""

    @property
    def minimum_budget(self) -> int:
        """The fewest shots that pay for one round and the last job."""
        return 2 * MIN_SHOTS

    @property
    def jobs(self) -> int:
        """The rounds and the last job."""
        rounds = min(round(self.budget**0.37), self.meter.ansatz.num_parameters**2 // 4)
        if self.job_limit is not None:
            rounds = self.job_limit - 1
        return max(1, min(rounds, self.search_shots // MIN_SHOTS)) + 1

    @property
    def largest_job(self) -> int:
        """The shots of one round."""
        return self.search_shots // (self.jobs - 1)

    def typical_angles(self) -> Floats:
        """Return the angles of a round."""
        return self._angles(_APPLIED_GATES[0], np.random.default_rng(0))

    def _angles(self, applied: float, rng: np.random.Generator, most: float = 0.3) -> Floats:
        """Return angles that apply ``applied`` gates on average, each with chance ≤ ``most``."""
        count = self.meter.ansatz.num_parameters
        opened = rng.permutation(count)[: count if count <= _ALWAYS_OPEN else _OPEN_GATES]
        angles = np.zeros(count)
        angles[opened] = np.arcsin(min(most, applied / max(1, len(opened))) ** 0.5)
        return angles

    def _search(self, restart: int, rng: np.random.Generator, run: Run) -> None:
        ansatz, rounds, spread = self.meter.ansatz, self.jobs - 1, None
        count = int(np.clip(self.largest_job // _SHOTS_PER_CHAIN, 1, _MAX_CHAINS))
        chains = [_Chain(ansatz.initial if self.warm else None) for _ in range(count)]
        for index in range(rounds):
            progress = index / max(1, rounds - 1)
            if index or self.warm:
                angles = self._angles(_between(_APPLIED_GATES, progress), rng)
            else:
                angles = self._angles(_FIRST_APPLIED_GATES, rng, most=0.5)
            frames, shots = self._measure(chains, angles, rng, run)
            values = [run.observe(f.problem, rows) for f, rows in zip(frames, shots, strict=True)]
            pooled = np.concatenate(values)
            if len(pooled) and spread is None:
                spread = Scale.of_shots(pooled).spread
                run.costs_before = rng.permutation(pooled)
            temperature = (spread or 0) * _between(_TEMPERATURES, progress)
            for chain, frame, rows, costs in zip(chains, frames, shots, values, strict=True):
                _step(chain, frame, rows, costs, temperature * rng.exponential())
            run.log(float(pooled.mean()) if len(pooled) else None, (index + 1) / self.jobs)

    def _measure(
        self, chains: list[_Chain], angles: Floats, rng: np.random.Generator, run: Run
    ) -> tuple[list[Frame], list[Integers]]:
        """Return each chain's frame and its shots in that frame."""
        ansatz, shots = self.meter.ansatz, self.largest_job
        if has_frames(ansatz):
            frames = [Frame.random(ansatz, rng, chain.solution) for chain in chains]
            (rows,) = self.meter.measure(angles[None], shots, rng, run)
            # Some samplers group equal outcomes, so the shots are dealt out in random order.
            parts = np.array_split(rng.permutation(rows), len(chains))
            return frames, [frame.read(part) for frame, part in zip(frames, parts, strict=True)]
        # Without frames, each chain's angles lie around those that prepare its solution.
        centres = [
            np.zeros(len(angles)) if chain.solution is None else ansatz.angles_for(chain.solution)
            for chain in chains
        ]
        points = np.where(centres, pi / 2 - angles, angles)
        frames = [Frame.plain(ansatz)] * len(chains)
        return frames, self.meter.measure(points, shots // len(chains), rng, run)


def _step(chain: _Chain, frame: Frame, rows: Integers, values: Floats, allowance: float) -> None:
    """Move to the cheapest shot of another value, unless it is worse by more than ``allowance``."""
    others = np.where(np.isclose(values, chain.value, rtol=1e-12, atol=0), np.inf, values)
    if len(rows) and others.min() < chain.value + allowance:
        chain.solution = frame.problem.solution_of(rows[others.argmin()].tolist())
        chain.value = float(others.min())


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
