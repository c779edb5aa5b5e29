"""Equations of the curve, from the forms of weight 2: y^2 = f(x) if there is such an equation."""

from __future__ import annotations

from itertools import combinations

import numpy as np
from sage.all import ComplexField, PolynomialRing, prod

from sage_fuchsian.expansions import _limbs
from sage_fuchsian.expansions._accuracy import (
    Blurred,
    ball_size,
    may_vanish,
    rounded,
    working_bits,
)
from sage_fuchsian.expansions._atlas import Atlas
from sage_fuchsian.expansions._canonical import canonical_ideal
from sage_fuchsian.expansions._limbs import objects
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.expansions._necks import Necks
from sage_fuchsian.expansions._pencils import linear_forms, near_pivots
from sage_fuchsian.expansions._periods import modulus
from sage_fuchsian.expansions._series import Series
from sage_fuchsian.expansions._space import Space
from sage_fuchsian.fields._types import Polynomial

_CHECKS = 6  # points at which a result is checked


def equations(space: Space, necks: Necks, prec: int, limits: Limits) -> list[Polynomial]:
    """A hyperelliptic equation, or generators of the canonical ideal."""
    genus, field = space.dimension, ComplexField(prec)
    prec = max(prec, 53)  # so that the same coefficients are 0 at any lower precision

    def attempt(bits: int) -> list[Polynomial]:
        series = space.series(bits, limits)
        if genus == 1:
            points: list | None = [modulus(series, limits).modular_lambda()]
        else:
            points = _branch_points(space, series, necks, limits)
        if points is None:
            ring = PolynomialRing(field, "x", genus)
            return list(map(ring, canonical_ideal(series, necks, prec, limits)))
        _require_distinct([series.field(0), series.field(1), *points])
        x = series.field["x"].gen()
        found = rounded(objects(((x - 1) * prod(x - p for p in points)).list()), 1, prec)
        terms = {(k + 1, 0): -c for k, c in enumerate(found)}
        return [PolynomialRing(field, "x, y")({(0, 2): 1, **terms})]

    return space.until_sharp(attempt, working_bits(prec + 6 + 2 * min(genus, 10)), limits)


def _require_distinct(points: list) -> None:
    """Raise ``Blurred`` if two branch points may be equal: the curve would be singular."""
    if any((p - q).contains_zero() for p, q in combinations(points, 2)):
        raise Blurred


def _depth(points: list) -> float:
    """-log2 of the least distance on the sphere, among some points and 0, 1 and infinity."""
    field = points[0].mid().parent()
    vectors = [
        (field(1), field(0)),
        *((z, 1) for z in (field(0), field(1), *(p.mid() for p in points))),
    ]
    units = [(x / (abs(x) + abs(y)), y / (abs(x) + abs(y))) for x, y in vectors]
    return -float(min(abs(a * d - b * c) for (a, b), (c, d) in combinations(units, 2)).log2())


def _branch_points(space: Space, series: Series, necks: Necks, limits: Limits) -> list | None:
    """
    Those other than 0, 1 and infinity, after three have been moved there.

    If the curve is not hyperelliptic, ``None``. It may take many bits to see that.
    """
    rest = linear_forms(space, series)[1]
    if not may_vanish(rest):
        return None
    limits.check_memory("the branch points", 16 * space.dimension**2 * ball_size(series.bits))
    limits.report("branch points", 0)
    degree, field = 2 * space.dimension + 2, series.field
    x, squares = _points_of_curve(space, series, degree + 1 + _CHECKS, limits)
    # Lagrange's form of the polynomial, at points all over the curve, loses far fewer bits than its
    # coefficients do. Those only give the middles of the roots.
    nodes = x[: degree + 1]
    gaps = nodes[:, None] - nodes + np.eye(len(nodes), dtype=object)
    weights = squares[: degree + 1] / gaps.prod(axis=1)
    gaps = x[degree + 1 :, None] - nodes
    values = (weights / gaps).sum(axis=1) * gaps.prod(axis=1)
    misfits = values / squares[degree + 1 :] - 1
    if not may_vanish(misfits):
        return None
    if weights.sum().accuracy() < 8:
        raise Blurred
    wide = ComplexField(3 * field.precision())
    factors = [wide["x"]([-wide(node.mid()), 1]) for node in nodes]
    whole = prod(factors)
    f = sum(wide(w.mid()) * (whole // factor) for w, factor in zip(weights, factors))
    middles = objects(list(map(field, f.roots(multiplicities=False))))
    terms = weights / (gaps := middles[:, None] - nodes)
    roots = list(middles + terms.sum(axis=1) / (terms / gaps).sum(axis=1))
    _require_distinct(roots)
    a, b, c = _three(roots)
    scale = (roots[c] - roots[b]) / (roots[c] - roots[a])
    others = (r for k, r in enumerate(roots) if k not in (a, b, c))
    points = [scale * (r - roots[a]) / (r - roots[b]) for r in others]
    if space.dimension > 2:  # in genus 2 there is nothing to decide
        necks.require_negligible(misfits, _depth(points))
    return points


def _points_of_curve(
    space: Space, series: Series, count: int, limits: Limits
) -> tuple[np.ndarray, np.ndarray]:
    """For x = e_1 / e_0, its values and those of y^2: twice near each pivot, and then elsewhere."""
    patches, points = near_pivots(space, count)
    field, terms = series.field, series.coefficients.shape[1]
    atlas = Atlas(space.net, series.bits, limits)
    factors = objects([atlas.field(n) / terms for n in range(terms)])
    slopes = _limbs.scaled_terms(series.coefficients[:, :, :2], factors)[:, 1:]
    slopes = series.fixed(patches, points, None, slopes)
    e, d = series.balls(patches, points), _limbs.to_balls(slopes, field, series.error * 4 / terms)
    # Form i is l_0 ... l_(g-1) / l_i times (X_0 dX_1 - X_1 dX_0) / y.
    y = e[:, 0] * d[:, 1] - e[:, 1] * d[:, 0]
    y = y / objects(list(map(field, atlas.differentials(patches)))) / e[:, 0] ** 3
    y = y * (e[:, 1:2] / e[:, 2:]).prod(axis=1)
    return e[:, 1] / e[:, 0], y * y


def _three(roots: list) -> np.ndarray:
    """The roots to move to 0, infinity and 1, so that all are spread best over the sphere."""
    # Symmetries cause ties. They are broken in an order that does not depend on the precision.
    order = np.argsort([float(abs(r.mid() - (0.3 + 0.7j))) for r in roots])
    logs = np.array([[float(abs((roots[j] - roots[k]).mid()).log()) for j in order] for k in order])
    count, costs = len(roots), []
    with np.errstate(invalid="ignore"):
        for a, to_a in enumerate(logs):
            # The roots as vectors, under the matrix of determinant 1 for each b and c.
            scale = (logs - to_a)[:, :, None]
            sizes = np.logaddexp(2 * to_a + scale, 2 * logs[:, None] - scale).sum(axis=2)
            costs.append(sizes - count * logs[a, :, None])
    table = np.where(np.isfinite(costs), costs, np.inf)
    return order[np.argwhere(table < table.min() + 1e-4)[0]]
