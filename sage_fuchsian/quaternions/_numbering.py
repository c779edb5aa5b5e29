"""A growing set of elements, for arrays of them."""

from __future__ import annotations

import numpy as np

from sage_fuchsian.kernel._pairs import RowSet
from sage_fuchsian.quaternions._frame import Element, Frame, row


class Numbering:
    """Elements, numbered in the order in which they first come. With a tag, each pair counts."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self._set = frame, RowSet(len(frame.one) + 1)
        self._large: dict[Element, int] = {}  # the kernel has a zero row and this number for them

    def __len__(self) -> int:
        return self._set.count

    def add(self, rows: np.ndarray, tags: np.ndarray | int = 0) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of some elements, and which of them are new."""
        keys = np.empty((len(rows), rows.shape[1] + 1), dtype=np.int64)
        keys[:, :-1], keys[:, -1] = self.frame.small(rows), tags
        for k in np.flatnonzero(~keys[:, :-1].any(axis=1)) if rows.dtype == object else ():
            keys[k, -2] = self._large.setdefault(row(rows, k), len(self._large))
        return self._set.add(keys)

    def rows(self) -> np.ndarray:
        """All the elements, by their numbers."""
        keys, large = self._set.rows()[:, :-1], list(self._large)
        if not large:
            return keys
        small = np.where(keys[:, :-1].any(axis=1)[:, None], keys, 0)
        return self.frame.completed(small, lambda k: large[keys[k, -1]])
