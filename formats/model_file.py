"""Reading a model from a path: the choice of format, and the cache."""

import os
import re
from contextlib import suppress

from lpattr.formats import registry, text
from lpattr.formats.huge_names import refuse_huge_names
from lpattr.model import limits
from lpattr.model.errors import ParseError, parse_error
from lpattr.model.model import Model
from lpattr.model.notices import warn

BULK_FROM = 4096  # bytes in a section; below that, line by line is as fast
_CACHE_FROM = 1 << 20
_LOOKS_LIKE_MPS = re.compile(rb"(?:[ \t]*+\n|\*[^\n]*+\n)*+[ \t]*+(?:NAME|ROWS|OBJSENSE|OBJNAME)(?!\S)", re.IGNORECASE)


def read_model(path: str, cache: bool = True) -> Model:
    stem, suffix, compression = text.split_suffix(path)
    kind = registry.model_syntax(suffix)
    source = text.label(path)
    is_large = cache and os.path.isfile(path) and os.path.getsize(path) * (8 if compression else 1) >= _CACHE_FROM
    model, warnings = _through_cache(path, kind) if is_large else parse_model(_content(path), source, kind)
    for warning in warnings:
        warn(f"{source}:{warning}")
    model.name = model.name or ("" if path == "-" else os.path.basename(stem))
    return model


def _content(path: str) -> bytes:
    return text.clean(text.read_raw(path), path)


def _through_cache(path: str, kind: str) -> tuple[Model, list[str]]:
    from lpattr.formats import cache

    if not cache.is_on() or os.path.getsize(path) > limits.FILE_BYTES.value:
        return parse_model(_content(path), path, kind)
    with suppress(OSError):
        if cached := cache.entry_for_file(path, kind).load():
            return cached
    raw = text.read_raw(path)  # the file may have changed since, so these very bytes give the key
    parsed = parse_model(text.clean(raw, path), path, kind)
    cache.entry_for_bytes(raw, kind).store(*parsed)
    return parsed


def parse_model(data: bytes, source: str, kind: str = "", bulk_from: int = BULK_FROM) -> tuple[Model, list[str]]:
    """The model, and warnings that begin with their line. The content decides the format when `kind` does not."""
    if not data or data.isspace():
        raise parse_error(source, 1, "", "the file is empty, so it holds no model")
    by_content = "mps" if _LOOKS_LIKE_MPS.match(data) else "lp"
    refuse_huge_names(data, source, kind or by_content)
    try:
        if (kind or by_content) == "mps":
            from lpattr.formats.mps.reader import read_mps

            return read_mps(data, source, bulk_from)
        from lpattr.formats.lp.reader import read_lp

        return read_lp(data, source, bulk_from)
    except ParseError as error:
        error.excerpt = error.excerpt or text.line_of(data, error.line)[:400].decode(errors="ignore")
        if kind == "lp" and by_content == "mps":
            error.remedy = "The content looks like MPS; name the file .mps."
        elif kind == "mps" and re.search(rb"(?im)^\s*+(?:minimi[sz]e|maximi[sz]e|subject to)\b", data[:4096]):
            error.remedy = "The content looks like LP; name the file .lp."
        raise
