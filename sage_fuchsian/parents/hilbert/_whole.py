"""All the Hilbert cusp forms of a level, and its newforms."""

from __future__ import annotations

from sage_fuchsian.fields._types import Typed
from sage_fuchsian.hecke import _stored
from sage_fuchsian.hecke._space import HilbertForms
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents.hilbert._newforms import Newform
from sage_fuchsian.parents.hilbert._spaces import ShimuraCuspForms
from sage_fuchsian.reading._fields import common_field, read_level, read_weight
from sage_fuchsian.runtime._work import MAX_MEMORY


@public
def hilbert_newforms(
    level: Typed,
    weight: Typed = 2,
    *,
    max_memory: float = MAX_MEMORY,
    progress: bool | None = None,
) -> list[Newform]:
    r"""
    Return one Hilbert newform for each Galois orbit, by degree and then by traces.

    They are found on a Shimura curve or on a definite algebra. The result does not depend on which.

    INPUT:

    - ``level`` -- an ideal or an element of a totally real field; over `\QQ`, an integer
    - ``weight`` -- an even integer, or a list that has it for each place
    - ``max_memory``, ``progress`` -- as for :meth:`ShimuraCuspForms.newforms`

    EXAMPLES::

        sage: from sage_fuchsian import hilbert_newforms
        sage: F.<w> = NumberField(x^3 - 4*x - 1)
        sage: forms = hilbert_newforms(F.ideal(7))
        sage: [f.degree() for f in forms]
        [1, 1, 4, 4, 20, 20]
        sage: [f.hecke_eigenvalue(2) for f in forms[:4]]
        [0, 0, a^2 + a - 3, a^2 - a - 3]
        sage: hilbert_newforms(QuadraticField(29).ideal(1))
        [Newform 0 of weight 2, level of norm 1 and degree 1]
    """
    return HilbertCuspForms(level, weight).newforms(max_memory=max_memory, progress=progress)


@public
class HilbertCuspForms(ShimuraCuspForms):
    r"""
    All the Hilbert cusp forms of a level and a weight, with the methods of
    :class:`ShimuraCuspForms`.

    The discriminant is 1. In odd degree that is the space of a Shimura curve. In even degree the
    forms are found on the algebra that ramifies at the real places alone.

    INPUT:

    - ``level``, ``weight`` -- as for :func:`hilbert_newforms`

    EXAMPLES::

        sage: from sage_fuchsian import HilbertCuspForms
        sage: F.<w> = NumberField(x^2 - x - 3)
        sage: S = HilbertCuspForms(F.ideal(16)); S
        Hilbert cusp forms of weight 2 and level of norm 256 in degree 2
        sage: S.dimension(), S.new_subspace().dimension()
        (27, 15)
        sage: HilbertCuspForms(QuadraticField(5).ideal(1), weight=6).hecke_polynomial(2)
        x - 20
    """

    _kind = "hilbert cusp forms"

    @public
    def __init__(self, level: Typed, weight: Typed = 2) -> None:
        field = common_field([level], None)
        k, factors = read_weight(field, weight), read_level(field, level)
        self._forms = HilbertForms(field, [], factors, k)
        self._data = _stored.space_record(self._forms)

    @property
    def _of_newforms(self) -> HilbertForms:
        return self._forms.cheapest

    def _repr_(self) -> str:
        norm, degree = self._data["norms"][1], len(self._data["level"])
        name = f"{'New ' * self._data['new']}Hilbert cusp forms of weight {self.weight()} and level"
        return f"{name} {norm}" if degree == 1 else f"{name} of norm {norm} in degree {degree}"
