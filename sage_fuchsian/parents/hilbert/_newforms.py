"""Newforms as Sage objects."""

from __future__ import annotations

from functools import cached_property
from math import inf, prod

from sage.all import ZZ, SageObject

import sage_fuchsian
from sage_fuchsian.fields._types import Ideal, Integer, Ring, Scalar, Typed
from sage_fuchsian.hecke._eigenvalues import Eigenvalues
from sage_fuchsian.parents._public import public
from sage_fuchsian.reading._fields import read_bound, read_divisor, read_ideal


@public
class Newform(SageObject):
    r"""
    A Hilbert newform, up to Galois conjugacy. :func:`hilbert_newforms` returns these.

    Two are equal if they are the same orbit, whichever spaces they were found in. A saved
    newform keeps the eigenvalues that were computed; for another one it computes its space again.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraCuspForms, hilbert_newforms
        sage: f, g = hilbert_newforms(35); g
        Newform 1 of weight 2, level 35 and degree 2
        sage: g == ShimuraCuspForms(1, 35).newforms()[1] == loads(dumps(g))
        True
    """

    def __init__(self, space: Typed, number: int, degree: int, limit: float, known: dict) -> None:
        self._space, self._number, self._degree = space, number, degree
        self._max_memory, self._known = limit, known

    @cached_property
    def _values(self) -> Eigenvalues:
        return self._space._of_newforms.eigenvalues(self._number, self._known)

    def _working(
        self, max_memory: float | None, progress: bool | None, factors: Typed = (), largest: int = 0
    ) -> Typed:
        limit = self._max_memory if max_memory is None else max_memory
        return self._space._of_newforms.working(limit, inf, progress, factors, largest)

    def _key(self) -> tuple:
        data = self._space._data
        return repr((data["field"]["polynomial"], data["product"], data["weight"])), self._number

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Newform) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((self._space._data["norms"][2], self._space._data["weight"], self._number))

    def __reduce__(self) -> tuple:
        data = self._space, self._number, self._degree, self._max_memory, dict(self._known)
        return sage_fuchsian._unpickle, ("newform", *data)

    def _repr_(self) -> str:
        data = self._space._data
        level = f"{'' if len(data['product']) == 1 else 'of norm '}{data['norms'][2]}"
        return (
            f"Newform {self._number} of weight {data['weight']}, level {level} and degree "
            f"{self._degree}"
        )

    def base_field(self) -> Ring:
        r"""
        Return the totally real field over which it is a form.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: F = QuadraticField(29)
            sage: hilbert_newforms(F.ideal(1))[0].base_field() is F
            True
        """
        return self._space._forms.field.sage

    def level(self) -> Ideal:
        r"""
        Return the level: an ideal, or over `\QQ` an integer.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: ShimuraCuspForms(6, 13).newforms()[0].level()
            78
        """
        forms = self._space._of_newforms
        return forms.field.ideal_to_sage(forms.field.product(forms.algebra.factors))

    def weight(self) -> Integer:
        r"""
        Return the weight, which is the same at all places.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: hilbert_newforms(1, 12)[0].weight()
            12
        """
        return self._space.weight()

    def degree(self) -> Integer:
        r"""
        Return the number of Galois conjugates, which is the degree of the eigenvalues' field.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: [f.degree() for f in hilbert_newforms(389)]
            [1, 2, 3, 6, 20]
        """
        return ZZ(self._degree)

    def hecke_eigenvalue_field(
        self, *, max_memory: float | None = None, progress: bool | None = None
    ) -> Ring:
        r"""
        Return the field that the eigenvalues generate: `\QQ`, or a number field.

        Its generator ``a`` is the eigenvalue at one of the first primes away from the level, or a
        small sum of several. The keywords are those of :meth:`hecke_eigenvalue`.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: hilbert_newforms(23)[0].hecke_eigenvalue_field()
            Number Field in a with defining polynomial x^2 + x - 1
        """
        with self._working(max_memory, progress):
            return self._values.field

    def hecke_eigenvalue(
        self, n: Typed, *, max_memory: float | None = None, progress: bool | None = None
    ) -> Scalar:
        r"""
        Return the eigenvalue of `T_n`, for any nonzero integral ideal ``n``.

        At a prime of the level it is that of `U_p`. The time for any other prime is in proportion
        to its norm, and so is the memory. ``max_memory`` limits the estimated number of bytes; by
        default it is the limit under which the newform was found. ``progress`` is as for
        :class:`DirichletDomain`.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: delta, = hilbert_newforms(1, 12)
            sage: [delta.hecke_eigenvalue(n) for n in range(1, 7)]
            [1, -24, 252, -1472, 4830, -6048]
            sage: F.<w> = NumberField(x^2 - x - 1)
            sage: f, = hilbert_newforms(F.ideal(5*w - 2))
            sage: f.hecke_eigenvalue(2), f.hecke_eigenvalue(F.ideal(2*w - 1))
            (-3, -2)
        """
        forms = self._space._of_newforms
        factors = forms.field.factor(read_ideal(forms.field, n, "index"))
        good = [pair for pair in factors if not forms.algebra.exponent(pair[0])]
        with self._working(max_memory, progress, good):
            return self._values.hecke_eigenvalue(factors)

    def hecke_eigenvalues(
        self, bound: Typed, *, max_memory: float | None = None, progress: bool | None = None
    ) -> dict[Ideal, Scalar]:
        r"""
        Return a dictionary of the eigenvalues at the primes of norm up to ``bound``.

        They come in the order of the primes that sorts the orbits. The keywords are those of
        :meth:`hecke_eigenvalue`.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: hilbert_newforms(11)[0].hecke_eigenvalues(13)
            {2: -2, 3: -1, 5: 1, 7: -2, 11: 1, 13: 4}
        """
        field, most = self._space._forms.field, read_bound(bound)
        with self._working(max_memory, progress, largest=most):
            found = self._values.up_to(most)
        return {field.ideal_to_sage(field.product([(p, 1)])): a for p, a in found}

    def central_character(
        self, n: Typed, *, max_memory: float | None = None, progress: bool | None = None
    ) -> Scalar:
        r"""
        Return the central character at a nonzero integral ideal ``n``.

        It is a character of the class group, so ``n`` need not be prime to the level. The keywords
        are those of :meth:`hecke_eigenvalue`.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: F.<r> = QuadraticField(10)
            sage: [f.central_character(F.ideal(3, r + 1)) for f in hilbert_newforms(F.ideal(1), 4)]
            [-1, -1, 1]
        """
        field = self._space._forms.field
        factors = field.factor(read_ideal(field, n, "index"))
        with self._working(max_memory, progress):
            return self._values.central_character(factors)

    def root_number(
        self, *, max_memory: float | None = None, progress: bool | None = None
    ) -> Scalar:
        r"""
        Return the `\epsilon` for which `\Lambda(f, s) = \epsilon \Lambda(\bar f, k - s)`.

        It is `\pm 1` if the central character is trivial, and else a root of unity in the field of
        the eigenvalues. The keywords are those of :meth:`hecke_eigenvalue`.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: [f.root_number() for f in hilbert_newforms(37)]
            [-1, 1]
        """
        with self._working(max_memory, progress):
            return self._values.root_number()

    def atkin_lehner_eigenvalue(
        self, p: Typed = None, *, max_memory: float | None = None, progress: bool | None = None
    ) -> Scalar:
        r"""
        Return the eigenvalue of the Atkin-Lehner operator at a prime ``p`` of the level.

        It has the classical sign: if `p` divides the level exactly once, the eigenvalue of `U_p` is
        `-N(p)^{k/2 - 1}` times it. It is `\pm 1` if the central character is trivial. ``p`` may
        also be a unitary divisor of the level; by default it is the whole level. The keywords are
        those of :meth:`hecke_eigenvalue`.

        EXAMPLES::

            sage: from sage_fuchsian import hilbert_newforms
            sage: [f.atkin_lehner_eigenvalue(37) for f in hilbert_newforms(37)]
            [1, -1]
        """
        forms = self._space._of_newforms
        primes = read_divisor(forms.field, p, forms.algebra.factors)
        with self._working(max_memory, progress):
            return prod((self._values.atkin_lehner(prime) for prime in primes), start=ZZ(1))
