"""
Sage's subgroups of the modular group, as permutations of their cosets.

Sage's own way to those and to generators takes time quadratic in the index, or worse.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from math import gcd, inf
from typing import TypeVar

import numpy as np
from sage.modular.arithgroup.arithgroup_perm import ArithmeticSubgroup_Permutation_class
from sage.modular.arithgroup.congroup_gamma import Gamma_class
from sage.modular.arithgroup.congroup_gammaH import GammaH_class
from sage.modular.arithgroup.congroup_generic import CongruenceSubgroupFromGroup
from sage.modular.modsym.p1list import p1_normalize

from sage_fuchsian.combinatorics._farey import Matrix, S, T, farey_generators, times
from sage_fuchsian.combinatorics._gluing import CUSP, Shape
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.fields._types import SageGroup, SageWord
from sage_fuchsian.quaternions._residues import modular_residues
from sage_fuchsian.quaternions._subgroups import CosetTable, ResidueGroup

_State = TypeVar("_State")
Action = tuple[list[int], list[int]]  # of S and T on the right cosets of H and -1; that of 1 is 0
_ONE, _MINUS_ONE = (1, 0, 0, 1), (-1, 0, 0, -1)


def sages_generators(group: SageGroup, action: Action | None) -> list[Matrix]:
    """The matrices of ``group.gens()``, up to sign, from its :func:`coset_action`."""
    if action is None or len(action[0]) <= 2:
        return [tuple(map(int, g.matrix().list())) for g in group.gens()]  # type: ignore[misc]
    lacks_sign = group.is_even() and not shape_of(action).orders  # no power of a generator is -1
    return farey_generators(*action) + [_MINUS_ONE] * lacks_sign


def shape_of(action: Action) -> Shape:
    """The signature of a subgroup."""
    s, t = map(np.array, action)
    return Shape(0, [2, 3], 1, 0).covered(len(s), [(2, s), (3, t[s]), (CUSP, t)])


def coset_action(group: SageGroup) -> Action | None:
    """How S and T permute the cosets; ``None`` for a class of groups that is not Sage's own."""
    if isinstance(group, ArithmeticSubgroup_Permutation_class):
        s, t = group._S2, group._L
        return _orbit(0, lambda k: (s[k], t[k]), lambda k: min(k, s[s[k]]))
    if not isinstance(group, CongruenceSubgroupFromGroup):
        return None
    level = int(group.level())
    if isinstance(group, GammaH_class):
        label = _label_by_row(level, list(map(int, group._list_of_elements_in_H())))
    elif isinstance(group, Gamma_class):
        label = partial(_label_by_sign, level)
    else:
        return _of_image(level, group.image_mod_n().gens())
    return _orbit(_ONE, lambda m: (_modulo(times(m, g), level) for g in (S, T)), label)


def _modulo(entries: Matrix, level: int) -> Matrix:
    a, b, c, d = entries
    return int(a) % level, int(b) % level, int(c) % level, int(d) % level


def _orbit(start: _State, images: Callable, label: Callable[[_State], Hashable]) -> Action:
    """The action on the labels of some states, given the ``images`` of a state under S and T."""
    states, numbers = [start], {label(start): 0}
    action: Action = [], []
    for state in states:
        for image, permutation in zip(images(state), action):
            permutation.append(numbers.setdefault(label(image), len(states)))
            if permutation[-1] == len(states):
                states.append(image)
    return action


def _label_by_row(level: int, units: list[int]) -> Callable[[Matrix], Hashable]:
    """For Gamma_H, a coset is the last row of a matrix, up to sign and the units in H."""
    classes: dict[int, int] = {}
    for u in range(level):
        if u not in classes and gcd(u, level) == 1:
            classes.update((sign * u * h % level, u) for h in units for sign in (1, -1))

    def label(m: Matrix) -> Hashable:
        c, d, scalar = p1_normalize(level, m[2], m[3])
        return c, d, classes.get(scalar % level)

    return label


def _label_by_sign(level: int, m: Matrix) -> Hashable:
    """For Gamma, a coset is a matrix up to sign."""
    return min(_modulo(m, level), _modulo(times(m, _MINUS_ONE), level))


@isolated
def _of_image(level: int, generators: Sequence[SageWord]) -> Action:
    """The action for the group that some of Sage's matrices generate modulo a level."""
    residues, entries = modular_residues(level), (g.matrix().list() for g in generators)
    rows = np.array([S, T, *(_modulo(four, level) for four in entries)], dtype=object)
    acting, image = np.split(residues.of_matrices(rows), [2])
    s, t = CosetTable(ResidueGroup(residues, image), acting, inf).permutations.tolist()
    return s, t
