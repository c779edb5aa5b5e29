"""The two ways in which results are kept: for as long as an object lives, or within some bytes."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

_Method = TypeVar("_Method", bound=Callable[..., Any])
_Value = TypeVar("_Value")


def cached(method: _Method) -> _Method:
    """
    Keep the results of a method with its object, by its positional arguments.

    Keywords are for what does not change the result, such as limits. Sage's ``cached_method`` would
    tie the object in a cycle, and its memory would then wait for the collector.
    """
    name = f"_results_of_{method.__name__}"

    @wraps(method)
    def wrapper(self: object, *key: Hashable, **options: Any) -> Any:
        results = vars(self).setdefault(name, {})
        if key not in results:
            results[key] = method(self, *key, **options)
        return results[key]

    return cast(_Method, wrapper)


class BoundedCache:
    """
    Values that tell their size as ``nbytes``. The oldest make room for a new one.

    If the same keys are asked for again and again in one order, that would lose each just before
    its turn. So in a cache that is ``swept`` like this, the newest make room.
    """

    def __init__(self, swept: bool = False) -> None:
        self._swept = swept
        self._values: dict[Hashable, Any] = {}
        self._sizes: dict[Hashable, int] = {}
        self.nbytes = 0
        self._in_use: Hashable = None

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def get(self, key: Hashable, make: Callable[[], _Value], room: float) -> _Value:
        """The value of a key. A new one is kept, and as many others as fit in ``room`` bytes."""
        if key not in self._values:
            value: Any = make()
            self._measure(self._in_use)
            while self._values and self.nbytes + value.nbytes > room:
                dropped = next(reversed(self._values) if self._swept else iter(self._values))
                del self._values[dropped]
                self.nbytes -= self._sizes.pop(dropped, 0)
            self._values[key] = value
        self._measure(self._in_use)
        self._in_use = key
        return self._values[key]

    def _measure(self, key: Hashable) -> None:
        """Count a value again, since it may have grown while it was used."""
        if key in self._values:
            size = self._values[key].nbytes
            self.nbytes += size - self._sizes.get(key, 0)
            self._sizes[key] = size
