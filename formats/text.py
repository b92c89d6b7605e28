"""The one place where input becomes clean text: decompressed, within the size limit, in UTF-8, with \\n line ends."""

import codecs
import os
import re
import sys
from collections.abc import Iterator

from lpattr.formats.compression import COMPRESSIONS as COMPRESSIONS
from lpattr.formats.compression import check_size, decompressed, read_whole
from lpattr.formats.compression import compressor as compressor
from lpattr.model import limits
from lpattr.model.errors import FileError, UsageError, did_you_mean, parse_error
from lpattr.model.notices import warn

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ODD_BLANKS = re.compile("[\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]")
_DECLARED_ENCODING = re.compile(rb"^[\\*] *ENCODING=([\w-]+)", re.MULTILINE)  # CPLEX's comment
_COLOUR_CODE = re.compile(rb"\x1b\[[0-9;]*m")


def label(path: str) -> str:
    return "<stdin>" if path == "-" else path


def split_suffix(path: str) -> tuple[str, str, str]:
    """`a/plan.MPS.gz` is `a/plan`, `.mps` and `.gz`."""
    stem, compression = os.path.splitext(path)
    if compression.lower() not in COMPRESSIONS:
        stem = path
        compression = ""
    stem, suffix = os.path.splitext(stem)
    return stem, suffix.lower(), compression.lower()


def read_raw(path: str, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    try:
        if path == "-":
            return read_whole(sys.stdin.buffer, label(path), limit)
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_size(size, path, limit)
            return file.read() if size else read_whole(file, path, limit)
    except FileNotFoundError:
        folder, name = os.path.split(path)
        beside = os.listdir(folder or ".") if os.access(folder or ".", os.R_OK) else []
        remedy = did_you_mean(name, beside, "Check the path.")
        raise FileError(f"cannot read {path}", "there is no such file", remedy) from None
    except OSError as error:
        raise FileError(f"cannot read {label(path)}", error.strerror or str(error)) from None


def read_text(path: str, limit: limits.Limit = limits.FILE_BYTES) -> str:
    return clean(read_raw(path, limit), path, limit).decode()


def clean(raw: bytes, path: str, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    data = decompressed(raw, label(path), limit)
    if not data.isascii() or b"\0" in data[:4096]:
        text = decode(data, path)[0].replace("\ufeff", "").replace("\u200b", "")
        data = _ODD_BLANKS.sub(" ", text).encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (at := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, at) + 1
        raise parse_error(label(path), line, "", "this is not a text file: it holds a NUL byte")
    if b"\x1b" in data and (colour := _COLOUR_CODE.search(data)):
        start = data.rfind(b"\n", 0, colour.start()) + 1
        excerpt = data[start : start + 400].split(b"\n")[0].decode(errors="ignore")
        what = "the file holds terminal colour codes, so it was probably saved from a program's screen output"
        remedy = r"Save it again with colours off (NO_COLOR=1), or remove them: sed 's/\x1b\[[0-9;]*[mK]//g'"
        raise parse_error(label(path), data.count(b"\n", 0, start) + 1, excerpt, what, remedy)
    return data[:-1] if data.endswith(b"\x1a") else data  # DOS's end-of-file mark


def decode(data: bytes, path: str) -> tuple[str, str]:
    """The text and its encoding. A code page is marked nowhere in a file, so assuming one draws a warning."""
    encoding = next((name for bom, name in _BOMS if data.startswith(bom)), "")
    head = data[:4096]
    if not encoding and head.count(0) * 3 > len(head) > head.count(0):
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8"
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if not encoding:
        declared = _DECLARED_ENCODING.search(head)
        named = os.environ.get("LPATTR_ENCODING") or (declared[1].decode() if declared else "")
        encoding = named or "cp1252"
        try:
            text = data.decode(encoding)
            if not named and b"\0" not in data:
                warn(f"{label(path)}:{line}: not UTF-8, so read as Windows-1252; LPATTR_ENCODING names another")
            return text, encoding
        except LookupError:
            raise UsageError(f"unknown encoding '{encoding}'", remedy="Name one such as cp1250.") from None
        except UnicodeError:
            pass
    remedy = "Save it as UTF-8, or name its code page in LPATTR_ENCODING."
    raise parse_error(label(path), line, "", f"the file is not text in {encoding} or UTF-8", remedy)


def line_of(data: bytes, number: int) -> bytes:
    """The first is number 1."""
    found = re.match(rb"(?:[^\n]*+\n){%d}+([^\n]*+)" % max(0, number - 1), data)
    return found[1] if found else b""


def numbered_lines(text: str, source: str) -> Iterator[tuple[str, str]]:
    """Each line that is not blank or a # comment, with its FILE:LINE."""
    for number, line in enumerate(text.split("\n"), 1):
        if (stripped := line.strip()) and not stripped.startswith("#"):
            yield f"{source}:{number}", stripped
