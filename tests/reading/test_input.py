"""Input as people type it gives the result of its clean form; bad input names its cause."""

from fractions import Fraction

import numpy as np
import pytest
from examples import HALF, S, T, golden_field, x
from sage.all import (
    AA,
    CBF,
    CC,
    CDF,
    QQ,
    RR,
    SL2Z,
    SR,
    ZZ,
    CyclotomicField,
    HyperbolicPlane,
    I,
    Infinity,
    NumberField,
    QQbar,
    QuadraticField,
    QuaternionAlgebra,
    cos,
    matrix,
    pi,
    sqrt,
)

from sage_fuchsian import (
    DirichletDomain,
    FuchsianGroup,
    LimitError,
    ShimuraGamma0,
    Signature,
    TriangleGroup,
    eichler_order,
    quaternion_order,
)

F = golden_field()
w = F.gen()


@pytest.mark.parametrize(
    "translation",
    [
        [[1, Fraction(2, 2)], [0, 1]],
        ((2, 2), (0, 2)),
        [1, 1, 0, 1],
        np.array([[1, 1], [0, 1]]),
        matrix(SR, T),
        matrix(AA, T) * AA(3).sqrt(),
        matrix(F, T),
        SL2Z([1, 1, 0, 1]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_forms_of_a_matrix(translation):
    D = DirichletDomain(FuchsianGroup([S, translation]), 2 * I)
    assert D.vertices() == DirichletDomain(SL2Z, 2 * I).vertices()
    assert translation in FuchsianGroup(SL2Z)


def test_forms_of_an_algebraic_entry():
    zeta = CyclotomicField(14).gen()
    K = NumberField(x**3 - x**2 - 2 * x + 1, "c")
    tower = K.extension(x**2 - 2, "r")
    largest = max(tower.embeddings(AA), key=lambda place: place(K.gen()))
    for entry, embedding in [
        (2 * cos(pi / 7), None),
        (zeta + 1 / zeta, None),
        (QQbar(zeta + 1 / zeta), None),
        (NumberField(K.polynomial(), "c", embedding=RR(1.8)).gen(), None),
        (K.gen(), K.real_places()[2]),
        (K.ring_of_integers()(K.gen()), K.embeddings(AA)[2]),
        (K.gen(), 1.8),
        (tower(K.gen()), largest),
        (2 * NumberField(K.polynomial()(2 * x), "h", embedding=RR(0.9)).gen(), None),
    ]:
        G = FuchsianGroup([S, [[1, entry], [0, 1]]], embedding=embedding)
        assert G.signature() == Signature(0, [2, 7], 1)
        assert [[1, 2 * cos(pi / 7)], [0, 1]] in G and T not in G


def test_entries_from_different_fields():
    r, s = QuadraticField(2, "r").gen(), QuadraticField(3, "s").gen()
    assert FuchsianGroup(
        [[[1, r], [0, 1]], [[1, 0], [s / sqrt(6) * 4, 1]]]
    ).signature() == Signature(0, [], 3)
    assert (
        FuchsianGroup([[[1, NumberField(x**3 - 20, "c").gen()], [0, 1]], S]).signature().funnels
        == 1
    )


@pytest.mark.parametrize(
    "centre",
    [
        0.1 + 1.9j,
        CC(0.1, 1.9),
        CDF(0.1, 1.9),
        np.complex128(0.1 + 1.9j),
        SR(0.1) + RR(1.9) * SR(I),
        QQbar(QQ((1, 10)) + 19 * I / 10),
        HyperbolicPlane().UHP().get_point(QQ((1, 10)) + 19 * I / 10),
        HyperbolicPlane().UHP().get_point(QQ((1, 10)) + 19 * I / 10).to_model("PD"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_forms_of_a_centre(centre):
    assert DirichletDomain(SL2Z, centre).center() == QQbar(QQ((1, 10)) + 19 * I / 10)


def test_quaternions_as_generators():
    G = ShimuraGamma0(6, 5)
    assert FuchsianGroup([3 * g.quaternion() for g in G.gens()]).signature() == G.signature()
    with pytest.raises(TypeError, match="quaternion"):
        FuchsianGroup([G.gen(0).quaternion(), T])


def test_forms_of_a_level():
    B = QuaternionAlgebra(F, w, -1)
    orders = {
        eichler_order(B, level)
        for level in (3, ZZ(-3), Fraction(3), 3 * w, F.ideal(3), ZZ.ideal(3))
    }
    assert len(orders) == 1


@pytest.mark.parametrize(
    "field",
    [
        NumberField(x**2 - 5, "x"),
        NumberField(x**2 - 45, "y"),
        NumberField(5 * x**2 - 1, "i"),
        NumberField(x**2 - QQ((5, 9)), "a"),
        QuadraticField(5),
        NumberField(x - 3, "u").extension(x**2 - 5, "v"),
    ],
    ids=str,
)
def test_forms_of_a_field(field):
    golden = (1 + field(5).sqrt()) / 2
    assert ShimuraGamma0(field.ideal(2), 3).signature() == Signature(1, [2, 2])
    if not field.is_absolute():  # Sage itself has no quaternion algebra over such a field
        return
    B = QuaternionAlgebra(field, golden / 9, -4, names="p,q,r")
    G = FuchsianGroup(B, level=3)
    assert G.signature() == Signature(1, [2, 2])
    assert all(
        g.quaternion().parent() is B and g.quaternion().reduced_norm() == 1 for g in G.gens()
    )


def test_q_as_a_field_of_degree_one():
    K = NumberField(2 * x - 3, "a")
    assert (
        ShimuraGamma0(K.ideal(6), 13).signature()
        == FuchsianGroup(QuaternionAlgebra(K, 3, -1), 13).signature()
    )
    assert ShimuraGamma0(K.ideal(6), 13).area() == QQ((14, 3))


@pytest.mark.parametrize(
    "a, b", [(-1, 3), (3, -1), (3, 2), (-4, 27), (QQ((-1, 49)), QQ((1, 3))), (-(30**20), 3 * 7**30)]
)
def test_forms_of_the_structure_constants(a, b):
    assert FuchsianGroup(QuaternionAlgebra(QQ, a, b)).signature() == Signature(0, [2, 2, 3, 3])


@pytest.mark.parametrize("a, b", [(1, 1), (9, -7), (-7, 4), (2, 7), (5, -5), (1, 10**12)])
def test_split_algebras(a, b):
    assert FuchsianGroup(QuaternionAlgebra(QQ, a, b), 11).signature() == Signature(1, [], 2)


B6 = QuaternionAlgebra(QQ, -1, 3)
CUBIC = NumberField(x**3 - 2, "c")


@pytest.mark.parametrize(
    "call, error, cause",
    [
        (lambda: FuchsianGroup(QuaternionAlgebra(F, -1, -1)), ValueError, "no split real place"),
        (lambda: FuchsianGroup(QuaternionAlgebra(7)), ValueError, "definite"),
        (lambda: FuchsianGroup(QuaternionAlgebra(F, -1, 3)), ValueError, "2 split real places"),
        (lambda: FuchsianGroup(QuaternionAlgebra(CUBIC, -1, 3)), ValueError, "not totally real"),
        (lambda: ShimuraGamma0(CUBIC.ideal(1)), ValueError, "not totally real"),
        (lambda: FuchsianGroup(B6, level=9), ValueError, "prime to the discriminant"),
        (lambda: FuchsianGroup(B6, level=0), ValueError, "nonzero"),
        (lambda: FuchsianGroup(B6, level=HALF), ValueError, "integral"),
        (lambda: FuchsianGroup(B6, level="5"), TypeError, "level must be"),
        (lambda: FuchsianGroup(B6, level=5.5), TypeError, "level must be"),
        (lambda: ShimuraGamma0(6, 2), ValueError, "prime to the discriminant"),
        (lambda: ShimuraGamma0(F.ideal(1)), ValueError, "parity"),
        (lambda: ShimuraGamma0(12), ValueError, "squarefree"),
        (lambda: ShimuraGamma0(F.ideal(2), place=5), ValueError, "no real place"),
        (lambda: quaternion_order(B6, [B6.gen(0)]), ValueError, "rank 2"),
        (lambda: quaternion_order(B6, [B6.gen(0), B6.gen(1) / 3]), ValueError, "no order"),
        (
            lambda: quaternion_order(B6, [B6.gen(0), B6([0, HALF, HALF, 1]) * 2 / 3]),
            ValueError,
            "no order",
        ),
        (
            lambda: FuchsianGroup(
                B6.quaternion_order([1, *B6.gens()[:2], 2 * B6.gen(2)], check=False)
            ),
            ValueError,
            "not an order",
        ),
        (lambda: DirichletDomain(SL2Z, -I), ValueError, "upper half-plane"),
        (lambda: DirichletDomain(SL2Z, 2), ValueError, "upper half-plane"),
        (lambda: DirichletDomain(SL2Z, Infinity), ValueError, "upper half-plane"),
        (lambda: DirichletDomain(SL2Z, complex("nan")), ValueError, "upper half-plane"),
        (lambda: DirichletDomain(SL2Z, pi * I), ValueError, "not an algebraic"),
        (lambda: DirichletDomain(SL2Z, CBF(0, 2)), TypeError, "ball"),
        (lambda: DirichletDomain(SL2Z, "2i"), TypeError, "point"),
        (lambda: DirichletDomain([S, T], I), ValueError, r"fixed by \[0, -1; 1, 0\]"),
        (lambda: DirichletDomain(SL2Z, 1000 + (1 + sqrt(-3)) / 2), ValueError, "stabilizer"),
        (
            lambda: DirichletDomain(FuchsianGroup(QuaternionAlgebra(QQ, 3, -1)), I),
            ValueError,
            "fixed by j",
        ),
        (lambda: DirichletDomain(SL2Z, threads=0), ValueError, "threads"),
        (lambda: DirichletDomain(B6).word_problem(B6.gen(1)), ValueError, "not an element"),
        (lambda: DirichletDomain(B6).word_problem(B6(0)), ValueError, "not an element"),
        (lambda: DirichletDomain(B6).word_problem(B6(1), "given"), ValueError, "from generators"),
        (lambda: DirichletDomain(B6).presentation("short"), ValueError, "form"),
        (lambda: DirichletDomain(B6).evaluate([9]), ValueError, "letters"),
        (lambda: DirichletDomain(B6).vertices("disc"), ValueError, "model"),
        (lambda: DirichletDomain(B6).reduce(1), ValueError, "upper half-plane"),
        (lambda: DirichletDomain(B6).reduce(np.array([1j, -1j])), ValueError, "upper half-plane"),
        (lambda: FuchsianGroup([[[1.0, 1], [0, 1]]]), TypeError, "exact entries"),
        (lambda: FuchsianGroup([matrix(RR, T)]), TypeError, "exact entries"),
        (lambda: FuchsianGroup([[[1, SR(0.5) * sqrt(2)], [0, 1]]]), TypeError, "exact entries"),
        (lambda: FuchsianGroup([[[1, pi], [0, 1]]]), ValueError, "not an algebraic"),
        (lambda: FuchsianGroup([[[1, I], [0, 1]]]), ValueError, "not real"),
        (lambda: FuchsianGroup([T, [[0, 1], [1, 0]]]), ValueError, "generator 1 is not positive"),
        (lambda: FuchsianGroup([[[1, 1], [1, 1]]]), ValueError, "not positive"),
        (lambda: FuchsianGroup([[[1, w], [0, 1]]]), ValueError, "embedding="),
        (lambda: FuchsianGroup([matrix(3, 3, 1)]), TypeError, "2 x 2"),
        (lambda: FuchsianGroup(T), TypeError, "2 x 2"),
        (lambda: FuchsianGroup(6), TypeError, "expected"),
        (lambda: FuchsianGroup([S], level=2), TypeError, "level"),
        (lambda: TriangleGroup(2, 3, 6), ValueError, "not hyperbolic"),
        (lambda: TriangleGroup(1, 9, 9), ValueError, "at least 2"),
        (lambda: TriangleGroup(2, 3, 7.5), TypeError, "integer"),
        (lambda: FuchsianGroup(B6).congruence_subgroup(5, "gamma2"), ValueError, "kind"),
        (lambda: FuchsianGroup(B6).congruence_subgroup(3, "gamma0"), ValueError, "discriminant"),
        (
            lambda: FuchsianGroup([[[1, HALF], [0, 1]]]).congruence_subgroup(3),
            ValueError,
            "integral",
        ),
        (lambda: ShimuraGamma0(6, 10**9 + 7).signature("domain"), LimitError, "max_area"),
        (lambda: ShimuraGamma0(2 * (10**40 + 121)).signature("domain"), LimitError, "max_area"),
        (lambda: ShimuraGamma0(6).congruence_subgroup(1009).signature(), LimitError, "max_area"),
        (lambda: TriangleGroup(1000, 1001, 1003).signature("domain"), LimitError, "max_degree"),
        (
            lambda: DirichletDomain(SL2Z).word_problem([[1, 10**30], [0, 1]]),
            LimitError,
            "max_length",
        ),
    ],
)
def test_bad_input_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
