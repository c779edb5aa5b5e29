"""How the sides of a domain come from some generators: a straight-line program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from sage_fuchsian.combinatorics import _words
from sage_fuchsian.combinatorics._gluing import Gluing
from sage_fuchsian.combinatorics._words import Block


class Derivation:
    """
    Letters 1 to ``count`` are the generators. Each line, a word in earlier letters with an
    exponent, defines the next letter. ``sides`` holds a signed letter for each side.
    """

    def __init__(self, count: int, lines: Iterable[Block] = (), sides: Sequence[int] = ()) -> None:
        self.count, self.lines, self.sides = count, list(lines), list(sides)

    @cached_property
    def _expanded(self) -> dict[int, np.ndarray]:
        """The words of some letters in the generators."""
        return {k: _words.word([k]) for k in range(1, self.count + 1)}

    @staticmethod
    def of_generators(count: int) -> Derivation:
        """The derivation in which the generators themselves stand for the sides."""
        return Derivation(count, sides=range(1, count + 1))

    @staticmethod
    def by_cycles(gluing: Gluing, kept: Sequence[int]) -> Derivation:
        """
        A letter for each edge, from the edges of a minimal presentation.

        Each other edge is solved for in a cycle whose product is 1, once it is the only one left.
        """
        result, partners = Derivation(len(kept)), gluing.pairing.tolist()
        letters, labels = [0] * len(partners), gluing.labels.tolist()
        members, starts = gluing.members.tolist(), gluing.starts.tolist()
        missing, accidental = np.diff(starts).tolist(), (gluing.orders == 1).tolist()
        ready: list[int] = []

        def settle(edge: int, letter: int) -> None:
            letters[edge], letters[partners[edge]] = letter, -letter
            for cycle in labels[edge], labels[partners[edge]]:
                missing[cycle] -= 1
                if missing[cycle] == 1 and accidental[cycle]:
                    ready.append(cycle)

        for letter, edge in enumerate(kept, start=1):
            settle(edge, letter)
        for cycle in ready:
            word = [letters[edge] for edge in members[starts[cycle] : starts[cycle + 1]]]
            if missing[cycle]:
                k = word.index(0)
                settle(members[starts[cycle] + k], -result.define(word[k + 1 :] + word[:k]))
        result.sides = letters
        return result

    def define(self, letters: Sequence[int], exponent: int = 1) -> int:
        """The letter of a power of a word."""
        if len(letters) == 1 and exponent == 1:
            return letters[0]
        self.lines.append((letters, exponent))
        return self.count + len(self.lines)

    def expand(self, letters: Sequence[int], max_length: int) -> np.ndarray:
        """A word in all the letters as a word in the generators."""
        wanted, stack = set(), [abs(k) for k in letters]
        while stack:
            k = stack.pop()
            if k not in wanted and k not in self._expanded:
                wanted.add(k)
                stack += map(abs, self.lines[k - self.count - 1][0])
        for k in sorted(wanted):
            line, exponent = self.lines[k - self.count - 1]
            base = self._product(line, max_length)
            _words.require_length(len(base) * exponent, max_length)
            self._expanded[k] = _words.joined([np.tile(base, exponent)]) if len(base) else base
        return self._product(letters, max_length)

    def _product(self, letters: Sequence[int], max_length: int) -> np.ndarray:
        parts = [
            self._expanded[k] if k > 0 else _words.inverse(self._expanded[-k]) for k in letters
        ]
        return _words.joined(parts, max_length)
