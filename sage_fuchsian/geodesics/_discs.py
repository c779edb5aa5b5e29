"""Discs on the sides of a polygon, one of which each closed geodesic meets."""

from __future__ import annotations

import numpy as np

from sage_fuchsian.combinatorics._gluing import minimal_cycles
from sage_fuchsian.combinatorics._ranges import ranges
from sage_fuchsian.geodesics._funnels import core_ends
from sage_fuchsian.surface._sides import Points, SideCoordinates

_RADIUS = 0.77  # of the discs along a side


def covering_discs(sides: SideCoordinates) -> tuple[Points, np.ndarray]:
    """
    Centres and radii of discs along one side of each pair.

    Each closed geodesic has a lift that crosses one of those sides and meets one of its discs.
    In a cusp, scale the width to 1. A geodesic that crosses a side above the height H has come
    up through that height, and did so less than 1 across from a translate of that side: within
    the distance 1 / H. So the discs end with one of radius 1 / H at the height H, or higher.
    Toward a funnel they end with the convex core.
    """
    wanted = sides.polygon.pairing >= np.arange(sides.count)
    core = core_ends(sides.polygon, wanted, sides.meter)
    chosen = np.flatnonzero(wanted & ~np.isinf(core).any(axis=0))
    # In a cusp the centre has a height y. A side is y sinh(d) across from it, where e^-d is its
    # radius, and the top of its circle has the height y cosh(d).
    across = (1 / sides.radii - sides.radii) / 2 + sides.unit / sides.radii
    labels = minimal_cycles(sides.polygon.pairing)[2]
    widths = np.zeros(sides.count, dtype=across.dtype)
    np.add.at(widths, labels, across + np.roll(across, 1))
    scale = sides.numbers(2 / _RADIUS) / (1 / sides.radii + sides.radii)
    ends = []
    for k, end in enumerate((sides.low, sides.high)):
        cusp = (widths[np.roll(labels, -k)] * scale) ** (2 if k else -2)
        ends.append(np.log(np.where(sides.proper[k], end, cusp)[chosen]).astype(float) / 2)
    in_funnel = ~np.isnan(core[:, chosen])
    low, high = np.where(in_funnel, core[:, chosen], ends)
    closed_low, closed_high = sides.proper[:, chosen] | in_funnel
    low = np.where(closed_high & ~closed_low, np.minimum(low, high), low)
    high = np.maximum(low, high)
    even = (high - low + 1e-9) / 2 / ((high - low) // (2 * _RADIUS) + 1)
    radii = np.where(closed_low & closed_high, even, _RADIUS)
    low, high = low + radii * closed_low, high - radii * closed_high
    spans = np.maximum(high - low, 0)
    gaps = np.ceil(spans / (2 * radii) - 1e-6).astype(int)
    sides.meter.check((gaps + 1).sum() * 10 * sides.number_bytes)
    owner, step = ranges(np.zeros_like(gaps), gaps + 1)
    places = (low + high)[owner] / 2 + (step - gaps[owner] / 2) * (spans / gaps.clip(1))[owner]
    up, r = np.exp(sides.numbers(places)), sides.radii[chosen[owner]]
    cosh = (up + 1 / up) / 2
    error = sides.unit * cosh + np.sqrt(sides.unit)
    centres = Points(chosen[owner], r * (up - 1 / up) / 2 / cosh, r / cosh, error)
    return centres, radii[owner] + 0.01
