"""The cusp forms on a Shimura curve, as a Sage object."""

from __future__ import annotations

import zlib
from functools import cached_property

from sage.all import QQ, ZZ, SageObject

import sage_fuchsian
from sage_fuchsian.fields._types import Ideal, Integer, Json, Polynomial, SageMatrix, Typed
from sage_fuchsian.fields._zeta import MAX_TERMS
from sage_fuchsian.hecke import _stored
from sage_fuchsian.hecke._limits import MAX_CLASSES, MAX_WORDS
from sage_fuchsian.hecke._space import HilbertForms
from sage_fuchsian.parents._help import ShownByInit
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents.hilbert._newforms import Newform
from sage_fuchsian.quaternions._embeddings import MAX_POINTS
from sage_fuchsian.quaternions._ramification import ramified_primes
from sage_fuchsian.reading._fields import (
    common_field,
    read_divisor,
    read_ideal,
    read_level,
    read_weight,
)
from sage_fuchsian.runtime._work import MAX_AREA, MAX_MEMORY


@public
class ShimuraCuspForms(SageObject, metaclass=ShownByInit):
    r"""
    The cusp forms on all the components of the Shimura curve of discriminant ``D`` and level ``N``.

    By the theorem of Jacquet and Langlands these are the Hilbert cusp forms of level `DN` that are
    new at `D`, each once. All the central characters that factor through the class group occur.
    Nothing is computed before it is needed.

    INPUT:

    - ``D``, ``N`` -- as for :func:`ShimuraGamma0`
    - ``weight`` -- an even integer, or a list that has it for each place

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraCuspForms
        sage: S = ShimuraCuspForms(6, 5, weight=4); S
        Cusp forms of weight 4, discriminant 6 and level 5
        sage: S.dimension(), S.new_subspace().dimension()
        (4, 2)
        sage: S.hecke_polynomial(7).factor()
        (x - 32) * (x + 4) * (x + 16)^2
    """

    _kind = "cusp forms"  # in a pickle

    @public
    def __init__(self, D: Typed, N: Typed = 1, weight: Typed = 2) -> None:
        field = common_field([D, N], None)
        ramified = ramified_primes(field, read_ideal(field, D, "discriminant"))
        self._forms = HilbertForms(
            field, ramified, read_level(field, N), read_weight(field, weight)
        )
        self._data: Json = _stored.space_record(self._forms)

    @classmethod
    def _from_data(cls, data: Json) -> ShimuraCuspForms:
        space = SageObject.__new__(cls)
        space._data = data
        return space

    @cached_property
    @public
    def _forms(self) -> HilbertForms:
        return _stored.read_space(self._data)

    @property
    def _of_newforms(self) -> HilbertForms:
        """The space in which its newforms are found."""
        return self._forms

    def _key(self) -> str:
        parts = ("discriminant", "level", "weight", "new")
        return repr([self._data["field"]["polynomial"], *(self._data[part] for part in parts)])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ShimuraCuspForms) and self._key() == other._key()

    def __hash__(self) -> int:
        return zlib.crc32(self._key().encode())

    def __reduce__(self) -> tuple:
        return sage_fuchsian._unpickle, (self._kind, self._data)

    def _repr_(self) -> str:
        (D, N, _), degree = self._data["norms"], len(self._data["level"])
        name = f"{'New cusp' if self._data['new'] else 'Cusp'} forms of weight {self.weight()}"
        if degree == 1:
            return f"{name}, discriminant {D} and level {N}"
        return f"{name}, discriminant and level of norms {D} and {N} in degree {degree}"

    def discriminant(self) -> Ideal:
        r"""
        Return `D`: an ideal, or over `\QQ` an integer.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: ShimuraCuspForms(6, 13).discriminant()
            6
        """
        field = self._forms.field
        return field.ideal_to_sage(
            field.product([(prime, 1) for prime in self._forms.algebra.ramified])
        )

    def level(self) -> Ideal:
        r"""
        Return `N`, the level of the curve. That of the forms is `DN`.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: ShimuraCuspForms(6, 13).level()
            13
        """
        return self._forms.field.ideal_to_sage(self._forms.field.product(self._forms.algebra.level))

    def weight(self) -> Integer:
        r"""
        Return the weight, which is the same at all places.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: ShimuraCuspForms(6, weight=4).weight()
            4
        """
        return ZZ(self._data["weight"])

    def dimension(
        self,
        *,
        max_area: float = MAX_AREA,
        max_terms: float = MAX_TERMS,
        max_points: float = MAX_POINTS,
        max_classes: float = MAX_CLASSES,
    ) -> Integer:
        r"""
        Return the dimension, from the signatures of the components.

        If the field has totally positive units that are not squares, those need the domains.
        ``max_area`` (default: `10^6`) then limits the sum of their areas. Otherwise large areas go
        by formulas, with ``max_terms`` and ``max_points`` as for :meth:`FuchsianGroup.signature`.

        For :class:`HilbertCuspForms` in even degree it comes from the ideal classes of a definite
        algebra, whatever the level. ``max_classes`` (default: `10^5`) limits their number.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: ShimuraCuspForms(1, 10^12, 12).dimension()
            1649999100000
            sage: F.<r> = QuadraticField(15)
            sage: ShimuraCuspForms(F.ideal(3, r)).dimension()
            0
        """
        limits = max_area, max_terms, max_points, max_classes
        return ZZ(self._forms.checked_dimension(self._data["new"], *limits))

    def new_subspace(self) -> ShimuraCuspForms:
        r"""
        Return the span of the newforms of level `DN`, as a space with the same methods.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: S = ShimuraCuspForms(1, 33).new_subspace(); S
            New cusp forms of weight 2, discriminant 1 and level 33
            sage: S.hecke_matrix(2)
            [1]
        """
        if self._data["new"]:
            return self
        space = self._from_data({**self._data, "new": True})
        space._forms = self._forms
        return space

    def newforms(
        self, *, max_memory: float = MAX_MEMORY, progress: bool | None = None
    ) -> list[Newform]:
        r"""
        Return one newform of level `DN` for each Galois orbit.

        They are sorted by degree, and then by the traces of their eigenvalues at the primes in the
        order of their norms. ``max_memory`` (default: `2^{31}`) limits the estimated number of
        bytes, and is the default of their methods.
        ``progress`` is as for :class:`DirichletDomain`.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: ShimuraCuspForms(35).newforms()
            [Newform 0 of weight 2, level 35 and degree 1,
             Newform 1 of weight 2, level 35 and degree 2]
        """
        forms = self._of_newforms
        with forms.working(max_memory, MAX_WORDS, progress):
            found = zip(forms.orbits, forms.newforms)
        return [
            Newform(self, number, orbit.degree, float(max_memory), f.known)
            for number, (orbit, f) in enumerate(found)
        ]

    def hecke_matrix(
        self,
        n: Typed,
        *,
        max_memory: float = MAX_MEMORY,
        max_steps: float = MAX_WORDS,
        progress: bool | None = None,
    ) -> SageMatrix:
        r"""
        Return the rational matrix of `T_n`, for any nonzero integral ideal ``n``. It acts on rows.

        At a prime of `DN` the operator is `U_p`. In weight 2 the basis comes from the homology of
        the curve, or from the ideal classes if there is none. In higher weight it comes from the
        newforms of all the levels, and the entries may be large: :meth:`hecke_polynomial` is then
        far quicker.

        ``max_memory`` (default: `2^{31}`) limits the estimated number of bytes. ``max_steps``
        (default: `10^8`) limits twice the dimension times the norm of each prime of ``n``.
        ``progress`` is as for :class:`DirichletDomain`.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: S = ShimuraCuspForms(15, 7)
            sage: S.hecke_matrix(2).charpoly().factor()
            (x - 1) * (x + 1)^2 * (x^2 - 5)
            sage: S.hecke_matrix(4) == S.hecke_matrix(2)^2 - 2
            True
        """
        factors = self._factors(n)
        with self._forms.working(max_memory, max_steps, progress, factors):
            return self._forms.matrix("T", factors, self._data["new"])

    def _factors(self, n: Typed) -> Typed:
        return self._forms.field.factor(read_ideal(self._forms.field, n, "index"))

    def hecke_polynomial(
        self,
        n: Typed,
        *,
        max_memory: float = MAX_MEMORY,
        max_steps: float = MAX_WORDS,
        progress: bool | None = None,
    ) -> Polynomial:
        r"""
        Return the characteristic polynomial of `T_n`.

        The arguments are those of :meth:`hecke_matrix`.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: ShimuraCuspForms(1, weight=24).hecke_polynomial(2)
            x^2 - 1080*x - 20468736
        """
        forms, factors = self._forms, self._factors(n)
        with forms.working(max_memory, max_steps, progress, factors):
            return QQ["x"](forms.hecke_polynomial(factors, self._data["new"]))

    def atkin_lehner_matrix(
        self, m: Typed = None, *, max_memory: float = MAX_MEMORY, progress: bool | None = None
    ) -> SageMatrix:
        r"""
        Return the matrix of the Atkin-Lehner operator `W_m`, in the basis of :meth:`hecke_matrix`.

        Here ``m`` is a unitary divisor of `DN`, or a prime that stands for its whole power; by
        default it is `DN`. The sign is the classical one, which is minus that of the curve's
        involution for each prime of `D`. The square is 1 if ``m`` is principal.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraCuspForms
            sage: S = ShimuraCuspForms(35)
            sage: S.atkin_lehner_matrix(7) == -S.hecke_matrix(7)
            True
        """
        forms = self._forms
        primes = read_divisor(forms.field, m, forms.algebra.factors)
        factors = [(prime, forms.algebra.exponent(prime)) for prime in primes]
        with forms.working(max_memory, MAX_WORDS, progress):
            return forms.matrix("W", factors, self._data["new"])
