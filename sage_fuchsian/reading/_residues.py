"""Generators modulo a level, as tables give them."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral

from sage.all import flatten
from sage.rings.finite_rings.integer_mod import IntegerMod_abstract
from sage.structure.element import parent

from sage_fuchsian.fields._types import Ring, Typed
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.reading._matrices import four_entries


def _is_residue(x: Typed) -> bool:
    return isinstance(x, IntegerMod_abstract)


def modulus_of(matrices: Sequence[Typed]) -> int | None:
    """The N of some matrices over Z/N; ``None`` if the first is no such matrix."""
    first = matrices[0] if matrices else []
    if isinstance(first, (list, tuple)):
        rings = list(map(parent, flatten(first)))
    else:  # a matrix, or an element of a matrix group
        rings = [first.base_ring()] if hasattr(first, "base_ring") else []
    if not any(map(_is_finite, rings)):
        return None
    rings = [parent(x) for m in matrices for x in four_entries(m)]
    moduli = set(map(_modulus, filter(_is_finite, set(rings))))
    if len(moduli) > 1:
        raise ValueError(f"the matrices have the different moduli {sorted(moduli)}")
    return moduli.pop()


def _is_finite(ring: Ring) -> bool:
    return hasattr(ring, "characteristic") and ring.characteristic() > 0


def _modulus(ring: Ring) -> int:
    if not _is_residue(ring.one()) or ring.order() != ring.characteristic():
        raise TypeError(f"matrices modulo a level must be over Z/N, and not over the {ring}")
    return int(ring.order())


def read_residue(algebra: Algebra, x: Typed, modulus: int) -> Quaternion:
    """A quaternion or a matrix, with its scalar factor. Entries in Z/N are lifted."""
    if hasattr(x, "reduced_norm") or isinstance(x, Integral):
        return algebra.from_sage(x)
    entries = four_entries(x)
    if not algebra.is_matrices:
        raise TypeError(f"expected a quaternion of the group's algebra, not {x!r}")
    if any(_is_residue(c) and c.modulus() % modulus for c in entries):
        raise ValueError(f"the entries of a generator are not known modulo the level: {entries}")
    lifted = (c.lift() if _is_residue(c) else c for c in entries)
    return algebra.from_entries(*map(algebra.field.from_sage, lifted))
