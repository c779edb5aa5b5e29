"""Any exact centre gives the true Dirichlet domain there."""

import itertools

import pytest
from examples import (
    HALF,
    KINDS,
    S,
    T,
    assert_is_paired,
    conjugated,
    hurwitz_group,
    moebius,
    septic_algebra,
    x,
)
from sage.all import (
    AA,
    QQ,
    SL2Z,
    ComplexField,
    Gamma,
    Gamma0,
    I,
    Infinity,
    QQbar,
    QuaternionAlgebra,
    RealField,
    sqrt,
)

from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0, TriangleGroup

TINY = QQ(10) ** -40
RHO = (1 + sqrt(-3)) / 2
CENTRES = [
    2 * I,
    HALF + I,
    HALF + 2 * I,
    sqrt(-2),
    (1 + sqrt(-7)) / 2,
    (3 + 4 * I) / 5,
    AA(2).nth_root(3) + QQbar(-3).sqrt(),
    I + TINY,
    I * (1 + TINY),
    RHO + TINY * I,
    I / TINY,
    I * TINY,
    QQ((1, 3)) + I * TINY,
    10**50 + 2 * I,
    I * QQ(10) ** 400,
]


def assert_is_dirichlet(D, prec):
    """No product of two sides moves a proper vertex nearer to the centre."""
    centre = ComplexField(prec)(D.center())
    sides = [g for g, _, _ in D.side_pairing()]
    orbit = [moebius(g * h, centre, prec) for g, h in itertools.product(sides[:14], repeat=2)]
    for v in D.vertices(prec=prec):
        if v is not Infinity and v.imag():
            own = (v - centre).norm() / centre.imag()
            assert all((v - z).norm() / z.imag() > own * (1 - QQ(2) ** (-prec // 4)) for z in orbit)


@pytest.mark.parametrize("centre", CENTRES, ids=lambda z: str(z)[:25])
@pytest.mark.parametrize(
    "source", [[S, T], SL2Z, Gamma0(11), Gamma(3)], ids=["ST", "SL2Z", "11", "3"]
)
def test_symmetric_and_extreme_centres(source, centre):
    G = FuchsianGroup(source)
    D = DirichletDomain(G, centre)
    assert D.center() == QQbar(centre)
    assert D.signature() == G.dirichlet_domain().signature()
    prec = 12000 if centre == CENTRES[-1] else 1500
    assert_is_paired(D, prec)
    assert_is_dirichlet(D, prec)


@pytest.mark.parametrize(
    "centre", [2 * I, I + TINY, 10**9 + I, I * TINY, sqrt(-3)], ids=lambda z: str(z)[:20]
)
def test_extreme_centres_of_a_cocompact_group(centre):
    G = FuchsianGroup(QuaternionAlgebra(QQ, 3, -1), level=5)
    assert DirichletDomain(G, centre).signature() == G.signature()


def test_ideal_vertex_that_is_no_cusp():
    G = FuchsianGroup([[[1, 3], [0, 1]], [[1, 0], [3, 1]]])
    for k, m in itertools.product(range(4), range(1, 6)):
        D = DirichletDomain(G, QQ((k, 2)) + I * sqrt(QQ((m, 4))))
        assert D.signature() == G.signature()
        assert_is_paired(D)


def test_cm_points_of_a_cubic_field_as_centres():
    G = hurwitz_group()
    F = G.quaternion_algebra().base_ring()
    for cm in G.cm_points(F.extension(x**2 + 2, "s").maximal_order()):
        D = DirichletDomain(G, cm.point)
        assert D.signature() == G.signature()
        assert DirichletDomain.from_json(D.to_json()) == D
    with pytest.raises(ValueError, match="stabilizer"):
        DirichletDomain(G, G.dirichlet_domain().elliptic_elements()[2].fixed_points()[0])


def test_image_of_a_symmetric_centre_over_a_large_field():
    G = FuchsianGroup(septic_algebra())
    D = DirichletDomain(G, (G.gen(0) * G.gen(3)).acton(I / 3))
    assert D.nsides() == DirichletDomain(G, I / 3).nsides()
    assert DirichletDomain.from_json(D.to_json()) == D


def test_vertices_have_the_precision_asked():
    real = RealField(1000)
    vertex = DirichletDomain(SL2Z, 2 * I).vertices(prec=1000)[1]
    assert (vertex.real(), vertex.imag()) == (real(-HALF), real(3).sqrt() / 2)


def radius(D):
    return max(2 * abs(v).arctanh() for v in D.vertices("PD"))


@pytest.mark.parametrize(
    "make",
    [
        KINDS["eichler"],
        KINDS["triangle"],
        hurwitz_group,
        lambda: TriangleGroup(2, 3, 29),
        lambda: ShimuraGamma0(6),
    ],
)
def test_default_centre_is_generic_and_compact(make):
    G = make()
    D = G.dirichlet_domain()
    assert {len(cycle) for cycle in D.cycles()} <= {1, 2, 3}
    others = [radius(DirichletDomain(G, QQ((k, 7)) + I * QQ((k + 5, 11)))) for k in range(1, 10)]
    assert radius(D) <= 1.25 * sorted(others)[4]


def test_default_centre_follows_a_conjugation():
    G = FuchsianGroup(conjugated([S, T], [[10**20, 3], [0, 1]]))
    assert min(abs(v) for v in G.dirichlet_domain().vertices("PD")) > 0.01
    assert sorted(abs(v) for v in G.dirichlet_domain().vertices("PD"))[-2] < 0.9
