"""What happens at the door of every public call."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from types import FunctionType
from typing import Any, TypeVar, cast

import sage_fuchsian
from sage_fuchsian._errors import NotDiscreteError
from sage_fuchsian.fields._pari import guarded

_Public = TypeVar("_Public", bound=Callable[..., Any])
_HOOKS = {
    *("__call__", "__contains__", "__invert__", "_mul_", "_pow_int", "_repr_", "_latex_"),
    *("_element_constructor_", "_an_element_", "_coerce_map_from_"),
}


def public(target: _Public) -> _Public:
    """Wrap a function, or the methods of a class that users call, in the checks of each call."""
    if isinstance(target, type):
        for name, member in list(vars(target).items()):
            if isinstance(member, FunctionType) and (name[0] != "_" or name in _HOOKS):
                setattr(target, name, public(member))
        return target

    @guarded
    @wraps(target)
    def wrapper(*args: Any, **options: Any) -> Any:
        try:
            return target(*args, **options)
        except NotDiscreteError as error:
            if (family := vars(error).pop("family", None)) is not None:
                wrap = sage_fuchsian.FuchsianGroup._of(family)._wrap
                error.witness = tuple(map(wrap, error.witness))
            raise

    return cast(_Public, wrapper)
