"""Permutations as people type them, and as GAP's searches give them."""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterable

import numpy as np
from sage.all import Permutation
from sage.categories.map import Map
from sage.structure.parent import Parent

from sage_fuchsian.fields._types import SageGroup, Typed


def _is_gap(x: Typed) -> bool:
    module = sys.modules.get("sage.libs.gap.element")  # GAP is not started only to ask
    return module is not None and isinstance(x, module.GapElement)


def read_action(given: Typed) -> tuple[np.ndarray, SageGroup | None]:
    """
    A row of images, counted from 0, for each generator.

    If they come from a subgroup or a homomorphism of a finitely presented group, that group of
    GAP comes with them.
    """
    source = None
    if isinstance(given, Map) and hasattr(given.domain(), "relations"):
        source, given = given.domain().gap(), list(map(given, given.domain().gens()))
    elif _is_gap(given) and given.IsGroup() and given.IsSubgroupFpGroup():
        source, given = given, list(given.CosetTableInWholeGroup())[::2]
    elif _is_gap(given) and given.IsGeneralMapping():
        source = given.Source()
        given = list(map(given.Image, source.GeneratorsOfGroup()))
    plural = given.IsList() if _is_gap(given) else isinstance(given, Iterable)
    if not plural or isinstance(given, (str, dict, set, Parent, Permutation)):
        raise TypeError(f"expected a list with a permutation for each generator, not {given!r}")
    rows = list(map(_images, given))
    result = np.tile(np.arange(max([1, *map(len, rows)]), dtype=np.intc), (len(rows), 1))
    for target, images in zip(result, rows):
        target[: len(images)] = images
    return result, source


def _images(x: Typed) -> np.ndarray:
    typed = x
    if _is_gap(x):
        x = (x.ListPerm() if x.IsPerm() else x).sage()
    elif hasattr(x, "cycle_tuples") and not isinstance(x, Permutation):
        images = x.dict()  # of an element of a permutation group, whatever its points are
        if not all(hasattr(point, "__index__") and point > 0 for point in images):
            raise ValueError(f"the points of {x} must be positive integers")
        x = [images.get(point, point) for point in range(1, max(images, default=0) + 1)]
    elif isinstance(x, tuple) and _is_rearrangement(x) and len(x) > 1:
        raise ValueError(f"{x} could be a cycle or images: write {[x]} or {list(x)}")
    try:
        cycles = isinstance(x, list) and x and isinstance(x[0], tuple)
        if cycles or isinstance(x, (str, tuple)):
            x = Permutation(x)
        found = np.array(list(map(operator.index, x)), dtype=np.int64)
    except (TypeError, OverflowError):
        raise TypeError(f"expected a permutation or a list of images, not {typed!r}") from None
    if not np.array_equal(np.sort(found), np.arange(1, len(found) + 1)):
        raise ValueError(f"{str(typed)[:200]} is not a permutation of the numbers from 1 on")
    return found - 1


def _is_rearrangement(x: tuple) -> bool:
    return all(hasattr(k, "__index__") for k in x) and sorted(x) == list(range(1, len(x) + 1))
