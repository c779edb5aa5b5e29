"""The Hecke and Atkin-Lehner operators of a ``FuchsianGroup``."""

from __future__ import annotations

from math import inf

from sage.all import QQ, Parent

from sage_fuchsian.fields._types import Polynomial, SageMatrix, Typed
from sage_fuchsian.hecke._limits import MAX_WORDS
from sage_fuchsian.reading._invariants import read_atkin_lehner_element, read_invariant_prime
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.runtime._work import MAX_MEMORY


def hecke_matrix(
    self: Parent,
    p: Typed,
    *,
    max_memory: float = MAX_MEMORY,
    max_steps: float = MAX_WORDS,
    progress: bool | None = None,
) -> SageMatrix:
    r"""
    Return the matrix of the Hecke operator `T_p` on `H^1(X, \QQ)`, acting on columns.

    The group must be conjugate to the norm-one group of an Eichler order, to a group between that
    and its :meth:`positive_normalizer`, or to a congruence subgroup of one of those. The prime
    ``p`` of the :meth:`invariant_trace_field` must have a totally positive generator. If it divides
    the discriminant the operator is `w_p`. If it divides the level of an Eichler order the operator
    is `U_p`, and in another congruence subgroup it must not divide the level. The basis is dual to
    one of `H_1(X, \ZZ)`, and depends only on the default domain. See :doc:`hecke`.

    ``max_memory`` (default: `2^{31}`) limits the estimated number of bytes. ``max_steps`` (default:
    `10^8`) limits the number of word problems to be solved, which is about twice the genus times
    the norm of ``p``. ``progress`` is as for :class:`DirichletDomain`.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(6, 13).hecke_matrix(5)
        [2 0]
        [0 2]
        sage: ShimuraGamma0(1, 67).atkin_lehner_group().hecke_matrix(2).charpoly().factor()
        (x^2 + 3*x + 1)^2
    """
    prime, limits = read_invariant_prime(self._recognition, p), Limits(max_memory, progress)
    return self._hecke.hecke_matrix(prime, limits, max_steps)


def hecke_polynomial(
    self: Parent,
    p: Typed,
    *,
    max_memory: float = MAX_MEMORY,
    max_steps: float = MAX_WORDS,
    progress: bool | None = None,
) -> Polynomial:
    r"""
    Return the characteristic polynomial of `T_p` on cusp forms of weight 2.

    Its degree is the genus, and its square is the characteristic polynomial of
    :meth:`hecke_matrix`. The keywords are described there. Here the steps include the work on the
    polynomial, which grows as the fourth power of the genus.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(35).hecke_polynomial(2).factor()
        x * (x^2 + x - 4)
        sage: from sage_fuchsian import FuchsianGroup
        sage: FuchsianGroup(Gamma1(13)).hecke_polynomial(2)
        x^2 + 3*x + 3
    """
    prime, limits = read_invariant_prime(self._recognition, p), Limits(max_memory, progress)
    return QQ["x"](self._hecke.hecke_polynomial(prime, limits, max_steps))


def atkin_lehner_matrix(
    self: Parent, m: Typed, *, max_memory: float = MAX_MEMORY, progress: bool | None = None
) -> SageMatrix:
    r"""
    Return the matrix of `w_m` on `H^1(X, \QQ)`, in the basis of :meth:`hecke_matrix`.

    The keywords are described there.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: G = ShimuraGamma0(35)
        sage: w = G.atkin_lehner_matrix(7)
        sage: w^2 == 1, (w - 1).nullity() == 2 * G.atkin_lehner_group([7]).genus()
        (True, True)
    """
    recognition, limits = self._recognition, Limits(max_memory, progress)
    recognition.require_eichler()
    self._hecke.check_size(1, limits, inf)
    return self._hecke.involution_matrix(read_atkin_lehner_element(recognition, m), limits)
