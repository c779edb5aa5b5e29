"""Objects that cross between processes without a call to PARI."""

from __future__ import annotations

from functools import cached_property
from typing import ClassVar

from sage.structure.element import parent

from sage_fuchsian import _unpickle
from sage_fuchsian.fields._types import Json, Typed
from sage_fuchsian.parents._public import public
from sage_fuchsian.runtime._threads import in_main_thread, require_main_thread


class Stored:
    """
    A base for objects that can wait with the data of their pickle until they are used.

    Their real attributes are cached properties that read ``_data``. Unpickling a set or a
    dictionary needs hashes and equality at once. So a pickle carries its hash, if that is known;
    and in a helper thread two objects count as equal only if they came from equal data.
    """

    _kind: ClassVar[str]  # its name in a pickle
    _data: Json = None

    def _store(self, data: Json, known_hash: int | None = None) -> None:
        self._data = data
        if known_hash is not None and not in_main_thread():
            self._hash = known_hash

    def _open(self) -> object:
        """Read the data."""
        raise NotImplementedError

    def _equals(self, other: Typed) -> bool:
        """Equality with an object of the same kind."""
        raise NotImplementedError

    def _new_hash(self) -> int:
        """A hash that is the same in every process."""
        raise NotImplementedError

    @cached_property
    @public
    def _hash(self) -> int:
        return self._new_hash()

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, Stored) or other._kind != self._kind:
            return self is other
        if not in_main_thread() and self._data is not None and other._data is not None:
            return bool(self._data == other._data) and parent(self) is parent(other)
        require_main_thread()
        return self._equals(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def _pickle(self, *data: Json) -> tuple:
        return _unpickle, (self._kind, *data, vars(self).get("_hash"))
