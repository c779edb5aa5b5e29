"""
The short elements whose axes meet some discs.

If the axis of g, of length at most L, meets a disc of radius r about z, then g moves z by at most
d, where sinh(d/2) = cosh(r) sinh(L/2). The midpoint of z and gz lies in some tile. So g = h^-1 k,
where hz and kz are within d/2 of the polygon, and their midpoint is in it. Those points are far
fewer than the ones within d of z, and the work for each is bounded, however large the polygon is.

Every comparison in floating point errs on the side of keeping an element.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from math import sinh

import numpy as np

from sage_fuchsian.geodesics._windings import Windings
from sage_fuchsian.geometry._lorentz import determinant
from sage_fuchsian.kernel._balls import dot_products, packed
from sage_fuchsian.kernel._pairs import near_pairs
from sage_fuchsian.quaternions._frame import row
from sage_fuchsian.quaternions._numbering import Numbering
from sage_fuchsian.runtime._memory import row_bytes
from sage_fuchsian.surface._sides import Points, SideCoordinates

_BATCH = 2**15
_FEW_SIDES = 24  # in a polygon this small, most pairs of near points have their midpoint outside


def candidates(
    sides: SideCoordinates,
    centres: Points,
    radii: np.ndarray,
    cutoff: float,
    report: Callable[[int], None],
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """
    Batches of hyperbolic elements, each with a side that its axis may cross.

    For each closed geodesic up to the cutoff, one of them does. ``report`` is told the percentage
    that is done.
    """
    # The number of tiles to aim at, in one round.
    tiles = sides.meter.batch(_tile_bytes(sides, sides.polygon.rows), _BATCH)
    first, size = 0, max(1, int(tiles / 10 / (1 + sinh(cutoff / 2))))
    windings = Windings(sides)
    while first < len(radii):
        chosen = np.arange(first, min(first + size, len(radii)))
        waiting = partial(report, 100 * first // len(radii))
        discs, rows, points = _tiles(windings, centres.at(chosen), radii[chosen], cutoff, waiting)
        for elements, found, done in _quotients(sides, discs, rows, points, radii[chosen], cutoff):
            report(int(100 * (first + done * len(chosen)) / len(radii)))
            yield elements, centres.side[chosen[found]]
        first, size = first + size, max(1, size * tiles // (len(discs) + size))


def _tile_bytes(sides: SideCoordinates, rows: np.ndarray) -> int:
    """What :func:`_quotients` takes for a tile: its matrix in balls, its margins and its row."""
    return 700 + 20 * sides.number_bytes + 2 * row_bytes(rows)


def _tiles(
    windings: Windings,
    points: Points,
    radii: np.ndarray,
    cutoff: float,
    report: Callable[[], None],
) -> tuple[np.ndarray, np.ndarray, Points]:
    """
    The images hz near the polygon of the centres z of some discs, in three arrays: disc, h and hz.

    High in a cusp there are very many. But beside z -> z + 1, no short axis rises above the height
    sinh(L/2), by Shimizu's lemma. So a disc is given up if a parabolic element barely moves it.
    """
    sides = windings.sides
    frame, pairings = sides.polygon.frame, sides.polygon.rows
    reach = sides.numbers(np.cosh(radii) * sinh(cutoff / 2))
    barely = np.minimum(0.45 / np.exp(radii) / sinh(cutoff / 2), 0.1)
    discs, seen, (z, scales) = np.arange(len(radii)), Numbering(frame), sides.in_disc(points)
    rows = np.tile(frame.array([frame.one]), (len(discs), 1))
    wanted = np.ones(len(discs), dtype=bool)
    seen.add(rows, discs)
    levels = [(discs, *points)]
    while len(discs):
        owner, crossed, points = sides.across(points, reach[discs])
        kept = np.flatnonzero(windings.are_possible(points, reach[discs[owner]]))
        owner, crossed, points = owner[kept], crossed[kept], points.at(kept)
        held = len(seen) * (row_bytes(rows) + 4 * sides.number_bytes)  # which is copied at the end
        sides.meter.check(held + 3 * len(owner) * (row_bytes(rows) + row_bytes(pairings)))
        discs, rows = discs[owner], frame.products(pairings[crossed], rows[owner])
        new = np.flatnonzero(seen.add(rows, discs)[1])
        discs, rows, points = discs[new], rows[new], points.at(new)
        levels.append((discs, *points))
        report()
        if len(levels) < 30:  # once round a cusp takes a few steps
            w, others = sides.in_disc(points)
            moved = (abs(w - z[discs]) + 1e-13) / (others * scales[discs]) + 2 * points.error
            for k in np.flatnonzero(moved < barely[discs]).tolist():
                wanted[discs[k]] = wanted[discs[k]] and frame.discriminant_sign(row(rows, k)) != 0
            discs, rows, points = discs[left := wanted[discs]], rows[left], points.at(left)
    discs, *parts = map(np.concatenate, zip(*levels))
    order = np.argsort(discs, kind="stable")
    order = order[wanted[discs[order]]]
    return discs[order], seen.rows()[order], Points(*parts).at(order)


def _quotients(
    sides: SideCoordinates,
    discs: np.ndarray,
    rows: np.ndarray,
    points: Points,
    radii: np.ndarray,
    cutoff: float,
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """
    Batches of the elements h^-1 k that may be short with an axis in a disc.

    With each come their discs, and the part of the tiles that is done.
    """
    sides.meter.check(len(rows) * _tile_bytes(sides, rows))
    pair_bytes = 200 + 8 * row_bytes(rows)  # if the pair is kept, until its class has it
    room = sides.meter.batch(pair_bytes, 4 * _BATCH)
    frame, (w, scales) = sides.polygon.frame, sides.in_disc(points)
    reach, errors = np.cosh(radii) * sinh(cutoff / 2), points.error.astype(float)
    sizes = np.sqrt(1.03 * reach[discs]) * scales
    few = range(sides.count if sides.count <= _FEW_SIDES else 0)
    margins = np.array([sides.depths(points, side) for side in few]).reshape(len(few), len(w))
    table, ends = np.array([w.real, w.imag, sizes]), np.searchsorted(discs, discs, "right")
    matrices = sides.polygon.chart.balls(rows)
    root = determinant(matrices).sqrt()
    (a, b, c, d), scale = matrices, 0.5 / root.middle()
    blur = np.where(root.sign() > 0, 3 * root.error() / root.middle() + 1e-15, np.inf)
    left, right, first = packed([d, -c, -b, a]), packed([a, b, c, d]), 0
    while first < len(w):
        (h, k), first = near_pairs(table, margins, ends, first, room)
        # Bounds on sinh(l/2)^2 for the length l; and what it is at least, if the axis is that near.
        trace = dot_products(left, right, h, k)
        middle, doubt = (2 * scale[h] * scale[k] * x for x in (abs(trace.middle()), trace.error()))
        doubt += (middle + doubt) * (blur[h] + blur[k] + blur[h] * blur[k])
        least, most = (middle - doubt).clip(0) ** 2 - 1, (middle + doubt) ** 2 - 1
        moved = (abs(w[h] - w[k]) - 1e-13) / (sizes[h] * sizes[k])  # over the reach
        moved = (moved - 2 * (errors[h] + errors[k]) / reach[discs[h]]).clip(0)
        wrong = (least > sinh(cutoff / 2) ** 2) | (most < (moved * sinh(cutoff / 2)) ** 2)
        h, k, sure = h[~wrong], k[~wrong], least[~wrong] > 0
        sides.meter.check(len(h) * pair_bytes)
        found = frame.products(frame.inverses(rows[h]), rows[k])
        for j in np.flatnonzero(~sure).tolist():
            sure[j] = frame.discriminant_sign(row(found, j)) > 0
        yield found[sure], discs[h[sure]], first / len(w)
