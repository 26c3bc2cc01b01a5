"""Running any optimiser on an objective that is exact or estimated from shots."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import pi
from typing import Any

import numpy as np
import scipy.optimize

from .._checks import Floats, choice
from ._objectives import CVaR, Objective, Scale

_DERIVATIVE_FREE = ("nelder-mead", "powell", "cobyla", "cobyqa")
_WITH_GRADIENT = ("cg", "bfgs", "newton-cg", "l-bfgs-b", "tnc", "slsqp", "trust-constr")
_WITH_HESSIAN = ("dogleg", "trust-ncg", "trust-exact", "trust-krylov")
OPTIMIZERS = ("one_angle", *_DERIVATIVE_FREE, *_WITH_GRADIENT, *_WITH_HESSIAN)
_MAX_SWEEPS = 50
_TOLERANCE = 1e-7


class Landscape(ABC):
    """An objective as a function of the angles. It remembers the best point evaluated."""

    def __init__(self, objective: Objective, scale: Scale, start: Floats) -> None:
        self.objective, self.scale = objective, scale
        self.best_angles, self._best_value = start, np.inf

    @abstractmethod
    def values(self, points: Floats) -> Floats:
        """Return the objective at each row."""

    @abstractmethod
    def value_and_gradient(self, angles: Floats) -> tuple[float, Floats]:
        """Return the objective and its gradient."""

    def _note(self, angles: Floats, value: float) -> None:
        if value < self._best_value:
            self.best_angles, self._best_value = np.array(angles), value


def checked_optimizer(optimizer: Any, stages: Sequence[Objective]) -> Any:
    """Return a known name in lower case, or an object that can minimise."""
    if isinstance(optimizer, type):
        raise ValueError(f"pass an optimiser object, {optimizer.__name__}(), and not its class")
    if callable(optimizer) or hasattr(optimizer, "minimize"):
        return optimizer
    name = choice(str(optimizer).lower(), OPTIMIZERS, "optimizer")
    if name == "one_angle" and any(isinstance(stage, CVaR) for stage in stages):
        raise ValueError(
            "one_angle needs an objective that is a sinusoid in each angle, and CVaR is not; "
            "use the expectation or gibbs objective, or another optimizer"
        )
    return name


def minimise(optimizer: Any, landscape: Landscape, start: Floats) -> Floats:
    """Return the angles at which ``optimizer`` stops. It sees the standardised objective."""
    if optimizer == "one_angle":
        return _one_angle(landscape, start)
    mean, spread = landscape.scale

    def value(angles: Floats) -> Any:
        values = (landscape.values(np.reshape(angles, (-1, len(start)))) - mean) / spread
        return float(values[0]) if len(values) == 1 else values

    def both(angles: Floats) -> tuple[float, Floats]:
        found, slope = landscape.value_and_gradient(np.asarray(angles))
        return (found - mean) / spread, slope / spread

    def gradient(angles: Floats) -> Floats:
        return both(angles)[1]

    if optimizer in _DERIVATIVE_FREE:
        return scipy.optimize.minimize(value, start, method=optimizer).x
    if isinstance(optimizer, str):
        options: dict[str, Any] = {"jac": True, "method": optimizer, "tol": _TOLERANCE}
        if optimizer in _WITH_HESSIAN:
            options["hess"] = lambda angles: scipy.optimize.approx_fprime(angles, gradient, 1e-6)
        outcome = scipy.optimize.minimize(both, start, **options)
        if optimizer in _WITH_HESSIAN and not outcome.success:
            warnings.warn(
                f"{optimizer} stopped early: {outcome.message}", RuntimeWarning, stacklevel=2
            )
        return outcome.x
    if type(optimizer).__name__ == "NFT":  # it assumes the period 2π, and these angles have π
        return optimizer.minimize(fun=lambda doubled: value(doubled / 2), x0=2 * start).x / 2
    if hasattr(optimizer, "minimize"):
        bounds = [(-pi, pi)] * len(start) if getattr(optimizer, "is_bounds_required", 0) else None
        jac = None if getattr(optimizer, "is_gradient_ignored", False) else gradient
        return np.asarray(optimizer.minimize(fun=value, x0=start, jac=jac, bounds=bounds).x)
    return np.asarray(optimizer(value, start, jac=gradient, bounds=None).x)


def _one_angle(landscape: Landscape, start: Floats) -> Floats:
    """Move each angle in turn to the minimum of a + b cos 2θ + c sin 2θ, fitted to three values."""
    objective, angles, previous = landscape.objective, start.copy(), np.inf
    assert not isinstance(objective, CVaR)
    for _ in range(_MAX_SWEEPS):
        for index in range(len(angles)):
            points = np.tile(angles, (3, 1))
            points[:, index] += (0, pi / 4, -pi / 4)
            values = landscape.values(points)
            here, above, below = objective._linearised(values, landscape.scale)
            angles[index] += np.arctan2(below - above, above + below - 2 * here) / 2
            landscape.best_angles = angles.copy()
        if abs(previous - values[0]) < _TOLERANCE * landscape.scale.spread:
            break
        previous = values[0]
    return angles
