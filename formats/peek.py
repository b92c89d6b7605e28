"""A look at the beginning of a file, whatever its size, compression and encoding."""

from contextlib import suppress

from lpattr.formats import text
from lpattr.model.errors import FileError

_HEAD = 1 << 16  # bytes that are enough to tell a file's kind


def head_text(path: str, size: int = _HEAD) -> str:
    """The beginning of a file, decompressed if that works. Without NULs, UTF-16 reads well enough to be told apart."""
    try:
        with open(path, "rb") as file:
            head = file.read(size)
    except OSError as error:
        raise FileError(f"cannot read {path}", error.strerror or str(error), "Name another file.") from None
    compression = next((suffix for suffix, magic in text.COMPRESSIONS.items() if head.startswith(magic)), "")
    with suppress(Exception):  # each decompressor has errors of its own; the raw bytes will do
        if compression == ".zip":
            import zipfile

            with zipfile.ZipFile(path) as archive, archive.open(archive.namelist()[0]) as member:
                head = member.read(size)
        elif compression:
            with text.compressor(compression).open(path) as stream:
                head = stream.read(size)
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1").replace("\r", "\n")
