"""
What ``?`` shows of a wrapped routine or of a class.

Python's ``inspect`` follows ``__wrapped__`` and reads ``__signature__``. Sage's does neither: it
asks for ``_sage_argspec_``, takes the file from the code, and describes a class by ``__call__``.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any


def disguised(wrapper: Any, routine: Callable) -> Any:
    """
    Give a wrapper the name, docstring, arguments and file of a routine.

    The wrapper must be one line long. A traceback then shows it as the first line of the routine.
    """
    code = inspect.unwrap(routine).__code__
    place = {"co_filename": code.co_filename, "co_firstlineno": code.co_firstlineno}
    wrapper.__code__ = wrapper.__code__.replace(co_name="public", **place)
    update_wrapper(wrapper, routine)
    wrapper._sage_argspec_ = partial(_argspec, wrapper)
    return wrapper


def _argspec(routine: Callable) -> inspect.FullArgSpec:
    """The arguments of a routine, without their annotations."""
    source = inspect.unwrap(routine, stop=lambda layer: hasattr(layer, "__signature__"))
    spec = inspect.getfullargspec(source)._replace(annotations={})
    if not (spec.kwonlyargs and spec.varkw):
        return spec
    # Sage would list these after ``**options``, find that illegal, and show no signature at all.
    defaults = (*(spec.defaults or ()), *(spec.kwonlydefaults or {}).values())
    arguments = spec.args + spec.kwonlyargs
    return spec._replace(args=arguments, defaults=defaults, kwonlyargs=[], kwonlydefaults=None)


def _as_constructor(function: Callable, method: Callable) -> Any:
    """A function that is shown with the arguments of a method, after its first."""
    shown = disguised(lambda *args, **options: function(*args, **options), method)
    parameters = list(inspect.signature(method).parameters.values())
    shown.__signature__ = inspect.Signature(parameters[1:])
    return shown


class _OfClass:
    """An attribute with one value for a class, and another for each of its instances."""

    def __init__(self, value: object, of_instance: Callable[[Any], object]) -> None:
        self.value, self.of_instance = value, of_instance

    def __get__(self, instance: object, _: type | None = None) -> object:
        return self.value if instance is None else self.of_instance(instance)


def show_constructor(cls: Any, method: Callable) -> None:
    """
    Show the class of a Sage parent with the arguments of a method, in place of its ``__init__``.

    Its instances are callable too, and keep their own signature.
    """
    call = cls.__call__
    shown = _as_constructor(call, method)
    cls.__call__ = _OfClass(shown, call.__get__)
    cls.__signature__ = _OfClass(shown.__signature__, lambda _: None)


class ShownByInit(type):
    """The metaclass of any other public class. Sage then shows the arguments of ``__init__``."""

    def __init__(cls: Any, *definition: Any) -> None:
        super().__init__(*definition)
        cls._constructor = staticmethod(_as_constructor(super().__call__, cls.__init__))

    @property
    def __call__(cls: Any) -> Callable:
        return cls._constructor

    @property
    def __signature__(cls: Any) -> inspect.Signature:
        return cls._constructor.__signature__
