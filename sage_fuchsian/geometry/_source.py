"""All that the geometry asks of a group. Each family answers these questions in its own way."""

from __future__ import annotations

from collections.abc import Callable
from typing import Optional

import numpy as np

from sage_fuchsian.fields._types import Rational
from sage_fuchsian.geometry._points import Point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._frame import Frame
from sage_fuchsian.runtime._work import Work

# From the distances and arguments of some points in the open ends of a polygon to more elements.
Search = Callable[[np.ndarray, np.ndarray], np.ndarray]
# From a centre, and perhaps the group's polygon at another one, to the polygon there.
Compute = Callable[[Point, Optional[Polygon]], Polygon]


class Source:
    """
    A group, as a source of elements.

    Either its ``seeds`` generate it, or it has a ``search`` and a known area. Either it can tell
    its ``members``, or it is ``traced``: each side then comes with a word in the seeds.
    """

    frame: Frame
    traced = False
    discrete = True  # whether that is known in advance
    compact = False  # whether the domain is known to be

    def certify_input(self) -> None:
        """Prove that the frame, the seeds and the area are those of the group asked for."""
        raise NotImplementedError

    def seeds(self, work: Work) -> np.ndarray:
        """The elements to start from."""
        return self.frame.array([])

    def search(self, centre: Point, work: Work) -> Search | None:
        """A way to find more elements."""
        return None

    def members(self, rows: np.ndarray) -> np.ndarray:
        """Which of some elements of the frame are in a group that is not traced."""
        raise NotImplementedError

    def known_area(self, work: Work) -> Rational | None:
        """The area, if it is known without a domain; ``LimitError`` if it is above the limit."""
        return None

    def area_bounds(self, work: Work) -> tuple[Rational, Rational] | None:
        """The same between two bounds, which may cost less. Their ratio is below 2."""
        area = self.known_area(work)
        return None if area is None else (area, area)

    def at_default_centre(self, compute: Compute, work: Work) -> Polygon:
        """Choose a centre, and compute the polygon there."""
        raise NotImplementedError

    def can_start_at(self, centre: Point) -> bool:
        """Whether to compute the polygon at a centre afresh, and not from the default one."""
        return False

    def default_polygon(self, work: Work | None = None) -> Polygon:
        """The certified polygon at the default centre."""
        raise NotImplementedError
