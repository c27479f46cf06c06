"""Kernels that solve for the shared path in time linear in the years, where those far outnumber the sites.

What a site says about two years of the shared path is a term for the earlier, times a decay for each year between,
times a term for the later. So is the path's own prior, with no decay at all. A sum of such matrices is semiseparable,
and has a Cholesky factor of the same form (Foreman-Mackey et al. 2017). The drifts are solved for afterwards.
"""

import math
from typing import NamedTuple

import numpy as np

from jara.engines.fast.kernels.compiler import helper
from jara.engines.fast.kernels.layout import Matrix, Vector


class Semiseparable(NamedTuple):
    """The shared path's precision given every drift. Matrices are (years, terms): each site, and then the prior."""

    diagonal: Vector  # (years,) and then the root of each pivot
    earlier: Matrix  # and then the same for the factor
    decay: Matrix
    later: Matrix
    sides: Matrix  # (years, terms + 1) each drift's loading, and the linear term; then those solved against the factor
    past: Matrix  # (terms, terms) what the earlier years have explained
    past_sides: Matrix  # (terms, terms + 1)
    work: Vector  # (terms,)


def semiseparable(years: int, terms: int) -> Semiseparable:
    """Return empty arrays of these sizes."""
    return Semiseparable(
        diagonal=np.zeros(years),
        earlier=np.zeros((years, terms)),
        decay=np.zeros((years, terms)),
        later=np.zeros((years, terms)),
        sides=np.zeros((years, terms + 1)),
        past=np.zeros((terms, terms)),
        past_sides=np.zeros((terms, terms + 1)),
        work=np.zeros(terms),
    )


@helper
def factorise(matrix: Semiseparable) -> float:
    """Factorise in place, solve the ``sides`` forwards, and return the log determinant."""
    past, past_sides, explained = matrix.past, matrix.past_sides, matrix.work
    terms = len(explained)
    for term in range(terms):
        for other in range(terms):
            past[term, other] = 0
        for side in range(terms + 1):
            past_sides[term, side] = 0
    log_determinant = 0.0
    for year in range(len(matrix.diagonal)):
        earlier, decay, later, sides = matrix.earlier[year], matrix.decay[year], matrix.later[year], matrix.sides[year]
        for term in range(terms):
            explained[term] = 0
        for term in range(terms):
            if later[term] != 0:
                _add(explained, past[term], later[term])
                _add(sides, past_sides[term], -later[term])
        pivot = matrix.diagonal[year]
        for term in range(terms):
            pivot -= later[term] * explained[term]
        root = math.sqrt(pivot)
        matrix.diagonal[year] = root
        log_determinant += math.log(pivot)
        for side in range(terms + 1):
            sides[side] /= root
        for term in range(terms):
            earlier[term] = (earlier[term] - decay[term] * explained[term]) / root
        for term in range(terms):
            row, side_row = past[term], past_sides[term]
            own_decay, own_earlier = decay[term], earlier[term]
            for other in range(terms):
                row[other] = own_decay * decay[other] * row[other] + own_earlier * earlier[other]
            for side in range(terms + 1):
                side_row[side] = own_decay * side_row[side] + own_earlier * sides[side]
    return log_determinant


@helper
def explain_drifts(matrix: Semiseparable, precision: Matrix, linear: Vector) -> float:
    """Take from the drifts' ``precision`` what the path explains, and fill in their ``linear`` term.

    Return the squares that the path explains by itself.
    """
    terms = len(linear)
    squares = 0.0
    for term in range(terms):
        linear[term] = 0
    for year in range(len(matrix.diagonal)):
        loadings, solved = matrix.sides[year, :terms], matrix.sides[year, terms]
        squares += solved**2
        _add(linear, loadings, solved)
        for term in range(terms):
            _add(precision[term], loadings, -loadings[term])
    return squares


@helper
def draw_path(matrix: Semiseparable, drifts: Vector, normals: Vector, path: Vector) -> None:
    """Fill in one draw, by solving backwards. ``drifts`` is a draw of the part that the drifts add."""
    future = matrix.work
    terms = len(future)
    for term in range(terms):
        future[term] = 0
    for year in range(len(path) - 1, -1, -1):
        value = matrix.sides[year, terms] + normals[year]
        for term in range(terms):
            value += matrix.sides[year, term] * drifts[term] - matrix.earlier[year, term] * future[term]
        path[year] = value / matrix.diagonal[year]
        for term in range(terms):
            future[term] = matrix.decay[year, term] * future[term] + matrix.later[year, term] * path[year]


@helper
def _add(target: Vector, source: Vector, factor: float) -> None:
    for position in range(len(target)):
        target[position] += factor * source[position]
