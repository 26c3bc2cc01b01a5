"""Pictures of results. They need the ``plot`` extra.

Each function returns a Matplotlib figure: a new one, or that of the axes it is given. A
notebook shows it after ``%matplotlib inline``.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ._checks import Floats
from ._figures import new_figure
from .formats._source import one_line
from .problems._routing import VehicleRouting
from .problems._tsp import TSP
from .training._compare import Comparison
from .training._result import SolveResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_comparison", "plot_convergence", "plot_distribution", "plot_result", "plot_tour"]

_MAX_LABELS, _MAX_LABEL_LENGTH = 60, 24
_METHODS = {
    "bubble_sort": "bubble sort, COBYLA",
    "binary_insertion": "binary insertion, COBYLA",
    "qaoa_identity": "QAOA from one tour, COBYLA",
    "qaoa_uniform": "QAOA from all tours, COBYLA",
    "solve": "binary insertion, solve (with gradients)",
}


def plot_tour(
    problem: TSP | VehicleRouting, solution: Sequence[int], ax: Axes | None = None
) -> Figure:
    """Draw a tour, or each vehicle's route. Without coordinates, the distances place the stops."""
    if not isinstance(problem, TSP | VehicleRouting):
        raise ValueError(f"a {type(problem).__name__} has no tour to draw")
    figure, ax = _axes(ax)
    points, cost = _positions(problem, ax), problem.cost(solution)
    routes = [tuple(solution)]
    if isinstance(problem, VehicleRouting):
        routes = [(problem.depot, *route) for route in problem.routes(solution) if route]
    for index, route in enumerate(routes):
        for here, there in zip(route, np.roll(route, -1), strict=True):
            style = {"color": f"C{index % 10}", "linestyle": "-"}
            if np.isinf(problem.weights[here, there]):
                style = {"color": "red", "linestyle": ":"}
            arrow = {"arrowstyle": "-|>", "shrinkA": 2, "shrinkB": 2, **style}
            ax.annotate("", tuple(points[there]), tuple(points[here]), arrowprops=arrow)
    ax.plot(*points.T, "o", color="0.15", markersize=4)
    if len(points) <= _MAX_LABELS:
        for index, point in enumerate(points):
            name = one_line(problem.names[index] if problem.names else str(index))[
                :_MAX_LABEL_LENGTH
            ]
            place: dict[str, Any] = {"textcoords": "offset points", "ha": "center"}
            ax.annotate(name, tuple(point), (0, 5), size=8, parse_math=False, usetex=False, **place)
    ax.margins(0.1)
    ax.set_title(f"Cost {cost:.10g}" if np.isfinite(cost) else "Not a valid solution")
    return figure


def plot_convergence(result: SolveResult, ax: Axes | None = None) -> Figure:
    """Draw the mean cost of each step, and the best solution measured so far."""
    figure, ax = _axes(ax)
    evaluations, shots, means, best = np.array(result.history, dtype=float).T
    spent, unit = (evaluations, "evaluations") if result.trainer == "exact" else (shots, "shots")
    ax.plot(spent, means, ".-", linewidth=1, markersize=3, label="mean cost of the state")
    ax.step(spent, best, where="post", linewidth=2, label="best solution measured")
    ax.set(title="Training", xlabel=unit, ylabel="cost")
    ax.locator_params(axis="x", nbins=4)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.18 * (high - low))  # room for the legend
    ax.legend(loc="upper right")
    return figure


def plot_distribution(result: SolveResult, ax: Axes | None = None) -> Figure:
    """Draw histograms of the measured costs before and after training."""
    figure, ax = _axes(ax)
    samples = {"before training": result.costs_before, "after training": result.costs_after}
    pooled = np.concatenate(list(samples.values()))
    margin = 0.01 * np.ptp(pooled) + 1e-6 * np.abs(pooled).max() or 1
    edges = np.linspace(pooled.min() - margin, pooled.max() + margin, 31)
    for label, costs in samples.items():
        if len(costs):
            ax.hist(
                costs,
                edges.tolist(),
                weights=np.full(len(costs), 1 / len(costs)),
                label=label,
                alpha=0.7,
            )
    ax.set(title="Measured costs", xlabel="cost", ylabel="share of shots", yscale="log")
    ax.legend(loc="upper right")
    return figure


def plot_result(result: SolveResult) -> Figure:
    """Draw the tour if the problem has one, the convergence, and the cost distribution."""
    problem = result.ansatz.problem
    has_tour = isinstance(problem, TSP | VehicleRouting)
    figure = new_figure(4.8 * (2 + has_tour), 4.6)
    axes = figure.subplots(1, 2 + has_tour)
    if isinstance(problem, TSP | VehicleRouting):
        plot_tour(problem, result.solution, axes[0])
    plot_convergence(result, axes[-2])
    plot_distribution(result, axes[-1])
    return figure


def plot_comparison(comparison: Comparison, ax: Axes | None = None) -> Figure:
    """Draw each method's best approximation ratio so far against its evaluations."""
    figure, ax = _axes(ax)
    for name, curve in comparison.curves.items():
        steps, label = np.arange(1, len(curve) + 1), f"{_METHODS[name]}: {curve.max():.2f}"
        (line,) = ax.plot(steps, np.maximum.accumulate(curve), linewidth=2, label=label)
        ax.plot(steps, curve, color=line.get_color(), linewidth=0.6, alpha=0.25)
    ax.set(xlabel="evaluations", ylabel="optimum / expectation", xscale="log")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, fontsize=9, frameon=False)
    return figure


def _axes(ax: Axes | None) -> tuple[Figure, Axes]:
    chosen = new_figure(7, 5.2).subplots() if ax is None else ax
    return chosen.figure, chosen  # type: ignore[return-value]


def _positions(problem: TSP | VehicleRouting, ax: Axes) -> Floats:
    """Return a point for each stop, and label the axes to match."""
    points = problem.coordinates
    if points is not None and problem.geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
        ax.set_aspect(1 / max(0.2, np.cos(np.radians(points[:, 0].mean()))), "datalim")
        return points[:, [1, 0]]
    ax.set_aspect("equal", "datalim")
    if points is not None:
        return points[:, :2]
    ax.set(xticks=[], yticks=[], xlabel="stops placed by their distances")
    known = np.isfinite(problem.weights)
    weights = np.where(known, problem.weights, 1.5 * problem.weights[known].max())
    centring = np.eye(len(weights)) - 1 / len(weights)  # classical multidimensional scaling
    values, vectors = np.linalg.eigh(-centring @ (weights + weights.T) ** 2 @ centring / 8)
    return vectors[:, :-3:-1] * np.abs(values[:-3:-1]) ** 0.5
