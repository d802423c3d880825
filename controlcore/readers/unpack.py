"""Stage 1: from a file to its content. Undo compression, archives, encodings and line ends."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any

from controlcore.readers.request import (
    FREE_BYTES,
    MAX_BYTES,
    MAX_LAYERS,
    MAX_RATIO,
    ReadError,
    Request,
    decoding,
)

COMPRESSIONS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
# What archivers and publishers pack beside the data.
CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.]|readme|licen[cs]e|meta\.|thumbs\.db)|/$", re.I)
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def unpack(path: Path | IO[Any], request: Request) -> tuple[bytes, str | None]:
    """Return a file's innermost content, and its format if that is a binary one."""
    if not isinstance(path, Path):
        data = _drain(path, request)
    elif path.is_dir():
        raise ReadError("this is a folder; name the network's file in it")
    else:
        request.check_size(size := path.stat().st_size)
        with open(path, "rb") as file:
            data = file.read() if size else _drain(file, request)  # a pipe has no size
    request.max_bytes = min(MAX_BYTES, max(FREE_BYTES, MAX_RATIO * len(data)))
    for _ in range(MAX_LAYERS + 1):
        if kind := next((k for k, (mark, _) in COMPRESSIONS.items() if re.match(mark, data)), ""):
            with decoding(f"{kind} file"), COMPRESSIONS[kind][1](io.BytesIO(data)) as stream:
                data = _drain(stream, request)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with decoding("zip file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
                request.check_size(sum(member.file_size for member in archive.infolist()))
                names = archive.namelist()
                if "xl/workbook.xml" in names:
                    return data, "xlsx"
                if names and all(name.endswith(".npy") for name in names):
                    return data, "npz"
                if {"mimetype", "[Content_Types].xml"} & set(names):
                    raise ReadError("this kind of document is not read; save it as CSV or .xlsx")
                data = _drain(archive.open(_member(names, request)), request)
        elif data[257:263] in (b"ustar\0", b"ustar "):
            with decoding("tar file"), tarfile.open(fileobj=io.BytesIO(data)) as tar:
                names = [member.name for member in tar if member.isfile()]
                data = _drain(tar.extractfile(_member(names, request)), request)
        elif data.startswith(b"\x93NUMPY"):
            return data, "npy"
        else:
            return data, "mat" if data[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") else None
    raise ReadError(f"it is packed more than {MAX_LAYERS} times over; unpack it first")


def as_utf8(data: bytes, request: Request) -> bytes:
    """Return text as UTF-8 with Unix line ends. Bytes, because large files parse faster so."""
    encoding = next((e for mark, e in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if not encoding and 4 * abs(even - odd) > len(data[:400]):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding:
        with decoding(f"{encoding} text"):
            data = data.decode(encoding).encode()
    if b"\0" in data or re.search(rb"[\x01-\x08\x0e-\x19]", data[:1000]):
        raise ReadError(
            "this is neither text nor a known binary format (.xls, pickles and the like are not "
            "read); save the network as CSV, .xlsx or GraphML"
        )
    if not data.isascii():
        data = data if encoding else _decode(data, request).encode()
        data = data.replace(codecs.BOM_UTF8, b"")  # joined files have one at each seam
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _decode(data: bytes, request: Request) -> str:
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data[:200])
    if declared and not declared[1].lower().startswith(b"utf"):
        with suppress(LookupError, UnicodeError):
            return data.decode(declared[1].decode())
    with suppress(UnicodeError):
        return data.decode()
    request.notes.append("read what is not UTF-8 as Windows-1252 (check the accents)")
    # Byte by byte, as joined files may mix the two. Latin-1 fills the code page's five gaps.
    strays = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(strays)


def _member(names: list[str], request: Request) -> str:
    names = [name for name in names if name == request.part or not CLUTTER.search(name)]
    konect = [name for name in names if PurePosixPath(name).name.startswith("out.")]
    chosen = request.pick("data file", names, konect)
    request.name += f"/{chosen}"
    return chosen


def _drain(stream: Any, request: Request) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(2**22):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        request.check_size(content.tell())
    return content.getvalue()
