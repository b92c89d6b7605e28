"""Reading streams and compressed data, within a limit on their size."""

import io
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from lpattr.model.errors import FileError
from lpattr.model.limits import Limit

COMPRESSIONS = {".gz": b"\x1f\x8b", ".bz2": b"BZh", ".xz": b"\xfd7zXZ\x00", ".zip": b"PK\x03\x04"}
_NOT_READ = {
    "7z": b"7z\xbc\xaf\x27\x1c",
    "Zstandard": b"\x28\xb5\x2f\xfd",
    "RAR": b"Rar!\x1a",
    "LZ4": b"\x04\x22\x4d\x18",
}
_CHUNK = 1 << 22
_KEPT_UNCOUNTED = 1 << 27  # beyond this, compressed data is measured before it is kept
_USUAL_RATIO = 100  # models shrink by less


class _Sips(io.BytesIO):
    """Gives little at a time, so that its position tells how much a decompressor has used."""

    def __init__(self, raw: bytes) -> None:
        super().__init__(raw)
        self._most = max(16, len(raw) // 1024)

    def read(self, size: int | None = -1) -> bytes:
        return super().read(size if size is None else min(size, self._most))


def compressor(compression: str) -> Any:
    return import_module({".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}[compression])


def decompressed(raw: bytes, source: str, limit: Limit) -> bytes:
    """The content decides, not the suffix."""
    compression = next((suffix for suffix, magic in COMPRESSIONS.items() if raw.startswith(magic)), "")
    is_compressed = compression and (compression != ".bz2" or raw[3:4].isdigit())
    data = _expanded(raw, compression, source, limit) if is_compressed else raw
    packing = next((name for name, magic in _NOT_READ.items() if data.startswith(magic)), "")
    if packing := packing or ("tar" if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:100] else ""):
        raise FileError(f"cannot read {source}", f"it is a {packing} file", "Unpack it, or use gzip, bzip2, xz or zip.")
    return data


def _expanded(raw: bytes, compression: str, source: str, limit: Limit) -> bytes:
    import lzma
    import zipfile
    import zlib

    try:
        if compression == ".zip":
            return _only_member(zipfile.ZipFile(io.BytesIO(raw)), source, limit)
        kept = io.BytesIO()
        size = 0
        sips = _Sips(raw)
        for chunk in _chunks(compressor(compression).open(sips), source, limit):
            size += len(chunk)
            if size <= _KEPT_UNCOUNTED:
                kept.write(chunk)
            elif size > _USUAL_RATIO * sips.tell():  # no need to unpack gigabytes to learn that they are too many
                check_size(size * len(raw) // sips.tell(), source, limit, "at this rate it unpacks to too many bytes")
        if size <= _KEPT_UNCOUNTED:
            return kept.getvalue()
        kept.close()
        return read_whole(compressor(compression).open(io.BytesIO(raw)), source, limit)
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise FileError(f"cannot decompress {source}", str(error), "Is it whole? Fetch it again.") from None


def _only_member(archive: Any, source: str, limit: Limit) -> bytes:
    """Folders do not count, nor what macOS adds."""
    extras = re.compile(r"/$|^__MACOSX/|(?:^|/)\.DS_Store$")
    members = [each for each in archive.infolist() if not extras.search(each.filename)]
    if len(members) != 1:
        because = f"a zip file must hold exactly one file, and this holds {len(members)}"
        raise FileError(f"cannot decompress {source}", because, "Unpack it, or save a workbook as CSV.")
    check_size(members[0].file_size, source, limit)
    return read_whole(archive.open(members[0]), source, limit)


def _chunks(stream: Any, source: str, limit: Limit) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check_size(size, source, limit)
        yield chunk


def read_whole(stream: Any, source: str, limit: Limit) -> bytes:
    whole = io.BytesIO()
    whole.writelines(_chunks(stream, source, limit))
    return whole.getvalue()


def check_size(size: int, source: str, limit: Limit, because: str = "it holds too many bytes") -> None:
    if size > limit.value:
        raise FileError(f"cannot read {source}", because, limit.remedy)
