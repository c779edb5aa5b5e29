"""How the package behaves toward the session around it."""

import ast
import gc
import os
import random
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from examples import KINDS, golden_field, make_the_next_interrupt_echo
from sage.all import QQ, SL2Z, ZZ, I, QQbar, QuaternionAlgebra, pari, randint, set_random_seed

import sage_fuchsian
from sage_fuchsian import DirichletDomain, FuchsianGroup, ShimuraGamma0
from sage_fuchsian.fields._pari import gp, isolated

PACKAGE = Path(sage_fuchsian.__file__).parent


def random_state():
    defaults = [
        pari.default(name) for name in ("realprecision", "seriesprecision", "factor_proven")
    ]
    return (
        pari.getrand(),
        defaults,
        random.getstate(),
        np.random.get_state()[1].tolist(),
        np.geterr(),
        gc.isenabled(),
    )


def test_global_state_is_left_as_it_was_found():
    F = golden_field()
    level = F.primes_above(31)[0]
    set_random_seed(3)
    expected = ZZ.random_element(10**20), randint(0, 10**20)
    set_random_seed(3)
    before = random_state()
    G = ShimuraGamma0(level)
    DirichletDomain.from_json(G.dirichlet_domain().to_json())
    G.hecke_polynomial(2), G.positive_normalizer().signature(), G.systole()
    G.gen(0).matrix(), G.gen(0).fixed_points(), G.quaternion_order().discriminant()
    G.quaternion_order().local_splitting(3), G.quaternion_order().unit_presentation()
    sage_fuchsian.hilbert_newforms(level, 4)[-1].hecke_eigenvalue(6)
    sage_fuchsian.hilbert_newforms(golden_field().ideal(9), 4)[-1].hecke_eigenvalues(60)
    sage_fuchsian.ShimuraCuspForms(1, 198).new_subspace().hecke_matrix(5)
    sage_fuchsian.ShimuraCuspForms(1, 22, 4).hecke_matrix(6)
    KINDS["torus"]().signature(), KINDS["triangle"]().signature()
    (
        ShimuraGamma0(26).equations(),
        sage_fuchsian.belyi_map(["(1,2)(3,4)", "(2,3,5)(4,6,7)", "(1,2,5,4,7,6,3)"]),
    )
    assert random_state() == before
    assert (ZZ.random_element(10**20), randint(0, 10**20)) == expected


@pytest.mark.parametrize("kind", ["surface", "gamma0", "gamma1", "tower", "normalizer", "hecke"])
def test_threads_may_share_the_smallest_stretches(kind, monkeypatch):
    monkeypatch.setattr("sage_fuchsian.geometry._oracle.Oracle.grain", 2)
    monkeypatch.setattr("sage_fuchsian.runtime._threads._STRETCH", 3)
    for centre in None, 2 * I + QQ((1, 3)), 3 * I:  # on an axis of symmetry, angles tie
        one, three = (DirichletDomain(KINDS[kind](), centre, threads=k) for k in (1, 3))
        assert one.to_json() == three.to_json()


def test_threads_change_nothing():
    one, three = (DirichletDomain(ShimuraGamma0(2 * 7001), threads=k) for k in (1, 3))
    assert one.to_json() == three.to_json()


def test_groups_may_be_collected_by_another_thread():
    for level in 5, 7, 11, 13, 17, 19:
        gc.collect(0)
        ShimuraGamma0(6, level).positive_normalizer().gen(0).quaternion()
        collector = threading.Thread(target=gc.collect, args=(1,))
        collector.start()
        collector.join()
    assert ShimuraGamma0(6, 13).genus() == 1


def test_interrupt_leaves_the_group_usable():
    G = ShimuraGamma0(2 * 60013)
    G.one()
    timer = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        G.signature()
        timer.join()
        signal.pause()
    assert G.dirichlet_domain().area() == ZZ(60012) / 6


def test_an_interrupt_that_echoes_leaves_the_random_state():
    def interrupted():
        pari.random()
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        time.sleep(60)

    make_the_next_interrupt_echo()
    before = pari.getrand()
    with pytest.raises(KeyboardInterrupt):
        isolated(interrupted)()
    assert pari.getrand() == before


def test_progress_is_shown_only_when_asked(capsys):
    DirichletDomain(ShimuraGamma0(6, 101))
    assert capsys.readouterr() == ("", "")
    DirichletDomain(ShimuraGamma0(6, 101), progress=True)
    assert "sides" in capsys.readouterr().err


@pytest.mark.slow
def test_heavy_libraries_start_only_when_needed():
    code = (
        "import sys, sage_fuchsian; assert 'sage' not in sys.modules\n"
        "D = sage_fuchsian.DirichletDomain(sage_fuchsian.ShimuraGamma0(6, 13)); D.relations()\n"
        "print(sorted({'sage.libs.gap.libgap', 'matplotlib.path', 'tqdm'} & sys.modules.keys()))"
    )
    baseline = "import sys, sage.all\n" + code.rsplit("\n", 1)[1]
    ours, sages = (
        subprocess.check_output([sys.executable, "-c", c], text=True) for c in (code, baseline)
    )
    assert ours == sages


def test_every_public_name_has_an_example():
    D = DirichletDomain(FuchsianGroup(QuaternionAlgebra(6)))
    objects = [
        D,
        D.group(),
        D.group().one(),
        D.group().quaternion_order(),
        D.sides()[0],
        D.signature(),
        sage_fuchsian.ShimuraCuspForms(6),
        *sage_fuchsian.hilbert_newforms(11),
    ]
    documented = [getattr(sage_fuchsian, name) for name in sage_fuchsian.__all__]
    for instance in objects:
        own = [c for c in type(instance).__mro__ if c.__module__.startswith("sage_fuchsian")]
        members = {name: value for c in own for name, value in vars(c).items()}  # the base wins
        documented += [
            getattr(own[-1], name, value)
            for name, value in members.items()
            if name[0] != "_" and name != "Element"
        ]
    assert [value for value in documented if "sage: " not in (value.__doc__ or "")] == []


def test_variables_that_the_user_assigns_in_gp_are_left_alone():
    sources = [
        node.args[0].value
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "gp"
    ]
    letters = sorted(set(re.findall(r"\b[a-z]\b", " ".join(sources))) | {"x", "y"})
    primes = iter([13, 17])

    def answers():
        G, forms = KINDS["golden"](), sage_fuchsian.hilbert_newforms(23, 4)
        centre = QQbar(next(primes)).sqrt() / 9 + 2 * I  # a new one, as Sage keeps its fields
        assert DirichletDomain(SL2Z, centre).verify()
        return G.dirichlet_domain().to_json(), repr([f.hecke_eigenvalue(3) for f in forms])

    expected = answers()
    gp.cache_clear()
    try:
        pari(";".join(f"{name} = 3" for name in letters))
        assert answers() == expected and all(pari(name) == 3 for name in letters)
    finally:
        pari(";".join(f"{name} = '{name}" for name in letters if name in "xy"))
        pari(";".join(f"kill({name})" for name in letters if name not in "xy"))
