"""
The table of the right cosets of a subgroup, and its generators (end of section 4).

The larger group is given by ``rows``, generators that are closed under inverses, and by the
``pairing`` of each with its inverse. Entry (c, k) of a table is the coset c times generator k.
"""

from __future__ import annotations

import logging
from collections.abc import Hashable
from functools import cache
from itertools import compress, count
from random import Random

import numpy as np

from sage_fuchsian._errors import existing
from sage_fuchsian.kernel._cosets import nearest_tree
from sage_fuchsian.quaternions._actions import Action
from sage_fuchsian.quaternions._frame import Element, Frame, cost, elements, row
from sage_fuchsian.quaternions._numbering import Numbering
from sage_fuchsian.runtime._work import Work

logger = logging.getLogger(__name__)
_FEW = 2**18  # products that are looked at before the number of cosets is estimated
_BATCH = 2**15


def orbit(
    action: Action, frame: Frame, generators: np.ndarray, rows: np.ndarray, share: float, work: Work
) -> tuple[np.ndarray, list[Hashable]]:
    """
    How each of a few generators permutes the cosets, and the labels of those.

    For the limit, each coset has an area ``share``.
    """
    matrices, rank = action.matrices(frame, generators), len(generators)
    # At first a coset is known by the place at which it first came among all the images.
    labels, firsts, places, done = [action.first], {action.first: -1}, [], 0
    estimated = work.max_area > 1e10 * share
    while done < len(labels):
        batch, start = labels[done : done + 1 + _BATCH // (1 + rank)], done * rank
        images = action.images(batch, matrices)
        places.append(np.fromiter(map(firsts.setdefault, images, count(start)), int, len(images)))
        labels += compress(images, (places[-1] == np.arange(start, start + len(images))).tolist())
        done += len(batch)
        work.check_area(len(labels) * share, exact=False)
        work.report("cosets", int(6 * done * share))
        if not estimated and done > 300 and (start + 30 * len(places)) * action.cost > _FEW:
            if _seem_too_many(action, frame, rows, float(work.max_area / share)):
                reason = "a sample of the cosets puts the area above the limit"
                raise work.refusal(reason, "max_area")
            estimated = True
    numbers = np.zeros(done * rank + 1, dtype=np.intc)
    numbers[np.fromiter(firsts.values(), int, done)] = np.arange(done)
    permutations = np.ascontiguousarray(numbers[np.concatenate(places)].reshape(done, rank).T)
    logger.debug("%d cosets", done)
    onto = (np.sort(permutations) == np.arange(done)).all()
    return existing(permutations if onto else None, "a permutation of the cosets"), labels


def _seem_too_many(action: Action, frame: Frame, rows: np.ndarray, most: float) -> bool:
    """
    Whether 6 sqrt(most) random elements all lie in different cosets.

    If there were at most ``most`` cosets, some 18 pairs would be expected to share one. This
    refuses at once what would take minutes to list; it never decides a result.
    """
    choices = Random(0)
    is_parabolic = cache(lambda g: not frame.discriminant_sign(g))

    def letter() -> Element:
        g = row(rows, int(choices.random() * len(rows)))
        return frame.power(g, choices.getrandbits(30)) if is_parabolic(g) else g

    # Words double in length until they are large, which takes long ones in a small group.
    words = [letter() for _ in range(3 * int((36 * most) ** (1 / 6)) + 3)]
    for doublings in range(12):
        words = [
            g
            if doublings >= 4 and max(map(abs, g)) > 2**20
            else frame.product([g, letter(), words[int(choices.random() * len(words))]])
            for g in words
        ]
    states = [action.first]
    for k in range(3):  # all the products of three words
        states = action.images(states, action.matrices(frame, frame.array(words[k::3])))
    return len(set(states)) == len(states)


def schreier_generators(
    frame: Frame,
    rows: np.ndarray,
    pairing: np.ndarray,
    table: np.ndarray,
    matrices: np.ndarray,
    work: Work,
) -> np.ndarray:
    """
    Generators of the subgroup, from a transversal whose tiles lie as near the centre as they can.

    Those tiles nearly fill the subgroup's Dirichlet domain, so the generators are nearly its sides.
    ``matrices`` has the generators of the larger group in doubles, about the centre.
    """
    parents, letters, depths = nearest_tree(table, matrices)
    transversal = np.tile(frame.array([frame.one]), (len(table), 1))
    layers = np.split(np.argsort(depths, kind="stable"), np.cumsum(np.bincount(depths))[:-1])
    for layer in layers[1:]:
        found = frame.products(transversal[parents[layer]], rows[letters[layer]])
        if found.dtype == object:
            transversal = transversal.astype(object, copy=False)
            large = [g for g in elements(found) if max(map(abs, g)).bit_length() > 1024]
            work.spend(len(rows) * sum(cost([g]) for g in large))  # only in a thin group
        transversal[layer] = found
    # An edge of the tree gives 1, and an edge and its reverse give inverse elements.
    wanted = np.tile(pairing >= np.arange(len(rows)), (len(table), 1))
    wanted[parents[1:], letters[1:]] = wanted[np.arange(1, len(table)), pairing[letters[1:]]] = 0
    wanted &= (pairing != np.arange(len(rows))) | (table >= np.arange(len(table))[:, None])
    cosets, steps = np.nonzero(wanted)
    loops = Numbering(frame)
    for k in range(0, len(cosets), _BATCH):
        c, s = cosets[k : k + _BATCH], steps[k : k + _BATCH]
        moved, known = frame.products(transversal[c], rows[s]), transversal[table[c, s]]
        new = (moved != known).any(axis=1)
        loops.add(frame.products(moved[new], frame.inverses(known[new])))
    return loops.rows()


def first_element(frame: Frame, rows: np.ndarray, table: np.ndarray, coset: int) -> Element:
    """The element of a coset that has the first of the shortest words."""
    found, queue = {0: frame.one}, [0]
    for c in queue:
        for k, image in enumerate(table[c].tolist()):
            if image not in found and coset not in found:
                found[image] = frame.multiply(found[c], row(rows, k))
                queue.append(image)
    return found[coset]
