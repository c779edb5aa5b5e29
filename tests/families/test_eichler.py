"""Published signatures of arithmetic groups."""

import subprocess
import sys

import pytest
from examples import golden_field, hurwitz_group, non_eichler_group, paper_order, septic_algebra, x
from sage.all import (
    QQ,
    ZZ,
    CyclotomicField,
    Gamma0,
    I,
    NumberField,
    QuaternionAlgebra,
    kronecker,
    prod,
)

from sage_fuchsian import (
    DirichletDomain,
    FuchsianGroup,
    ShimuraGamma0,
    Signature,
    eichler_order,
    maximal_order,
    shimura_groups,
)
from sage_fuchsian.fields._field import field_of
from sage_fuchsian.fields._zeta import factor_bounds
from sage_fuchsian.geometry._points import Cartesian
from sage_fuchsian.runtime._work import Work


def test_first_example_of_the_paper():
    D = DirichletDomain(FuchsianGroup(paper_order()), 9 * I / 10)
    assert paper_order().discriminant() == 78
    assert (D.area(), D.nsides(), len(D.generators())) == (QQ((14, 3)), 38, 9)
    assert D.signature() == Signature(1, [2, 3] * 4)


def test_second_example_of_the_paper():
    G = FuchsianGroup(septic_algebra())
    assert G.area() == QQ((5, 2))
    assert G.signature() == Signature(0, [2] * 5 + [3] * 3)


def test_hurwitz_curves():
    G = hurwitz_group()
    assert G.signature() == Signature(0, [2, 3, 7])
    F = G.quaternion_algebra().base_ring()
    for level, genus, index in [(F.primes_above(13)[0], 14, 1092), (2, 7, 504)]:
        H = G.congruence_subgroup(level, "principal")
        assert (H.signature(), H.index_in(G)) == (Signature(genus), index)


def test_golden_field_with_a_level():
    assert ShimuraGamma0(golden_field().ideal(2), 3).signature() == Signature(1, [2, 2])


def test_symmetric_centre_at_a_cm_point():
    G = ShimuraGamma0(46)
    for cm in G.cm_points(-8):
        assert cm.quaternion**2 == -2
        assert DirichletDomain(G, cm.point).signature() == Signature(1, [2, 2, 3, 3, 3, 3])


def test_order_that_is_not_eichler():
    G = non_eichler_group()
    maximal = FuchsianGroup(G.quaternion_algebra())
    assert not G.quaternion_order().is_eichler()
    # The units of the maximal order act on its residue field of 4 elements; these act trivially.
    assert G.index_in(maximal) == len(G.coset_reps(maximal)) == 3
    assert G.area() == G.dirichlet_domain().area() == 1


@pytest.mark.slow
def test_two_processes_give_the_same_order_and_generators():
    code = (
        "from sage.all import *; from sage_fuchsian import *; pari.setrand(int(input()))\n"
        "G = ShimuraGamma0(39, 10); print(G.quaternion_order().basis(), G.gens())"
    )
    G = ShimuraGamma0(39, 10)
    for seed in ("5", "77"):
        run = subprocess.run(
            [sys.executable, "-c", code], input=seed, text=True, capture_output=True
        )
        assert run.stdout.strip() == f"{G.quaternion_order().basis()} {G.gens()}", run.stderr


def classical_signature(D, N):
    """Eichler's formulas over Q."""
    if D == 1:
        H = Gamma0(N)
        return Signature(H.genus(), [2] * H.nu2() + [3] * H.nu3(), H.ncusps())
    counts = {}
    for order, d in (2, -4), (3, -3):
        local = [1 - kronecker(d, p) for p in D.prime_divisors()]
        local += [1 + kronecker(d, p) for p in N.prime_divisors()]
        counts[order] = 0 if N % order**2 == 0 else prod(local)
    area = QQ(prod(p - 1 for p in D.prime_divisors()) * Gamma0(N).index()) / 6
    genus = (area + 2 - QQ((counts[2], 2)) - QQ((2 * counts[3], 3))) / 2
    return Signature(genus, [2] * counts[2] + [3] * counts[3])


def test_all_small_groups_over_q_match_the_classical_formulas():
    listed = set()
    for G in shimura_groups(QQ, 12):
        D = G.quaternion_algebra().discriminant()
        N = G.quaternion_order().discriminant() // D
        listed.add((D, N))
        assert G.signature() == classical_signature(D, N)
    everything = {
        (D, N)
        for D in map(ZZ, range(1, 300))
        if D.is_squarefree() and len(D.prime_divisors()) % 2 == 0
        for N in map(ZZ, range(1, 73))
        if D.gcd(N) == 1 and prod(p - 1 for p in D.prime_divisors()) * Gamma0(N).index() <= 72
    }
    assert listed == everything


@pytest.mark.parametrize("D, N", [(6, 625), (10, 3**5), (15, 2**7), (1, 10007), (6002, 1)])
def test_larger_groups_over_q(D, N):
    assert ShimuraGamma0(D, N).signature() == classical_signature(ZZ(D), ZZ(N))


@pytest.mark.parametrize(
    "polynomial",
    [x**2 - 10, x**2 - 79, x**2 - 17, x**3 - x**2 - 10 * x + 8, x**4 - 4 * x**2 + 2, 3 * x**2 - 5],
)
def test_area_is_that_of_paris_zeta_function(polynomial):
    F = NumberField(polynomial, "a")
    zeta = F.pari_nf().lfun(-1).bestappr(10**6).sage()
    primes = F.primes_above(2)[: 1 - F.degree() % 2]
    G = ShimuraGamma0(F.ideal(prod(primes)), F.primes_above(7)[0] ** (1 if F.degree() > 2 else 0))
    level = G.quaternion_order().discriminant() / F.ideal(prod(primes))
    local = prod(p.norm() - 1 for p in primes) * prod(p.norm() + 1 for p, _ in level.factor())
    assert G.dirichlet_domain().area() == abs(zeta) * local / 2 ** (F.degree() - 2)


def test_sages_own_orders():
    assert FuchsianGroup(QuaternionAlgebra(35).maximal_order()).signature() == Signature(3)
    B = QuaternionAlgebra(QQ, -1, 3)
    assert FuchsianGroup(B.quaternion_order([1, *B.gens()])).area() == 1


def test_a_group_of_an_order_is_that_of_its_level():
    B = QuaternionAlgebra(10)
    assert FuchsianGroup(B, level=7) == FuchsianGroup(eichler_order(B, 7)) != FuchsianGroup(B)
    assert FuchsianGroup(B).quaternion_order() == maximal_order(B)


def test_the_bar_moves_within_a_batch_of_the_search():
    root, counts = CyclotomicField(23).gen(), []
    G = ShimuraGamma0(NumberField((root + 1 / root).minpoly(), "y").ideal(1))
    work = Work(report=lambda phase, sides: counts.append((phase, sides)))
    G._family.search(Cartesian(QQ((1, 3)), QQ((4, 5))), work)(None, None)
    assert len(counts) > 3 and counts == sorted(set(counts)) and counts[-1][1] < 6 * G.area()


@pytest.mark.parametrize(
    "polynomial", [[-5, 0, 1], [-1, -3, 0, 1], [2, 0, -4, 0, 1], [-1009, 0, 1]]
)
def test_a_few_euler_factors_enclose_the_zeta_value(polynomial):
    F = NumberField(QQ["x"](polynomial), "y")
    low, high = factor_bounds(field_of(F))
    value = abs(F.pari_nf().lfun(-1)) * 4 / 2 ** F.degree()
    assert low < value < high < 1.018 ** F.degree() * low
