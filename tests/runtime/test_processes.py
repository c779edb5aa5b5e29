"""Objects cross between processes, and threads get an error."""

import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from copy import copy
from operator import methodcaller

import pytest
from examples import KINDS, golden_field, objects_of, there_and_back
from sage.all import SL2Z, I, parallel, sqrt

from sage_fuchsian import (
    DirichletDomain,
    FuchsianGroup,
    ShimuraGamma0,
    hilbert_newforms,
    maximal_order,
)


def in_a_thread(function, *args):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *args).result()


@pytest.mark.parametrize("kind", KINDS)
def test_pickles_are_written_and_read_in_any_thread(kind):
    fresh = in_a_thread(pickle.dumps, KINDS[kind]())
    objects = objects_of(KINDS[kind]())
    keyed = dict.fromkeys(objects)
    loaded, keys = in_a_thread(pickle.loads, in_a_thread(pickle.dumps, (objects, keyed)))
    assert pickle.loads(in_a_thread(pickle.dumps, loaded)) == objects
    assert loaded == objects and all(x in keys for x in objects)
    assert in_a_thread(pickle.loads, fresh) == objects[0]


def test_algebraic_centres_and_orders_are_pickled_in_any_thread():
    order = maximal_order(ShimuraGamma0(golden_field().ideal(2)).quaternion_algebra())
    objects = [DirichletDomain(SL2Z, sqrt(2) / 5 + 2 * I), order]
    assert in_a_thread(pickle.loads, in_a_thread(pickle.dumps, objects)) == objects


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_process_pools_in_both_directions(method):
    F, context = golden_field(), multiprocessing.get_context(method)

    def groups():
        conjugates = [ShimuraGamma0(P) for P in F.primes_above(11)]
        return [ShimuraGamma0(6, 13), ShimuraGamma0(6).positive_normalizer(), *conjugates]

    expected = list(map(there_and_back, groups()))
    with ProcessPoolExecutor(1, context) as pool:
        assert list(pool.map(there_and_back, groups())) == expected
        assert list(pool.map(repr, expected[2][0])) == list(map(repr, expected[2][0]))
    with context.Pool(1) as pool:
        assert pool.map(there_and_back, groups()) == expected
        assert pool.apply(set, [groups()]) == set(groups())


@pytest.mark.slow
def test_a_result_reaches_a_parent_that_has_not_used_the_package():
    code = (
        "import sage.all, concurrent.futures as f\n"
        "call = '__import__(\"sage_fuchsian\").ShimuraGamma0(35).dirichlet_domain()'\n"
        "print(f.ProcessPoolExecutor(1).submit(eval, call).result().signature())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "(3; ; 0)\n"


def test_a_call_from_another_thread_gets_an_error():
    G = ShimuraGamma0(6, 13)
    D, g = G.dirichlet_domain(), G.gen(0)
    calls = [G.genus, G.systole, D.vertices, D.sides()[0].endpoints, g.matrix, g.order]
    calls += [
        lambda: g * g,
        lambda: g in G,
        lambda: repr(g),
        lambda: hash(g),
        G.quaternion_order().basis,
    ]
    calls += [lambda: FuchsianGroup(SL2Z), lambda: ShimuraGamma0(6), lambda: DirichletDomain(G)]
    for call in calls:
        with pytest.raises(RuntimeError, match="only from the main thread"):
            in_a_thread(call)


@pytest.mark.slow
def test_a_progress_bar_leaves_the_start_method_open():
    code = (
        "import multiprocessing, sage.all, sage_fuchsian as f\n"
        "multiprocessing.set_start_method(None, force=True)\n"
        "f.ShimuraGamma0(35).dirichlet_domain(progress=True)\n"
        "multiprocessing.set_start_method('spawn')"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def some_of_everything():
    forms = hilbert_newforms(golden_field().prime_above(61))
    forms[0].hecke_eigenvalue(2)
    return [*objects_of(KINDS["golden"]()), *forms, *hilbert_newforms(23)]


@pytest.mark.slow
def test_newforms_and_the_rest_pass_through_pools_and_sages_parallel():
    objects, context = some_of_everything(), multiprocessing.get_context("fork")
    eigenvalue = methodcaller("hecke_eigenvalue", 3)
    with ProcessPoolExecutor(1, context) as pool:
        assert list(pool.map(copy, objects)) == objects
        assert pool.submit(hilbert_newforms, 23).result()[0].hecke_eigenvalue(3) == eigenvalue(
            objects[-1]
        )
    with context.Pool(1) as pool:
        assert pool.map(copy, objects) == objects
    ((_, found),) = parallel(ncpus=1)(lambda _: some_of_everything())([0])
    assert found == objects and eigenvalue(found[-1]) == eigenvalue(objects[-1])
