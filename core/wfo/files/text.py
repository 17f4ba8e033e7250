"""Bytes and text from a user's file, however it was saved."""

from __future__ import annotations

import codecs
import gzip
import zlib
from collections.abc import Iterable
from pathlib import Path

from wfo.base.errors import InputError
from wfo.files.account import account

LARGEST_FILE_BYTES = 500 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The encodings to try for a file that is not Unicode. The first, Western European, is the default.
_CODE_PAGES = (
    "cp1252",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
    "cp1251",
    "cp1250",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
)
_CONTAINERS = {b"PK\x03\x04": "a zip archive or a workbook", b"\xd0\xcf\x11\xe0": "a workbook", b"\x89HDF": "NetCDF"}


class FileError(InputError):
    """An input error that already names its file."""


def fault(path: Path, cause: str, line: int | None = None) -> FileError:
    """An `InputError` for the caller to raise, whose message names the file, and the line if one is given."""
    return FileError(f"{path}{'' if line is None else f', line {line}'}: {cause}")


def suffix_of(path: Path) -> str:
    """A file's extension in lower case, ignoring a final ".gz"."""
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
    """Read a text file in any common encoding, gzipped or not, with its line ends turned into line feeds."""
    return read_utf8(path, largest).decode()


def read_utf8(path: Path, largest: int = LARGEST_FILE_BYTES, words: Iterable[str] = ()) -> bytes:
    """Read a text file as `read_text` does, but return UTF-8 bytes.

    `words` are expected in the file. If it is not Unicode, they help to identify its code page.
    """
    data = read_bytes(path, largest)
    if data[:4] in _CONTAINERS:
        raise fault(path, f"is {_CONTAINERS[data[:4]]}, not text. Save it as CSV, or give it the ending of its format.")
    if (encoding := _encoding(data)) != "utf-8" or not data.isascii():
        try:
            data = data.decode(encoding).lstrip("\ufeff").encode()
        except UnicodeDecodeError:
            data = data.decode(_code_page(data, words), errors="replace").encode()
    data = data.rstrip(b"\x00\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\x00" in data:
        raise fault(path, "is not a text file.")
    if not data or data.isspace():
        raise fault(path, "is empty.")
    return data


def _code_page(data: bytes, words: Iterable[str]) -> str:
    """The first code page in which the file holds all the non-ASCII `words`, or else Western European.

    A wrong choice does little harm: numbers are the same in every code page, and only a name or a degree sign can come
    out wrong.
    """
    if telling := [word.lower() for word in words if not word.isascii()]:
        for page in _CODE_PAGES:
            text = data[:2_000_000].decode(page, errors="replace").lower()
            if all(word in text for word in telling):
                account().facts["encoding"] = f"{page}, in which it holds {', '.join(telling)}"
                return page
    account().facts["encoding"] = "not UTF-8, so taken as Western European. For other letters, save it as UTF-8"
    return _CODE_PAGES[0]


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and head.count(0) < 0.6 * len(head):
            return encoding
    return "utf-8"
