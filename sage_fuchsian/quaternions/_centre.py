"""
The default centre of an order's norm-one group, and the frame that is reduced near it.

The rule compares a few fixed points by the short vectors of a reduced basis at each. Versions of
PARI may give different bases, and so different winners. All try the same points.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import count, islice
from math import inf

from sage.all import QQ

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import Gen, float_rows
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.kernel._lattice import DIMENSION_LIMIT, Walker
from sage_fuchsian.kernel._places import room
from sage_fuchsian.quaternions import _places
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._frame import Frame
from sage_fuchsian.quaternions._places import NEAR_I, Base, decimal_point, decimal_points

_DEEP = 40  # bits between the longest and the shortest vector of a reduced basis
_POLAR = [_places.polar(float(x), float(y)) for x, y in NEAR_I]


def frame_of(algebra: Algebra, basis: Gen, has_cusps: bool) -> tuple[Frame, Base]:
    """
    The frame of an order's norm-one group, and a centre that gives a compact domain.

    The centre is the first of some fixed points that no short vector shows to be close to an
    elliptic point, a short geodesic or a cusp; or else the best of them. If there are cusps, the
    search goes on from there for as long as it gains.
    """
    if algebra.rank > DIMENSION_LIMIT:
        raise LimitError(
            f"the search for units takes fields of degree up to {DIMENSION_LIMIT // 4}"
        )
    base, last = _places.ORIGIN, 0.0
    while True:
        basis, real = _places.reduced_real(algebra, basis, base)
        if has_cusps and (depth := _places.skew(real)) > _DEEP:
            # Doubles see nothing this deep in a cusp. Straight up or straight down leads out of it.
            moves = [(base[0], base[1] * QQ(2) ** (k * depth // 2)) for k in (1, -1)]
            depths = [_places.skew(_places.reduced_real(algebra, basis, z)[1]) for z in moves]
            if min(depths) < depth - 4:
                base = moves[depths.index(min(depths))]
                continue
        rows = float_rows(real)
        walker = Walker(rows, conjugating=True)
        best, winner = -1.0, _places.ORIGIN
        for point, polar in zip(NEAR_I, _POLAR):
            found = room(walker.reduced(*polar)[1])
            if found > best * (1 + 1e-6) + 1e-9:
                best, winner = found, point
            if best > (inf if has_cusps else 3):
                break
        centre = _moved(base, winner)
        if not has_cusps or best == inf or best < 1.5 * last:
            return Frame(algebra, SquareClasses(algebra.field), basis, rows, base, True), centre
        base, last = centre, best


@lru_cache(maxsize=64)
def _moved(base: Base, point: Base) -> Base:
    """The decimal point that lies to a base as a given point lies to i."""
    return decimal_point(base[0] + base[1] * point[0], base[1] * point[1])


def sideways(centre: Base, base: Base) -> Iterator[Base]:
    """A centre, and the points that are tried in turn if an element fixes it."""
    return ((centre[0] + k * base[1] / 1000, centre[1]) for k in count())


def could_be_centre(frame: Frame, has_cusps: bool, centre: Base) -> bool:
    """Whether a point is among those that :func:`frame_of` tries, whichever of them win."""
    if frame.base not in _bases(2 * has_cusps):  # the way out of a cusp was long: its ties add up
        return any(y == centre[1] for _, y in decimal_points(*centre))
    tried = ((_moved(base, point), base) for base in _bases(3 * has_cusps) for point in NEAR_I)
    return any(centre in islice(sideways(z, base), 10) for z, base in tried if z[1] == centre[1])


def _bases(moves: int) -> set[Base]:
    """The points that can be reached from i in at most so many moves."""
    found = {_places.ORIGIN}
    for _ in range(moves):
        found |= {_moved(base, point) for base in found for point in NEAR_I}
    return found
