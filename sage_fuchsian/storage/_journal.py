"""The file of a survey: JSON Lines that only ever grow, and survive a kill in mid-line."""

from __future__ import annotations

import codecs
import fcntl
import json
import logging
import os
from contextlib import suppress
from math import inf
from time import monotonic

from sage_fuchsian.storage import _text

logger = logging.getLogger(__name__)
_START = b'{"key":"'


class Journal:
    """An open file, locked against a second survey. ``lines`` maps keys to what is written."""

    def __init__(self, path: str | os.PathLike) -> None:
        self.path = os.path.expanduser(os.fspath(path))
        self._file = open(self.path, "a+b")  # noqa: SIM115
        self.lines: dict[str, dict] = {}
        self._synced = -inf
        try:
            self._lock()
            self._read()
        except BaseException:
            self.close()
            raise

    def _lock(self) -> None:
        try:
            # Unlike lockf's, this lock is not lost when the process closes the file elsewhere.
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise RuntimeError(f"another survey is writing to {self.path}") from None
        except OSError:
            logger.warning("the file system of %s has no locks", self.path)

    def _read(self) -> None:
        self._file.seek(0)
        offset, raw = 0, b"\n"
        lines = (line for chunk in self._file for line in chunk.splitlines(keepends=True))
        for number, raw in enumerate(lines, start=1):
            text = raw.removeprefix(codecs.BOM_UTF8).strip()
            line = _parsed(text)
            if line is not None:
                self.lines.setdefault(line["key"], line)
            elif (
                text
                and not raw.endswith((b"\n", b"\r"))
                and text[: len(_START)] == _START[: len(text)]
            ):
                logger.info("dropping the unfinished last line of %s", self.path)
                self._file.truncate(offset)
                return
            elif text:
                raise ValueError(
                    f"line {number} of {self.path} is not a line of a survey in UTF-8; the file "
                    "was left as it is"
                )
            offset += len(raw)
        if not raw.endswith(b"\n"):
            self._file.write(b"\n")

    def append(self, key: str, content: dict) -> None:
        """Write a line. A kill cannot lose it; the disk is waited for at most once a second."""
        line = {"key": key, **content}
        self._file.write(_text.line(line).encode("ascii") + b"\n")
        self._file.flush()
        self.lines[key] = line
        if monotonic() > self._synced + 1:
            os.fsync(self._file.fileno())
            self._synced = monotonic()

    def close(self) -> None:
        """Close and unlock the file."""
        with self._file:
            if self._synced > -inf:
                os.fsync(self._file.fileno())
            with suppress(OSError):  # the workers of a forked pool may still have it open
                fcntl.flock(self._file, fcntl.LOCK_UN)


def _parsed(text: bytes) -> dict | None:
    try:
        line = json.loads(text.decode("utf-8"))
    except (ValueError, RecursionError):
        return None
    valid = isinstance(line, dict) and isinstance(line.get("key"), str)
    return line if valid and ("error" in line or "record" in line) else None
