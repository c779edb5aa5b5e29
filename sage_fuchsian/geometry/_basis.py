"""The normalized basis (Algorithm 4.7) of a growing set of elements."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import partial
from math import inf

import numpy as np

from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.combinatorics._words import Block
from sage_fuchsian.geometry import _discreteness
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._oracle import Oracle
from sage_fuchsian.geometry._reduction import Reducer
from sage_fuchsian.kernel._basis import Boundary
from sage_fuchsian.kernel._store import Store
from sage_fuchsian.quaternions._frame import Element, elements
from sage_fuchsian.runtime._threads import collector_paused
from sage_fuchsian.runtime._work import Work

logger = logging.getLogger(__name__)
# Deep in a cusp, floats follow an element for a few steps a round, and it may need 10^30. After
# this many rounds it goes to the exact reduction, which takes whole powers at once.
_CREEPING = 48


class Exterior:
    """
    The domain ext(G) of a set G that only grows.

    With a ``derivation``, every element remembers how it was made. Unless the group is known to
    be ``discrete``, a witness to the contrary is looked for.
    """

    def __init__(
        self, chart: Chart, work: Work, derivation: Derivation | None, discrete: bool
    ) -> None:
        self.chart, self.frame, self.work = chart, chart.frame, work
        self.derivation, self.discrete = derivation, discrete
        oracle = Oracle(chart, self._spend)
        self.store = Store(
            self.frame.ring, chart.embedding, oracle, derivation is not None, work.threads
        )
        self.boundary = Boundary(self.store, oracle)
        self._letters: dict[int, int] = {}  # the letter, in the derivation, of a stored element
        self._words: dict[int, list[Block]] = {}  # products that were not made by the kernel
        self._charged, self._next_inspection = 0, work.steps + 4000
        self._inspected: set[int] = set()
        self._short: list[Element] = []

    def close(self) -> None:
        """Free the memory now: the kernel's objects and this one refer to each other."""
        del self.store, self.boundary

    def add(self, g: Element, word: list[Block] | None = None, letter: int = 0) -> int:
        """Store an element, with its word in stored elements or its letter; return its number."""
        before = self.store.count
        number = self.store.add(g)
        if number >= before and word is not None:
            self._words[number] = word
        elif number >= before:
            self._letters[number] = letter
        return number

    def add_all(self, rows: np.ndarray) -> None:
        """Store the elements to start from. The derivation, if there is one, has their letters."""
        if self.derivation is None and rows.dtype != object and self.frame.ring.rank:
            return self.store.add_rows(np.ascontiguousarray(rows))
        for k, g in enumerate(elements(rows)):
            self.add(g, letter=self.derivation.sides[k] if self.derivation else 0)

    def normalized_boundary(self) -> None:
        """Algorithm 2.5, for all the stored elements."""
        self.boundary.update()
        if self.derivation is not None:
            self._spend(self.store.count - self._charged)
            self._charged = self.store.count
        self.work.report("geometry", self.boundary.count)
        if not self.discrete:
            self._inspect_sides()

    def normalized_basis(self, patience: float = inf, compact: bool = False) -> None:
        """
        Algorithm 4.7: add products of the stored elements until the sides of ext(G) are paired.

        Each new element either cuts ext(G) or is reduced further, and none is made twice. After
        ``patience`` rounds, what leaves the boundary is let go, so the group may shrink. If ext(G)
        is still open after twice as many, the rest is left for the next call. If it is to be
        ``compact``, that is so once a round gains little, since each costs the whole boundary.
        """
        rounds = 0
        while self.boundary.is_stale():
            before = self.store.count
            self.normalized_boundary()
            # Step 3: what left the boundary is reduced, so that the group does not shrink.
            if rounds < patience and (stuck := self.boundary.reduce_dropped(rounds >= _CREEPING)):
                reducer = self._reducer()
                for number in stuck:
                    self._store_reduction(reducer, number, by_others=rounds >= _CREEPING)
            # Step 5: an element that cuts off each vertex that is not paired.
            self.boundary.pair_vertices()
            rounds += 1
            gain = (self.store.count - before) / max(self.boundary.count, 1)
            is_slow = compact and rounds >= 4 and gain < 0.01
            if (is_slow or rounds == 2 * patience) and len(self.boundary.open_ends(False)[0]):
                break
        logger.debug(
            "%d rounds, %d elements, %d sides", rounds, self.store.count, self.boundary.count
        )

    def reduce(self, stored: Sequence[Element]) -> None:
        """Store the exact reductions of stored elements."""
        reducer = self._reducer()
        for g in stored:
            self._store_reduction(reducer, self.store.add(g))

    def fill_cycle(self, corners: Sequence[int], order: int) -> None:
        """Store all elements that take a vertex of a cycle to one: some cut a cycle too wide."""
        numbers = [self.boundary.number(corner) for corner in corners]
        paths = [numbers[:k][::-1] for k in range(len(numbers))]
        for start in paths:
            back = [self.store.inverse(number) for number in reversed(start)]
            for exponent in range(order):
                for end in paths:
                    word: list[Block] = [(end, 1), (numbers[::-1], exponent), (back, 1)]
                    self.add(self._evaluate(word), word)

    def sides(self) -> np.ndarray:
        """The elements of the sides."""
        numbers = self.boundary.numbers()
        rows = self.store.elements(numbers)
        return self.frame.completed(rows, lambda side: self.store.element(numbers[side]))

    def _reducer(self) -> Reducer:
        boundary, store = self.boundary, self.store
        return Reducer(
            self.chart, boundary, lambda k: store.element(boundary.number(k)), self._spend
        )

    def _store_reduction(self, reducer: Reducer, number: int, by_others: bool = False) -> None:
        """
        Store the reduction of an element. If it is a side, its own circle may take it to 1.

        With ``by_others``, also store what it was just before that circle: that one replaces it.
        """
        g, blocks = reducer.reduce(self.store.element(number))
        word: list[Block] = [([number], 1)]  # from right to left
        for letters, exponent in blocks:
            numbers = [self.boundary.number(side) for side in letters]
            if by_others and number in numbers:
                before = [(numbers[: numbers.index(number)][::-1], 1), *word[::-1]]
                self.add(self._evaluate(before), before)
                by_others = False
            word.append((numbers[::-1], exponent))
        self.add(g, word[::-1])

    def _evaluate(self, word: list[Block]) -> Element:
        frame = self.frame
        self._spend(sum(len(numbers) for numbers, _ in word))
        powers = [
            frame.power(frame.product([*map(self.store.element, numbers)]), exponent)
            for numbers, exponent in word
        ]
        return frame.product(powers)

    # ----- discreteness

    def _spend(self, steps: int) -> None:
        """
        Count steps. Each time that their number has grown fourfold, look harder for a witness.
        """
        if self.discrete and self.derivation is None:
            return  # the area is known, so the loop ends
        if not self.discrete and self.work.steps + steps >= self._next_inspection:
            self._next_inspection = 4 * (self.work.steps + steps)
            first = [self.store.element(number) for number in list(self._letters)[:4]]
            _discreteness.check_elements(self.frame, first + self._short)
        self.work.spend(steps)

    def _inspect_sides(self) -> None:
        """
        Test the new sides that look elliptic, and note the elements that move the centre least.
        """
        numbers, (radii, distances) = self.boundary.numbers(), self.boundary.shapes()
        for number in numbers[distances <= 2.000001 * radii].tolist():
            if number not in self._inspected:
                self._inspected |= {number, self.store.inverse(number)}
                _discreteness.check_element(self.frame, self.store.element(number))
        large = np.flatnonzero(~(radii < np.sort(radii)[-6:][:1]))
        shortest = numbers[large[np.argsort(-radii[large], kind="stable")[:6]]].tolist()
        primary = dict.fromkeys(min(number, self.store.inverse(number)) for number in shortest)
        self._short = [self.store.element(number) for number in primary][:3]

    # ----- the derivation of the sides

    @collector_paused()
    def derive_sides(self) -> Derivation | None:
        """Write down how the sides were made, from the history that they depend on."""
        if self.derivation is None:
            return None
        result = Derivation(self.derivation.count, self.derivation.lines)
        sides, letters = self.boundary.numbers(), [0] * self.store.count
        spell = partial(map, letters.__getitem__)
        for number, inverse, factors in self.store.ancestors(sides, self._words):
            if number in self._letters:
                letter = self._letters[number]
            elif number in self._words:
                line: list[int] = []
                for block, exponent in self._words[number]:
                    if exponent > 1 and block:
                        line.append(result.define([*spell(block)], exponent))
                    elif exponent == 1:
                        line += spell(block)
                letter = result.define(line)
            else:
                letter = result.define(tuple(spell(factors)))
            letters[inverse], letters[number] = -letter, letter
        result.sides = [*spell(sides.tolist())]
        return result
