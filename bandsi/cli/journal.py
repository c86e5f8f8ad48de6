"""Results written one line at a time, so that an interrupted run can go on where it stopped."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from bandsi.cli import terminal
from bandsi.errors import BandsiError
from bandsi.files import write_atomically

Record = Mapping[str, Any]


class JsonLines:
    """One JSON object per line, each opening with the format's name and version."""

    header = b""

    def __init__(self, name: str) -> None:
        self._stamp = {"format": name, "format_version": 1}
        self.opening = json.dumps(self._stamp).removesuffix("}").encode() + b", "

    def encode(self, record: Record) -> bytes:
        return json.dumps({**self._stamp, **record}, allow_nan=False).encode() + b"\n"

    def decode(self, line: bytes) -> Record:
        return json.loads(line)


class CsvRows:
    """A header, then one row per line, each opening with the format's name and version."""

    def __init__(self, name: str, columns: Sequence[str]) -> None:
        self._stamp, self._columns = {"format": f"{name}/1"}, ["format", *columns]
        self.opening = f"{name}/1,".encode()
        self.header = ",".join(self._columns).encode() + b"\n"

    def encode(self, record: Record) -> bytes:
        text, cells = io.StringIO(), {**self._stamp, **record}
        csv.writer(text, lineterminator="\n").writerow(_cell(cells.get(c)) for c in self._columns)
        return text.getvalue().encode(errors="backslashreplace")

    def decode(self, line: bytes) -> Record:
        return dict(zip(self._columns, next(csv.reader([line.decode()])), strict=True))


def _cell(value: object) -> object:
    """A text on one line, which a spreadsheet does not take for a formula."""
    if not isinstance(value, str):
        return value
    text = re.sub(r"[\x00-\x1f]", lambda match: repr(match[0])[1:-1], value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


class Journal:
    """An output file, or standard output, to use in a `with` block.

    `records` holds what earlier runs left, less an unfinished last line and the records that
    `stale` picks. A file with anything else in it is refused and left as it is.
    """

    def __init__(
        self, path: Path | None, form: JsonLines | CsvRows, stale: Callable[[Record], bool]
    ) -> None:
        self._path, self._form, self._stale = path, form, stale
        self._stream: BinaryIO | None = None
        self.records: list[Record] = []

    def __enter__(self) -> Journal:
        if self._path is None:
            self._write(self._form.header)
            return self
        try:
            content = self._open(self._path)
            kept = self._resumed(content)
            if kept != content:
                self.__exit__()
                write_atomically(self._path, kept)
                self._open(self._path)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        if self._stream is not None:
            self._stream.close()

    def _open(self, path: Path) -> bytes:
        if os.path.exists(path) and not os.path.isfile(path):
            raise BandsiError(f"{path} is not a regular file; name a file for the results.")
        try:
            self._stream = path.open("a+b", buffering=0)
        except OSError as error:
            raise self._unwritable(error) from error
        if not _locked(self._stream):
            raise BandsiError(f"another run is writing to {path}; wait for it, or name a new file.")
        self._stream.seek(0)
        return self._stream.read()

    def _resumed(self, content: bytes) -> bytes:
        """The lines that stay."""
        form = self._form
        content = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
        if form.header.startswith(content):
            return form.header
        *lines, unfinished = content.removeprefix(form.header).split(b"\n")
        lines = [line for line in lines if line.strip()]
        try:
            if not (
                content.startswith(form.header)
                and all(line.startswith(form.opening) for line in lines)
                and form.opening.startswith(unfinished[: len(form.opening)])
            ):
                raise ValueError("a line does not open as ours do")
            read = [(line, form.decode(line)) for line in lines]
            kept = {line: record for line, record in read if not self._stale(record)}
        except (ValueError, KeyError, csv.Error) as error:
            raise BandsiError(
                f"{self._path} holds something other than this command's results, and is left as "
                "it is. Name a new file."
            ) from error
        self.records = list(kept.values())
        return form.header + b"".join(line + b"\n" for line in kept)

    def add(self, record: Record) -> None:
        line = self._form.encode(record)
        self._write(line)
        self.records.append(self._form.decode(line))

    def _write(self, line: bytes) -> None:
        if self._stream is None:
            terminal.write(line.decode())
            return
        try:
            while line:
                line = line[self._stream.write(line) :]
            os.fsync(self._stream.fileno())
        except OSError as error:
            raise self._unwritable(error) from error

    def _unwritable(self, error: OSError) -> BandsiError:
        return BandsiError(f"cannot write {self._path}: {error.strerror}. Mend that and run again.")


def _locked(stream: BinaryIO) -> bool:
    """Take the file for this process, unless another has it. Not every system has such locks."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
    return True
