r"""
Proved Dirichlet domains, presentations and word problems for Fuchsian groups.

EXAMPLES::

    sage: from sage_fuchsian import FuchsianGroup, DirichletDomain
    sage: G = FuchsianGroup(QuaternionAlgebra(6), level=13)
    sage: G.signature()
    (1; 2^4, 3^4; 0)
    sage: DirichletDomain(G).presentation().ngens()
    9

The names in ``__all__`` are the whole public interface. Each is imported on first use.
"""

from __future__ import annotations

import importlib as _importlib
import typing as _typing

__version__ = "0.2.0"

_MODULES = {
    "DirichletDomain": "parents.domains._domain",
    "ExteriorDomain": "parents.domains._exterior",
    "FuchsianGroup": "parents.groups._group",
    "HilbertCuspForms": "parents.hilbert._whole",
    "LimitError": "_errors",
    "NotDiscreteError": "_errors",
    "PolygonGroup": "parents.groups._constructors",
    "ShimuraCuspForms": "parents.hilbert._spaces",
    "ShimuraGamma0": "parents.groups._constructors",
    "Signature": "parents.domains._signature",
    "SurfaceGroup": "parents.groups._constructors",
    "TriangleGroup": "parents.groups._constructors",
    "TwoGeneratorGroup": "parents.groups._constructors",
    "belyi_map": "parents.functions._belyi",
    "eichler_order": "parents.groups._order",
    "hilbert_newforms": "parents.hilbert._whole",
    "maximal_order": "parents.groups._order",
    "quaternion_order": "parents.groups._order",
    "shimura_groups": "parents.groups._constructors",
    "survey": "parents.surveys._survey",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> _typing.Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'sage_fuchsian' has no attribute {name!r}")
    value = getattr(_importlib.import_module(f"sage_fuchsian.{_MODULES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def load_ipython_extension(shell: _typing.Any) -> None:
    r"""
    Make ``%attach`` work in a Jupyter kernel. IPython calls this for ``%load_ext sage_fuchsian``.

    At Sage's own prompt, where ``%attach`` already works, it changes nothing.

    EXAMPLES::

        sage: from sage.repl.interpreter import get_test_shell
        sage: shell = get_test_shell()
        sage: shell.run_cell("%load_ext sage_fuchsian")
        sage: shell.quit()
    """
    _importlib.import_module("sage_fuchsian.runtime._notebook").install(shell)


def _unpickle(kind: str, *data: _typing.Any) -> _typing.Any:
    """Stored pickles name this function and nothing else of the package, so it must stay."""
    return _importlib.import_module("sage_fuchsian.parents._pickles").unpickle(kind, *data)
