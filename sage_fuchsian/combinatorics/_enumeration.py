"""The finite quotient of a free group by some relators, by GAP's coset enumeration."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sage.all import ZZ, matrix

from sage_fuchsian._errors import LimitError

_ENUMERATE = """
function(rank, words, most)
    local free, relators;
    free := FreeGroup(rank);
    relators := List(words, w -> AssocWordByLetterRep(FamilyObj(One(free)), w));
    return CosetTableFromGensAndRels(GeneratorsOfGroup(free), relators, [] : max := most, silent);
end"""
_SPARE = 2**16  # an enumeration defines more cosets than there are: so many, and twice the limit
_MAX_ENTRIES = 2**27  # of its table


def regular_action(rank: int, relators: Sequence[Sequence[int]], max_index: float) -> np.ndarray:
    """For each generator, how it permutes the elements of the quotient on the right."""
    from sage.libs.gap.libgap import libgap

    words = [list(word) for word in relators if len(word)]
    if _abelian_rank(rank, words):
        raise ValueError(
            "the normal closure has infinite index, since the quotient maps onto the integers; so "
            "it is not finitely generated"
        )
    allowed, fitting = 2 * max_index + _SPARE, _MAX_ENTRIES // (2 * rank + 2)
    most = int(min(allowed, fitting))
    table = libgap.eval(_ENUMERATE)(rank, words, most)
    if not table.IsList():
        advice = "; raise max_index" if allowed < fitting else ", and no more fit in memory"
        raise LimitError(f"the index may be infinite: {most} cosets did not suffice{advice}")
    if len(table[0]) > max_index:
        raise LimitError(
            f"the index {len(table[0])} is above the limit {max_index}; raise max_index"
        )
    return np.array([table[2 * k].sage() for k in range(rank)], dtype=np.intc) - 1


def _abelian_rank(rank: int, words: list[list[int]]) -> int:
    if len(words) < rank:
        return rank - len(words)  # at least
    sums = [
        np.bincount(np.abs(word) - 1, np.sign(word), rank).astype(int).tolist() for word in words
    ]
    return rank - matrix(ZZ, sums).rank()
