"""
The presentation (5.1)-(5.2), by cutting and pasting the relation of the whole surface.

Each step takes one generator c, or two generators a and b, out of the relation W and leaves the
other letters as they are:

- X c Y = X Y c', where c' = Y^-1 c Y;
- a B b C a^-1 D b^-1 E = [a', b'] D C B E, where a' = a C^-1 D^-1 and b' = D C B b D^-1.

So each new generator is a word of linear length in the old ones.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sage_fuchsian.combinatorics._gluing import Gluing
from sage_fuchsian.combinatorics._presentations import Form, whole_surface
from sage_fuchsian.combinatorics._words import inverse, joined, require_length, substituted, word


class CanonicalForm(Form):
    """Generators a_1..a_g, b_1..b_g, c_1..c_r. Until the end, new letter k is ``count`` + k."""

    def __init__(self, gluing: Gluing, max_length: int) -> None:
        self.gluing, self.contraction = gluing, whole_surface(gluing)
        self.genus = len(self.contraction.kept) // 2
        self.count = 2 * self.genus + len(gluing.special)
        require_length(self.count**2, max_length)
        self._definitions = [word([])] * self.count
        self._substitutions: list[tuple[int, np.ndarray]] = []
        relation = joined(self.contraction.contours)
        for c in range(self.count, 2 * self.genus, -1):
            relation = self._move_to_end(relation, c)
        for k in range(1, self.genus + 1):
            relation = self._cut_handle(relation, k)

    def _define(self, new: int, left: np.ndarray, old: int, right: np.ndarray) -> None:
        """Let a new generator be ``left old right``."""
        self._definitions[new - 1] = joined([left, word([old]), right])
        solved = joined([inverse(left), word([self.count + new]), inverse(right)])
        self._substitutions.append((old, solved))

    def _move_to_end(self, relation: np.ndarray, c: int) -> np.ndarray:
        place = int(np.flatnonzero(relation == c)[0])
        self._define(c, inverse(relation[place + 1 :]), c, relation[place + 1 :])
        return np.delete(relation, place)

    def _cut_handle(self, relation: np.ndarray, k: int) -> np.ndarray:
        a = int(relation[0])
        a_back = int(np.flatnonzero(relation == -a)[0])
        # The graph has one vertex, so some pair of letters is linked with a.
        b_at = 1 + int(np.isin(-relation[1:a_back], relation[a_back:]).argmax())
        b = int(relation[b_at])
        b_back = int(np.flatnonzero(relation == -b)[0])
        B, C = relation[1:b_at], relation[b_at + 1 : a_back]
        D, E = relation[a_back + 1 : b_back], relation[b_back + 1 :]
        self._define(k, word([]), a, inverse(np.concatenate([D, C])))
        self._define(self.genus + k, np.concatenate([D, C, B]), b, inverse(D))
        return np.concatenate([D, C, B, E])

    def names(self) -> list[str]:
        """a1.., b1.., c1.., numbered from 1 as in the paper."""
        counts = ("a", self.genus), ("b", self.genus), ("c", len(self.gluing.special))
        return [f"{name}{k + 1}" for name, count in counts for k in range(count)]

    def basic(self) -> list[Sequence[int]]:
        """The kept edges, and the inverses of the words of the special cycles."""
        gluing = self.gluing
        cycles = [gluing.pairing[gluing.cycle(c)[::-1]].tolist() for c in gluing.special]
        return super().basic() + cycles

    def generators(self) -> list[np.ndarray]:
        """The generators as words in the basic ones."""
        return self._definitions

    def relations(self) -> list[tuple[int, ...]]:
        """The powers of the elliptic generators, and the long relation."""
        g = self.genus
        orders = self.gluing.orders[self.gluing.special].tolist()
        powers = [(2 * g + k + 1,) * order for k, order in enumerate(orders) if order > 1]
        handles = [letter for k in range(1, g + 1) for letter in (k, g + k, -k, -g - k)]
        long = (*handles, *range(2 * g + 1, self.count + 1))
        return [*powers, long] if long else powers

    def rewrite(self, edges: Sequence[int], max_length: int) -> np.ndarray:
        """A word in the edges as a word in the generators."""
        letters = self.contraction.rewrite(edges, max_length)
        for old, new in self._substitutions:
            letters = substituted(letters, old, new, max_length)
        return letters - word(np.sign(letters) * self.count)
