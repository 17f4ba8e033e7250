"""Bytes and text from a user's file, however it was saved."""

from __future__ import annotations

import codecs
import gzip
import zlib
from pathlib import Path

from wfo.errors import InputError

LARGEST_FILE_BYTES = 500 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS = {b"PK\x03\x04": "a zip archive or a workbook", b"\xd0\xcf\x11\xe0": "a workbook", b"\x89HDF": "NetCDF"}


class FileError(InputError):
    """An input error that already names its file."""


def fault(path: Path, cause: str, line: int | None = None) -> FileError:
    """An error that names the file, and the line if there is one."""
    return FileError(f"{path}{'' if line is None else f', line {line}'}: {cause}")


def suffix_of(path: Path) -> str:
    """The file's ending in lower case, looking through ".gz"."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def check_size(path: Path, largest: int = LARGEST_FILE_BYTES) -> None:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise fault(path, f"cannot be read ({error.strerror}).") from None
    if not path.is_file():
        raise fault(path, "is not a file.")
    if size > largest:
        raise fault(path, f"is {size / 2**20:,.0f} MB; wfo reads at most {largest / 2**20:,.0f} MB in this format.")


def read_bytes(path: Path, largest: int = LARGEST_FILE_BYTES) -> bytes:
    check_size(path, largest)
    try:
        with path.open("rb") as file:
            is_packed = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            data = gzip.GzipFile(fileobj=file).read(largest + 1) if is_packed else file.read()
    except (OSError, EOFError, zlib.error) as error:
        raise fault(path, f"cannot be read ({getattr(error, 'strerror', None) or error}).") from None
    if len(data) > largest:
        raise fault(path, f"unpacks to over {largest / 2**20:,.0f} MB, the most that wfo reads in this format.")
    return data


def read_text(path: Path, largest: int = LARGEST_FILE_BYTES) -> str:
    """The file's text, with plain line ends. It may be gzipped."""
    data = read_bytes(path, largest)
    if data[:4] in _CONTAINERS:
        raise fault(path, f"is {_CONTAINERS[data[:4]]}, not text. Save it as CSV.")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        # Numbers are the same in every code page; only a name or a degree sign can come out wrong.
        text = data.decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise fault(path, "is not a text file.")
    if not text or text.isspace():
        raise fault(path, "is empty.")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and head.count(0) < 0.6 * len(head):
            return encoding
    return "utf-8"
