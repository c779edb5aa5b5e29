"""What ``?`` and ``??`` show, in Sage and in plain Python."""

import inspect
import pkgutil
from importlib import import_module

import pytest
from IPython.core import oinspect
from sage.all import SL2Z, I
from sage.misc import sageinspect

import sage_fuchsian
from sage_fuchsian import DirichletDomain, FuchsianGroup, parents

CONSTRUCTORS = {
    "DirichletDomain": "G center threads progress max_area max_degree max_steps",
    "ExteriorDomain": "elements center",
    "FuchsianGroup": "source level embedding model orientation_preserving max_index",
    "HilbertCuspForms": "level weight",
    "ShimuraCuspForms": "D N weight",
    "Signature": "genus elliptic_orders cusps funnels",
}


def routines():
    found = {getattr(sage_fuchsian, name) for name in sage_fuchsian.__all__}
    for module in pkgutil.walk_packages(parents.__path__, f"{parents.__name__}."):
        for cls in vars(import_module(module.name)).values():
            if isinstance(cls, type) and cls.__module__.startswith(parents.__name__):
                found |= {
                    getattr(cls, name) for name in vars(cls) if name[0] != "_" and own(cls, name)
                }
    return [routine for routine in found if hasattr(routine, "__wrapped__")]


def own(cls, name):
    return isinstance(vars(cls)[name], (staticmethod, type(own)))


def names_in_sage(value):
    spec = sageinspect.sage_getargspec(value)
    if hasattr(sageinspect, "sage_signature"):  # which Sage's kernel calls, and which can fail
        sageinspect.sage_signature(value)
    return [name for name in (*spec.args, spec.varargs, *spec.kwonlyargs, spec.varkw) if name]


def test_every_routine_shows_its_own_arguments_file_and_source():
    assert len(routines()) > 110
    for routine in routines():
        real = inspect.unwrap(routine)
        signature, file = inspect.signature(real), inspect.getabsfile(real)
        assert inspect.signature(routine) == signature, routine
        assert names_in_sage(routine) == list(signature.parameters), routine
        assert sageinspect.sage_getfile(routine) == oinspect.find_file(routine) == file, routine
        assert sageinspect.sage_getsource(routine) == inspect.getsource(real), routine
        assert routine.__doc__ == real.__doc__


def test_defaults_are_shown():
    G = FuchsianGroup(SL2Z)
    assert sageinspect.sage_getdef(G.systole, "f").startswith("f(prec=53, *, max_memory=2147")
    assert "model='PD', labels=False" in sageinspect.sage_getdef(DirichletDomain.plot)


@pytest.mark.parametrize("name", CONSTRUCTORS)
def test_classes_show_their_public_arguments(name):
    cls, expected = getattr(sage_fuchsian, name), CONSTRUCTORS[name].split()
    assert list(inspect.signature(cls).parameters) == expected
    assert f"class {name}(" in sageinspect.sage_getsource(cls)
    assert names_in_sage(cls) == expected


def test_instances_keep_their_own_calls():
    D = DirichletDomain(SL2Z, 2 * I)
    assert names_in_sage(D.__call__) == ["self", "z"] and D(I) == DirichletDomain.__call__(D, I)
    assert not callable(sage_fuchsian.ExteriorDomain(D.generators(), 2 * I))
