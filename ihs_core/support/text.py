"""Bytes to text, and text to JSON: the one place where input is decoded."""

import codecs
import json
import re
from collections import Counter
from typing import Any, TypeVar

import charset_normalizer
import numpy as np
import pydantic

from . import limits
from .errors import InputError, suggestion, warn

Model = TypeVar("Model", bound=pydantic.BaseModel)

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1254", "cp1250", "cp1251", "cp1253", "cp1257", "cp1255", "cp1256"]
_CODE_PAGES += ["cp932", "cp936", "cp949", "cp950"]
_HEAD_BYTES = 4096  # enough to recognise UTF-16 by its zero bytes
_GUESS_BYTES = 2**24  # how much of a file is read to guess its code page
_MOST_ACCENTED = 0.7  # words with a larger share of bytes outside ASCII are not in Latin script


def plain_spaces(name: str) -> str:
    """With non-breaking and other wide spaces as plain ones, and without invisible ones."""
    return re.sub(
        "[\xa0\u2000-\u200a\u202f\u205f\u3000]", " ", re.sub("[\u200b\ufeff]", "", name)
    ).strip()


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends, from Unicode in any form or from a Windows code page."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _guess(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}") from None
    except UnicodeError as error:
        raise InputError(f"it is not valid {chosen} text ({error}); check --encoding") from None
    if "\0" in text:
        raise InputError("it is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a").lstrip("\ufeff")


def _guess(data: bytes) -> str:
    head = data[:_HEAD_BYTES]
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        mended = data[:_GUESS_BYTES].decode(errors="ignore")
        broken = min(len(data), _GUESS_BYTES) - len(mended.encode())
        if len(mended) - len(mended.encode("ascii", "ignore")) > broken:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"line {line} is not UTF-8, as most of the file is; retype it, or set --encoding"
            ) from None
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """No file states its code page. It affects names only, so the guess is shown, not hidden."""
    pieces = dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", data[:_GUESS_BYTES]))
    words = b" ".join(piece for piece in pieces if not piece.isascii())
    chosen = _latin_page(words)
    if chosen is None:
        match = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES).best()
        chosen = match.encoding if match else "cp1252"
    example = ", ".join(words.decode(chosen, errors="replace").split()[:4])
    warn(f"It is not Unicode, and was read as {chosen} ({example}). If wrong, set --encoding.")
    return chosen


def _latin_page(words: bytes) -> str | None:
    """The code page that spells a few names with the least rare letters, if they are Latin."""
    accented = {byte for byte in words if byte >= 0x80}
    if sum(byte >= 0x80 for byte in words) > _MOST_ACCENTED * len(words.replace(b" ", b"")):
        return None
    for page, letters in (
        ("cp1252", "áàâãäåæçéèêëíîïñóôõöøœúùûüß\xa0–—’“”€°²"),
        ("cp1254", "âçğıİîöşûü\xa0–—’“”€°²"),
        ("cp1250", "áäăâąćčďđéęěíîĺľłńňóôöőŕřśšşţťúůüűýźżž\xa0–—’“”€°²"),
    ):
        if set(bytes(accented).decode(page, errors="replace")) <= set(letters + letters.upper()):
            return page
    return None if "\ufffd" in words.decode("cp1252", errors="replace") else "cp1252"


def parse_json(text: str) -> Any:
    """JSON, refusing repeated keys and deep nesting."""
    _check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: this is not valid JSON ({error.msg})") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("it holds a number with too many digits") from None


def _check_nesting(text: str) -> None:
    unescaped = re.sub(rb"\\.", b"", text.encode(errors="replace"), flags=re.DOTALL)
    marks = unescaped.translate(None, bytes(set(range(256)) - set(b'[]{}"')))
    codes = np.frombuffer(b"".join(marks.split(b'"')[::2]), np.uint8)
    steps = np.where(np.isin(codes, list(b"[{")), np.int8(1), np.int8(-1))
    if steps.cumsum(dtype=np.int32).max(initial=0) > limits.NESTING:
        raise InputError(f"it is nested deeper than the limit of {limits.NESTING} levels")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {repeated!r} appears twice in one object")
    return content


def validated(model: type[Model], content: Any) -> Model:
    """`content` as a pydantic model, or its first fault in plain words."""
    if not isinstance(content, dict):
        raise InputError("an object in braces is expected here")
    try:
        return model.model_validate(content)
    except pydantic.ValidationError as error:
        fault = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    key, *inner = fault["loc"] or ("a key",)
    if fault["type"] == "extra_forbidden":
        raise InputError(f"unknown key {key!r}; {suggestion(key, model.model_fields)}")
    if fault["type"] == "missing":
        raise InputError(f"the key {key!r} is missing")
    where = str(key) + "".join(f", item {x + 1}" if isinstance(x, int) else f", {x}" for x in inner)
    raise InputError(f"{where}: {fault['msg'].lower()}, not {repr(fault['input'])[:40]}")
