"""A costly positive function of a few numbers, at thousands of points such as random samples."""

from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from faulttree.errors import NotDefinedError
from faulttree.numerics.arrays import Array
from faulttree.numerics.panels import DEGREE, NODES, to_series

_TOLERANCE = 1e-7  # of the last two coefficients of the logarithm
_FLOOR = 1e-40
_WORTHWHILE = 3  # points for each node of a grid


def at_each(function: Callable[[Array], Array], points: Array) -> Array:
    """A row of values for each row of `points`.

    The function is interpolated over the box that holds the points. Where that is not accurate the
    box is halved, down to so few points that each is worked out by itself.
    """
    is_varied = np.ptp(points, axis=0) > 1e-14 * np.abs(points).max(axis=0)
    if not is_varied.any():
        return np.tile(function(points[0]), (len(points), 1))
    if len(points) < _WORTHWHILE * len(NODES) ** int(is_varied.sum()):
        return np.array([function(point) for point in points])
    is_log = points[:, is_varied].min(axis=0) > 0
    scaled = np.log(points[:, is_varied], out=points[:, is_varied], where=is_log)
    low, width = scaled.min(axis=0), np.ptp(scaled, axis=0)

    def at_node(node: tuple[float, ...]) -> Array:
        point, place = points[0].copy(), low + width * (np.array(node) + 1) / 2
        point[is_varied] = np.exp(place, out=place, where=is_log)
        return function(point)

    try:
        grid = np.array([at_node(node) for node in product(NODES, repeat=len(low))])
    except NotDefinedError:  # perhaps only in a corner of the box, where no point lies
        return np.array([function(point) for point in points])
    places = 2 * (scaled - low) / width - 1
    is_level = (grid == grid[0]).all(axis=0)  # such as 0 or infinity
    series = np.log(np.where(is_level, 1.0, grid + _FLOOR)).reshape(*[len(NODES)] * len(low), -1)
    for axis in range(len(low)):
        series = np.moveaxis(np.tensordot(to_series(), series, (0, axis)), 0, axis)
    errors = [np.abs(series.swapaxes(0, axis)[-2:]) for axis in range(len(low))]
    worst = [error.reshape(-1, grid.shape[1]).sum(axis=0).max() for error in errors]
    if sum(worst) <= _TOLERANCE:
        logs = _basis(places) @ series.reshape(len(grid), -1)
        return np.where(is_level, grid[0], np.maximum(np.exp(logs) - _FLOOR, 0.0))
    found, is_lower = np.empty((len(points), grid.shape[1])), places[:, np.argmax(worst)] < 0
    for half in (is_lower, ~is_lower):
        found[half] = at_each(function, points[half])
    return found


def _basis(places: Array) -> Array:
    """For each point, every product of one Chebyshev polynomial in each of its coordinates."""
    found = np.ones((len(places), 1))
    for column in places.T:
        products = found[:, :, None] * chebyshev.chebvander(column, DEGREE)[:, None]
        found = products.reshape(len(places), -1)
    return found
