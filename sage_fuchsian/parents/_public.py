"""What happens at the door of every public call, so that the classes need not know of PARI."""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar

from sage.all import PariError

import sage_fuchsian
from sage_fuchsian._errors import LimitError, NotDiscreteError
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.fields._types import Typed
from sage_fuchsian.parents._help import disguised
from sage_fuchsian.runtime._threads import handed_over, require_main_thread

_Public = TypeVar("_Public", bound=Callable[..., Any])
_ARITHMETIC = {"__invert__", "_mul_", "_pow_int", "is_one"}  # these draw no random numbers
_HOOKS = {"__call__", "__contains__", "_repr_", "_latex_", "_an_element_", *_ARITHMETIC}
_HOOKS |= {"_element_constructor_", "_coerce_map_from_"}


def public(target: _Public) -> _Public:
    """
    Wrap a function, or all the methods of a class that users or Sage call.

    The call is refused outside the main thread, and has a random state of its own. Errors of PARI
    become ours, and the witness of a ``NotDiscreteError`` becomes a tuple of group elements.
    """
    if isinstance(target, type):
        for name, member in list(vars(target).items()):
            if isinstance(member, FunctionType) and (name[0] != "_" or name in _HOOKS):
                setattr(target, name, public(member))
        return target
    function = target if target.__name__ in _ARITHMETIC else isolated(target)
    return disguised(lambda *args, **options: _guarded(function, args, options), target)


def _guarded(function: Callable, args: tuple, options: dict) -> Typed:
    require_main_thread()
    try:
        return function(*args, **options)
    except KeyboardInterrupt as interrupt:
        raise handed_over(interrupt) from None
    except NotDiscreteError as error:
        if (family := vars(error).pop("family", None)) is not None:
            wrap = sage_fuchsian.FuchsianGroup._of(family)._wrap
            error.witness = tuple(map(wrap, error.witness))
        raise
    except RecursionError:
        raise LimitError(
            "the input is nested too deeply for Python's stack; raise sys.setrecursionlimit"
        ) from None
    except PariError as error:
        if "stack overflows" in str(error):
            raise LimitError("PARI's stack is too small; raise it with pari.allocatemem") from None
        raise ArithmeticError(f"the computation failed in PARI: {error}") from error
