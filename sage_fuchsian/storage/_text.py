"""The envelope of a record: JSON text with a format, a version and a checksum."""

from __future__ import annotations

import hashlib
import json

from sage_fuchsian.fields._types import Json

VERSION = 1
MAX_SIZE = 2**29


def canonical(data: Json) -> str:
    """JSON that does not depend on spacing or on the order of keys."""
    return json.dumps(data, sort_keys=True, separators=(",", ":"), allow_nan=False)


def checksum(data: Json) -> str:
    """The SHA-256 of the canonical JSON."""
    return hashlib.sha256(canonical(data).encode("ascii")).hexdigest()


def sealed(kind: str, content: dict) -> dict:
    """A record with its envelope."""
    record = {"format": f"sage_fuchsian.{kind}", "version": VERSION, **content}
    return {**record, "sha256": checksum(record)}


def line(data: Json) -> str:
    """JSON without spaces."""
    return json.dumps(data, separators=(",", ":"))


def dumps(kind: str, content: dict) -> str:
    """The text of a record."""
    return line(sealed(kind, content))


def loads(kind: str, text: Json, max_size: float = float("inf")) -> dict:
    """The content of a record, or a ``ValueError`` that says what is wrong with its envelope."""
    record = text if isinstance(text, dict) else _parsed(text, max_size)
    if not isinstance(record, dict) or record.get("format") != f"sage_fuchsian.{kind}":
        raise ValueError(f'this is not a record of the format "sage_fuchsian.{kind}"')
    version = record.get("version")
    if type(version) is not int or version < 1:
        raise ValueError("the record has no valid version number")
    if version > VERSION:
        raise ValueError(
            f"the record has version {version}, newer than the version {VERSION} that this release "
            "reads: upgrade sage_fuchsian"
        )
    content = {key: value for key, value in record.items() if key != "sha256"}
    try:
        intact = checksum(content) == record.get("sha256")
    except (TypeError, ValueError, RecursionError):
        intact = False
    if not intact:
        raise ValueError("the record was altered: its checksum does not match")
    return content


def _parsed(text: Json, max_size: float) -> Json:
    if not isinstance(text, (str, bytes, bytearray)):
        raise TypeError(f"expected the text of a record, not {type(text).__name__}")
    if len(text) > max_size:
        raise ValueError(
            f"the record is too large: its size {len(text)} is above the limit {max_size}; raise "
            "max_size"
        )
    try:
        # From bytes, the json module itself tells UTF-8, UTF-16 and UTF-32 apart.
        return json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
    except RecursionError:
        raise ValueError("the record is nested too deeply") from None
    except ValueError as error:
        raise ValueError(f"the record is truncated, or is not JSON: {error}") from None
