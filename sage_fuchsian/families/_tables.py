"""
Subgroups as tables give them: by generators modulo a level, or by relators.

Their cosets are enumerated at once, and from then on each is a cover by permutations.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_fuchsian._errors import LimitError, existing
from sage_fuchsian.combinatorics._enumeration import regular_action
from sage_fuchsian.combinatorics._presentations import minimal_form
from sage_fuchsian.combinatorics._words import MAX_LENGTH, spelled_out
from sage_fuchsian.families._congruence import congruence_subgroup
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.families._family import Family
from sage_fuchsian.families._generated import Generated
from sage_fuchsian.families._permutations import cover_of
from sage_fuchsian.families._triangles import Triangle
from sage_fuchsian.fields._pari import Gen, denominator, isolated
from sage_fuchsian.fields._zeta import local_factor
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._congruences import Congruence
from sage_fuchsian.quaternions._frame import Element, elements
from sage_fuchsian.quaternions._residues import Residues
from sage_fuchsian.quaternions._subgroups import CosetTable, ResidueGroup, check_index


def _acting(group: Family) -> list[Element]:
    """The generators whose permutations make a cover. A triangle group's need no domain."""
    if isinstance(group, Triangle):
        return group.given
    return elements(group.default_polygon().minimal[0])


@isolated
def residue_cover(
    group: Family, ideal: Gen, generators: Sequence[Quaternion], max_index: float
) -> Family:
    """The elements that lie, modulo a level, in the group of some quaternions."""
    condition = congruence_subgroup(group, ideal, "principal").condition
    maximal, field = condition.maximal, condition.algebra.field
    generators = [] if field.norm(ideal) == 1 else generators
    generators = [_unit(condition, x, number) for number, x in enumerate(generators)]
    if condition.projective:
        scalars = field.nf.idealstar(ideal, 2).bid_get_gen()
        generators += [condition.algebra.one * field.polmod(c) for c in scalars]
    residues = Residues(maximal, ideal)
    subgroup = ResidueGroup(residues, residues.of(generators))
    if isinstance(group, NormOne):  # by strong approximation
        check_index(subgroup.index // local_factor([], group.level), max_index)
    acting = _acting(group)
    units = [maximal.unit_multiple(group.frame.quaternion(g), ideal) for g in acting]
    return cover_of(group, acting, CosetTable(subgroup, residues.of(units), max_index).permutations)


def _unit(condition: Congruence, x: Quaternion, number: int) -> Quaternion:
    """An element of the order that stands for a generator modulo the level."""
    maximal, ideal, field = condition.maximal, condition.ideal, condition.algebra.field
    scale, modulus = denominator(maximal.coordinates(x)), ideal[0, 0]
    if condition.projective and any(x):
        x = maximal.unit_multiple(x, ideal)
    elif scale.gcd(modulus) == 1:
        x = x * scale * (1 / scale.Mod(modulus)).lift()
    if x not in maximal:
        raise ValueError(f"generator {number} is not integral at the level, in the maximal order")
    if field.norm(field.nf.idealadd(condition.algebra.norm(x), ideal)) != 1:
        raise ValueError(f"generator {number} is not invertible modulo the level")
    return x


def normal_closure(group: Family, members: Sequence[Element], max_index: float) -> Family:
    """The least normal subgroup that has some elements."""
    if all(g == group.frame.one for g in members):
        return Generated.within(group, [])
    polygon = group.default_polygon()
    form, words = minimal_form(polygon.gluing), []
    for g in members:
        blocks = existing(polygon.word(g), "the word of an element")
        try:
            edges = polygon.edge_of_circle.take(spelled_out(blocks, MAX_LENGTH))
            words.append(form.rewrite(edges, MAX_LENGTH).tolist())
        except LimitError:
            raise LimitError(f"a relator has more than {MAX_LENGTH} letters") from None
    acting = elements(polygon.minimal[0])
    permutations = regular_action(len(acting), [*form.relations(), *words], max_index)
    return cover_of(group, acting, permutations)
