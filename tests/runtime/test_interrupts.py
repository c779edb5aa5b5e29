"""No interrupt is lost, and other threads free their garbage."""

import ast
import gc
import sys
import threading
import time
import weakref
from pathlib import Path

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from examples import KINDS
from sage.all import GF, SL2Z, pari

import sage_fuchsian
from sage_fuchsian import DirichletDomain, ShimuraGamma0, survey
from sage_fuchsian.parents._public import public
from sage_fuchsian.runtime._threads import collector_paused

PACKAGE = Path(sage_fuchsian.__file__).parent


class Cycle:
    def __init__(self, *held):
        self.held, self.itself = held, self


def in_a_thread(function):
    thread = threading.Thread(target=function)
    thread.start()
    thread.join()


def test_freeing_our_objects_runs_no_python_code():
    groups = [KINDS[kind]() for kind in ("eichler", "torus", "congruence", "normalizer")]
    kept = [(G.gens(), G.dirichlet_domain(2j + 0.3, progress=True).sides()) for G in groups]
    kept.append(sage_fuchsian.hilbert_newforms(37)[0].hecke_eigenvalue(2))
    gone, files = weakref.ref(groups[0]), []
    gc.collect()
    callbacks = gc.callbacks[:]  # Hypothesis has one
    gc.callbacks[:] = [f for f in callbacks if not f.__module__.startswith("hypothesis")]
    sys.setprofile(lambda frame, event, _: event == "call" and files.append(frame.f_code))
    try:
        groups.clear(), kept.clear(), gc.collect()
    finally:
        sys.setprofile(None)
        gc.callbacks[:] = callbacks
    assert gone() is None and files == []


def test_no_generator_cleans_up_when_it_is_dropped():
    for path in PACKAGE.rglob("*.py"):
        for function in ast.walk(ast.parse(path.read_text())):
            if isinstance(function, ast.FunctionDef):
                assert function.name != "__del__", path
                managed = "contextmanager" in map(ast.unparse, function.decorator_list)
                assert managed or not yields_before_cleaning(function), (path, function.name)


def yields_before_cleaning(function):
    nodes = ast.walk(function)
    blocks = [x for x in nodes if isinstance(x, ast.With) or getattr(x, "finalbody", None)]
    return any(isinstance(x, (ast.Yield, ast.YieldFrom)) for b in blocks for x in ast.walk(b))


def test_alarms_are_raised_in_the_sides_of_a_large_domain(monkeypatch):
    D, lost = DirichletDomain(ShimuraGamma0(2 * 7001)), []
    monkeypatch.setattr(sys, "unraisablehook", lost.append)
    others = [f for f in gc.callbacks if f.__module__.startswith("hypothesis")]
    for callback in others:
        gc.callbacks.remove(callback)
    try:
        for k in range(1, 20):
            with pytest.raises(AlarmInterrupt):
                alarm(0.001 * k)
                try:
                    while not lost:
                        D.sides()
                finally:
                    time.sleep(0)  # for an echo
    finally:
        cancel_alarm()
        gc.callbacks.extend(others)


def test_the_interrupt_that_cysignals_keeps_holds_no_frames():
    first = AlarmInterrupt()

    def interrupted():
        raise first

    with pytest.raises(AlarmInterrupt) as raised:
        public(interrupted)()
    assert first.__traceback__ is None and raised.traceback[-1].name == "interrupted"


def test_another_thread_frees_all_but_the_objects_of_pari():
    class Mark:
        def __del__(self):
            freed.append(threading.get_ident())

    G, freed = ShimuraGamma0(6, 5), []
    element, vector = GF(1009**9, "a").random_element(), pari([2**100, 3**100])
    vector[0]  # which moves it to PARI's heap
    gc.collect()
    heap = pari.getheap()[0]
    with collector_paused():
        held = [Cycle(G, SL2Z, Mark()), Cycle(vector, Mark()), element]
        del element, vector
        plain = weakref.ref(held[0])
        in_a_thread(lambda: (held.clear(), gc.collect()))
        assert plain() is None and len(freed) == 2 and threading.get_ident() not in freed
    gc.collect()
    assert pari.getheap()[0] <= heap - 2 and G.genus() == 1


def test_the_garbage_of_a_thread_does_not_pile_up():
    counts = []

    def make_cycles():
        counts.append(sys.getallocatedblocks())
        for _ in range(10**5):
            Cycle(SL2Z)
        counts.append(sys.getallocatedblocks())

    ShimuraGamma0(6).genus()
    in_a_thread(make_cycles)
    assert counts[1] - counts[0] < 5 * 10**4


def test_the_collector_runs_on_for_other_threads(tmp_path):
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    try:
        with collector_paused():
            assert gc.isenabled()
    finally:
        done.set()
        thread.join()

    class Executor:
        def submit(self, *_):
            raise StopIteration(gc.isenabled())

    with pytest.raises(StopIteration, match="True"):
        survey([SL2Z], tmp_path / "lines", Executor())
