"""From bytes to text. A code page is chosen only on strong evidence."""

import codecs
import re
from collections.abc import Set
from contextlib import suppress
from typing import NamedTuple

from asc_env.errors import InputError, quote, warn

ASK_FOR_UTF8 = "save the file as UTF-8"
ASK_FOR_ENCODING = f"{ASK_FOR_UTF8}, or give its encoding, such as gbk, big5 or cp1252"

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# The Latin code pages of Windows agree on these, and no other script is spelt with them alone.
_WESTERN = re.compile("[äöüßéáíóúçëâîôÄÖÜÉ€°\xa0\u2013\u2014\u2018\u2019\u201c-\u201e]{1,2}")
_EVIDENCE_LENGTH = 200_000


class Decoded(NamedTuple):
    """Unless the encoding is `known`, only the ASCII characters of `text` can be trusted."""

    text: str
    known: bool = True


def decode(content: bytes, encoding: str | None, chinese_words: Set[str]) -> Decoded:
    """Without a mark or an `encoding`, one of `chinese_words` is what proves GBK or Big5."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("it is a workbook or an archive, not text: save it as .xlsx or .csv")
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if marked and encoding is not None and not _is_kind_of(encoding, marked):
        warn(f"the encoding {quote(encoding)} is not used: the file is marked as {marked}")
    if stated := marked or encoding or _unmarked_utf16(content):
        text, known = _decode_as(content, stated), True
    else:
        text, known = _detect(content, chinese_words)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        raise InputError("it is not a text file: it contains zero bytes")
    if not text.strip():
        raise InputError("the file is empty")
    return Decoded(text, known)


def _is_kind_of(encoding: str, family: str) -> bool:
    try:
        return codecs.lookup(encoding).name.startswith(family)
    except (LookupError, TypeError, ValueError):
        return False


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if abs(even - odd) * 8 < len(content[:2000]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not valid {encoding}") from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown encoding {quote(encoding)}: try gbk, big5 or cp1252") from None


def _detect(content: bytes, chinese_words: Set[str]) -> Decoded:
    with suppress(UnicodeDecodeError):
        return Decoded(content.decode())
    chinese = []
    for encoding in ("gb18030", "cp950"):
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            if not chinese_words.isdisjoint(_words_of(text)):
                chinese.append(text)
    if len(chinese) == 1:
        return Decoded(chinese[0])
    text = content.decode("cp1252", errors="replace")
    runs = re.finditer(r"[^\0-\x7f]+", text)
    return Decoded(text, all(_WESTERN.fullmatch(run[0]) for run in runs))


def _words_of(text: str) -> set[str]:
    """Each run of Chinese, and the pairs and triples in it. A lone character proves too little."""
    runs = set(re.findall(r"[\u4e00-\u9fff]+", text[:_EVIDENCE_LENGTH]))
    return runs | {run[i : i + n] for run in runs for n in (2, 3) for i in range(len(run) - n + 1)}
