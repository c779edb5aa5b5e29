"""Objects that cross between processes without a call to PARI."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.structure.element import parent

from sage_fuchsian import _unpickle
from sage_fuchsian.fields._pari import guarded
from sage_fuchsian.fields._types import Json
from sage_fuchsian.runtime._threads import in_main_thread, require_main_thread


class Stored:
    """
    A base for objects that can wait with the data of their pickle until they are used.

    Their real attributes are cached properties that read ``_data``. Unpickling a set or a
    dictionary needs hashes and equality at once, so a pickle carries its hash, if that is known.
    """

    _data: Json = None

    def _store(self, data: Json, known_hash: int | None = None) -> None:
        self._data = data
        if known_hash is not None and not in_main_thread():
            self._hash = known_hash

    def _open(self) -> None:
        """Read the data."""
        raise NotImplementedError

    def _equals(self, other: Any) -> bool:
        """Equality with an object of the same class."""
        raise NotImplementedError

    @cached_property
    @guarded
    def _hash(self) -> int:
        return self._new_hash()

    def _new_hash(self) -> int:
        """A hash that is the same in every process."""
        raise NotImplementedError

    def _compare(self, other: Stored) -> bool:
        if self is other:
            return True
        if not in_main_thread() and self._data is not None and other._data is not None:
            return bool(self._data == other._data) and parent(self) is parent(other)
        require_main_thread()
        return self._equals(other)

    def _pickle(self, *data: Json) -> tuple:
        return _unpickle, (*data, vars(self).get("_hash"))
