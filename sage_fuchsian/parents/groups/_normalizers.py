"""
The methods of ``FuchsianGroup`` that make groups between an Eichler order's and its normalizer.
"""

from __future__ import annotations

from collections.abc import Iterable

from sage.all import Parent

from sage_fuchsian.families._generated import Generated
from sage_fuchsian.families._normalizers import extension
from sage_fuchsian.fields._types import SageQuaternion, Typed
from sage_fuchsian.quaternions._normalizer import Coset, Normalizer
from sage_fuchsian.reading._invariants import read_atkin_lehner_element, read_unitary_divisor


def _normalizer(group: Parent) -> Normalizer:
    return group._recognition.require_eichler().units.normalizer


def _enlarged(group: Parent, cosets: list[Coset]) -> Parent:
    """The extension of the norm-one group, in the algebra in which this group was typed."""
    recognition = group._recognition
    larger = extension(recognition.require_eichler().units, cosets)
    if (invariant := recognition.invariant).algebra is invariant.own:
        return group._of(larger)
    quaternions = [invariant.lift(larger.frame.multiple(g)) for g in larger.generators()]
    return group._of(Generated.of_quaternions(invariant.own, quaternions, discrete=True))


def positive_unit_group(self: Parent) -> Parent:
    r"""
    Return the group of the units of totally positive norm of this group's Eichler order.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: F.<r> = QuadraticField(3)
        sage: G = ShimuraGamma0(F.ideal(r))
        sage: G.signature(), G.positive_unit_group().signature()
        ((0; 2^3, 6; 0), (0; 2, 4, 12; 0))
    """
    return _enlarged(self, _normalizer(self).units)


def atkin_lehner_element(self: Parent, m: Typed) -> SageQuaternion:
    r"""
    Return a quaternion `w_m` of totally positive norm that normalizes the Eichler order.

    Here ``m`` is a unitary divisor of `DN`, the discriminant times the level: a divisor that is
    prime to `DN/m`. The reduced norm of `w_m` is a totally positive generator of `m`; or, if there
    is none, of an odd power of `m`.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: G = ShimuraGamma0(14, 25)
        sage: w = G.atkin_lehner_element(25)
        sage: w.reduced_norm(), w / 5 in G.quaternion_order()
        (25, False)
    """
    w = read_atkin_lehner_element(self._recognition, m)
    return self._frame.algebra.to_sage(self._recognition.invariant.lift(w))


def atkin_lehner_group(self: Parent, divisors: Iterable | None = None) -> Parent:
    r"""
    Return the group that :meth:`positive_unit_group` and some `w_m` generate.

    INPUT:

    - ``divisors`` -- unitary divisors `m`, as for :meth:`atkin_lehner_element`; by default all
      for which `w_m` exists. With `m` and `n`, the divisor `mn / \gcd(m, n)^2` counts as given too

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: G = ShimuraGamma0(1, 102)
        sage: G.atkin_lehner_group([2, 3]).genus(), G.atkin_lehner_group().genus()
        (4, 1)
    """
    normalizer = _normalizer(self)
    if divisors is not None and not isinstance(divisors, (list, tuple, set, frozenset, range)):
        divisors = list(divisors) if hasattr(divisors, "__next__") else [divisors]
    masks = None
    if divisors is not None:
        masks = [read_unitary_divisor(self._recognition, m) for m in divisors]
    return _enlarged(self, normalizer.units + normalizer.atkin_lehner_cosets(masks))


def positive_normalizer(self: Parent) -> Parent:
    r"""
    Return the group of all quaternions of totally positive norm that normalize the order.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(6).positive_normalizer().signature()
        (0; 2, 4, 6; 0)
    """
    return _enlarged(self, _normalizer(self).basis)
