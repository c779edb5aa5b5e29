"""The integrals of the forms of weight 2 round the handles of the curve."""

from __future__ import annotations

from math import floor

import numpy as np

from sage_fuchsian.combinatorics._canonical import CanonicalForm
from sage_fuchsian.expansions import _limbs
from sage_fuchsian.expansions._accuracy import (
    ball_size,
    require_zero,
    rounded,
    solved,
    working_bits,
)
from sage_fuchsian.expansions._atlas import Atlas, moved
from sage_fuchsian.expansions._limbs import objects
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.expansions._series import Series
from sage_fuchsian.expansions._space import Space
from sage_fuchsian.fields._types import Ball, Complex

_PATHS = 16  # that are followed at once


def edge_periods(series: Series, edges: np.ndarray, limits: Limits) -> np.ndarray:
    """
    For each of some edges, a row of the integrals from the centre to its image across that edge.

    The path goes straight to the middle of the edge, and back from its image on the partner.
    """
    walls, atlas = series.net.walls, Atlas(series.net, series.bits + 16, limits)
    chords = (walls.starts + walls.ends)[edges] / 2 - walls.centres[edges]
    middles = atlas.numbers(walls.centres[edges] + chords * walls.radii[edges] / abs(chords))
    images = moved(walls.matrices(edges, atlas.precision), middles, middles)[0]
    terms = objects([~atlas.field(n + 1) for n in range(series.coefficients.shape[1])])
    primitives, found = _limbs.scaled_terms(series.coefficients, terms), []
    for start in range(0, len(edges), _PATHS):
        limits.report("periods", start / len(edges))
        ends = np.concatenate([z[start : start + _PATHS] for z in (middles, images)])
        there, back = np.split(_radial_integrals(series, primitives, atlas, ends), 2)
        found.append(there - back)
    return np.concatenate(found)


def _radial_integrals(
    series: Series, primitives: np.ndarray, atlas: Atlas, ends: np.ndarray
) -> np.ndarray:
    """The integrals from the centre to some points of the polygon, patch by patch."""
    net, rough = series.net, ends.astype(complex)
    halves = np.arctanh(abs(rough))
    steps = np.linspace(0, 1, int(8 * halves.max() / net.shapes[1].slack) + 2)
    grid = np.tanh(halves[:, None] * steps) * np.exp(1j * np.angle(rough))[:, None]
    copies = net.locate(grid.ravel()).reshape(grid.shape)
    # Primitives count with + where a path leaves a copy, and with - where it enters one.
    paths, turns = np.nonzero(copies[:, 1:] != copies[:, :-1])
    every, switches = np.arange(len(ends)), atlas.numbers(grid[paths, turns])
    used = np.concatenate(
        [copies[paths, turns], copies[:, -1], copies[paths, turns + 1], copies[:, 0]]
    )
    z = np.concatenate([switches, ends, switches, atlas.numbers(grid[:, 0])])
    places = atlas.places(net.copies.patch[used], *moved(atlas.of_copies(used), z, z))
    factors = places.point * atlas.differentials(places.patch)
    values = series.fixed(places.patch, places.point, factors, primitives).astype(object)
    leaving, entering = np.split(values, 2)
    totals = np.zeros((len(ends), *values.shape[1:]), dtype=object)
    np.add.at(totals, np.concatenate([paths, every]), leaving - entering)
    # The error of a form has an invariant size of a few times that of its series.
    return _limbs.to_balls(totals, series.field, series.error * int(8 * halves.max() + 4))


def riemann_matrix(series: Series, limits: Limits) -> np.ndarray:
    """The periods of the inverses of the canonical b_k, for the forms dual to the a_k."""
    genus = series.coefficients.shape[2]
    limits.check_memory("the periods", 12 * genus**2 * ball_size(series.bits))
    form = CanonicalForm(series.net.walls.polygon.gluing, 2**62)
    classes = np.zeros((2 * genus, form.count + 1), dtype=int)
    for counts, word in zip(classes, form.generators()):
        np.add.at(counts, np.abs(word), np.sign(word))
    periods = edge_periods(series, form.contraction.kept, limits)
    periods = classes[:, 1 : 2 * genus + 1].astype(object).dot(periods)
    tau = solved(periods[:genus].T, -periods[genus:].T)  # a_k meets b_k with the sign -1
    require_zero(tau - tau.T, "the period matrix is not symmetric")
    if any(z.imag() < 0 for z in np.diagonal(tau)):
        raise ArithmeticError("the imaginary part of the period matrix is not positive")
    return tau


def period_matrix(space: Space, prec: int, limits: Limits) -> np.ndarray:
    """The Riemann matrix."""
    extra = max(0, 5 * space.dimension.bit_length() - 12)

    def attempt(bits: int) -> np.ndarray:
        return rounded(riemann_matrix(space.series(bits, limits), limits), 1, prec)

    return space.until_sharp(attempt, working_bits(prec + extra), limits)


def modulus(series: Series, limits: Limits) -> Ball:
    """In genus 1, a ratio of periods in the usual domain of the modular group."""
    tau = riemann_matrix(series, limits)[0, 0]
    while tau.imag() > 0:
        # Both steps are biased, so that the precision does not decide on the boundary.
        tau -= floor(tau.real().mid() + 0.499)
        if abs(tau.mid()) > 0.999:
            break
        tau = -1 / tau
    return tau


def j_invariant(space: Space, prec: int, limits: Limits) -> Complex:
    """In genus 1."""

    def attempt(bits: int) -> Complex:
        j = modulus(space.series(bits, limits), limits).modular_j()
        return rounded(objects([j]), 1, prec)[0]

    return space.until_sharp(attempt, working_bits(prec), limits)
