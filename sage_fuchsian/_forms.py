"""The presentations of a domain as Sage's finitely presented groups, and words in them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sage_fuchsian.combinatorics import _words
from sage_fuchsian.combinatorics._canonical import CanonicalForm
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.combinatorics._presentations import Form, minimal_form, sides_form
from sage_fuchsian.combinatorics._words import Block
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._frame import Element, Frame, elements


class Words:
    """
    Words in some generators, as elements of a Sage group. GAP starts when that is first needed.
    """

    frame: Frame
    generators: list[Element]

    def _names(self) -> list[str]:
        raise NotImplementedError

    def rewrite(self, blocks: list[Block], max_length: int) -> np.ndarray:
        """A word in the circles of the polygon as a word in the generators."""
        raise NotImplementedError

    @cached_property
    def free_group(self) -> Any:
        """Sage's free group on the generators."""
        from sage.groups.free_group import FreeGroup

        names = self._names()
        return FreeGroup(names) if names else FreeGroup(0, "g")

    @property
    def group(self) -> Any:
        """The parent of the words."""
        return self.free_group

    @cached_property
    def _spell(self) -> Any:
        """GAP's function from a string of letters to a word: a list would be copied slowly."""
        from sage.libs.gap.libgap import libgap

        maker = libgap.eval(
            "F -> function(s) local w; w := AssocWordByLetterRep(FamilyObj(One(F)), "
            'List(SplitString(s, " "), Int)); return w; end'
        )
        return maker(self.free_group.gap())

    def _free_word(self, letters: Sequence[int]) -> Any:
        """GAP's word for letters that are freely reduced."""
        return self._spell(" ".join(map(str, letters)))

    def sage_word(self, letters: np.ndarray) -> Any:
        """A freely reduced word as an element of the Sage group."""
        return self.free_group.element_class(self.free_group, self._free_word(letters.tolist()))

    def evaluate(self, word: Any) -> Element:
        """The element of a word of the Sage group, or of a sequence of signed indices."""
        if hasattr(word, "Tietze"):
            if word.parent().variable_names() != tuple(self._names()):
                raise ValueError("the word is in the generators of another presentation")
            word = word.Tietze()
        try:
            letters = [k.__index__() for k in word]
        except (TypeError, AttributeError):
            raise TypeError(f"expected a word or a list of signed indices, not {word!r}") from None
        if not all(0 < abs(k) <= len(self.generators) for k in letters):
            raise ValueError(
                f"the letters must be nonzero, and at most {len(self.generators)} in size"
            )
        return _value(self.frame, self.generators, letters)


def _value(frame: Frame, generators: Sequence[Element], letters: Sequence[int]) -> Element:
    return frame.product(
        [generators[k - 1] if k > 0 else frame.inverse(generators[-k - 1]) for k in letters]
    )


class GivenWords(Words):
    """Words in the user's own generators."""

    def __init__(self, frame: Frame, generators: list[Element], derivation: Derivation) -> None:
        self.frame, self.generators, self._derivation = frame, generators, derivation

    def _names(self) -> list[str]:
        return [f"x{k}" for k in range(len(self.generators))]

    def rewrite(self, blocks: list[Block], max_length: int) -> np.ndarray:
        """A word in the circles of the polygon as a word in the generators."""
        sides = self._derivation.sides
        circles = _words.spelled_out(blocks, max_length)
        return self._derivation.expand([-sides[k] for k in circles], max_length)


class Presentation(Words):
    """One of the three presentations of a polygon."""

    def __init__(self, polygon: Polygon, name: str, max_length: int) -> None:
        self.polygon, self.frame = polygon, polygon.frame
        self.form: Form
        if name == "canonical":
            self.form = CanonicalForm(polygon.gluing, max_length)
        else:
            self.form = (minimal_form if name == "minimal" else sides_form)(polygon.gluing)

    def _names(self) -> list[str]:
        return self.form.names()

    @cached_property
    def relations(self) -> tuple[tuple[int, ...], ...]:
        """The relators."""
        return tuple(self.form.relations())

    @cached_property
    def generators(self) -> list[Element]:  # type: ignore[override]
        """The elements of the generators."""
        basic = elements(self.polygon.evaluate(self.form.basic()))
        words = self.form.generators()
        return basic if words is None else [_value(self.frame, basic, w.tolist()) for w in words]

    @cached_property
    def group(self) -> Any:
        """Sage's finitely presented group."""
        free = self.free_group
        relators = [_words.joined([_words.word(relation)]) for relation in self.relations]
        return (
            free / [Words.sage_word(self, relator) for relator in relators]
            if relators
            else _unrelated(free)
        )

    @cached_property
    def _into_group(self) -> Any:
        from sage.libs.gap.libgap import libgap

        return libgap.eval("G -> w -> ElementOfFpGroup(FamilyObj(One(G)), w)")(self.group.gap())

    def sage_word(self, letters: np.ndarray) -> Any:
        """A freely reduced word as an element of the Sage group."""
        if not self.relations:
            return self.group(letters.tolist())
        word = self._into_group(self._free_word(letters.tolist()))
        return self.group.element_class(self.group, word)

    def rewrite(self, blocks: list[Block], max_length: int) -> np.ndarray:
        """A word in the circles of the polygon as a word in the generators."""
        circles = _words.spelled_out(blocks, max_length)
        return self.form.rewrite(self.polygon.edge_of_circle[circles].tolist(), max_length)


def _unrelated(free: Any) -> Any:
    from sage.groups.finitely_presented import FinitelyPresentedGroup

    return FinitelyPresentedGroup(free, ())
