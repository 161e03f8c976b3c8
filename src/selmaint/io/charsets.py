"""From bytes to text, whichever way the file was saved."""

import codecs
import re
from collections.abc import Iterable

from selmaint.errors import InputError, warn
from selmaint.support.wording import show

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)
]
_WESTERN = re.compile(r"[\x00-\x7f\xa0À-ÿŒœŠšŽž€£¥¢°µ±²³¼½¾§·«»–—‘’“”„…•®©™ºª´¿¡]*")


def decode_text(
    content: bytes, name: str, remedy: str, encoding: str | None = None, words: Iterable[str] = ()
) -> str:
    """The text of a file, with no byte-order mark.

    Args:
        content: The file.
        name: What messages call it.
        remedy: What to do if its encoding cannot be told.
        encoding: The user's word for it, which only a byte-order mark overrules.
        words: Text that is likely to be in it, and so can identify a code page.
    """
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise InputError("is a workbook, an archive or a document; save it as plain text", name)
    declared = next((codec for mark, codec in _MARKS if content.startswith(mark)), encoding)
    try:
        text = content.decode(declared or _unmarked(content))
    except LookupError:
        raise InputError(f"unknown encoding {show(declared)}; try cp1252 or utf-8", name) from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if declared:
            raise InputError(f"line {line} is not valid {declared}; {remedy}", name) from None
        text = _from_code_page(content, f"{name}: line {line} is not UTF-8", remedy, words)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a zero byte; save it as plain text, in UTF-8", name)
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _unmarked(content: bytes) -> str:
    """UTF-16 shows itself by the zero byte beside each ASCII character."""
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if 10 * (even + odd) <= len(content[:4000]):
        return "utf-8"
    return "utf-16-le" if odd > even else "utf-16-be"


def _from_code_page(content: bytes, fault: str, remedy: str, words: Iterable[str]) -> str:
    telling = [word.casefold() for word in words if not word.isascii()]
    readings = {}
    for codec in _CODE_PAGES if telling else _CODE_PAGES[:1]:
        try:
            readings[codec] = content.decode(codec)
        except UnicodeError:
            continue
    hits = {c: sum(word in text.casefold() for word in telling) for c, text in readings.items()}
    fitting = [codec for codec, count in hits.items() if count == max(hits.values()) > 0]
    if len({readings[codec] for codec in fitting}) == 1:
        return readings[fitting[0]]
    if "cp1252" not in (fitting or readings) or not _looks_western(readings["cp1252"]):
        raise InputError(f"{fault}, and its code page cannot be told; {remedy}")
    text = readings["cp1252"]
    sample = re.findall(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:1_000_000])[:1] or [""]
    warn(
        f"{fault}, so the file was read as Windows-1252, which gives {show(sample[0])}; "
        f"if that is wrong, {remedy}"
    )
    return text


def _looks_western(text: str) -> bool:
    """Western accents sit among plain letters; other scripts come out as runs of them."""
    if not _WESTERN.fullmatch(text) or re.search(r"[ÂÃ][\xa0-\xbf]|[À-ÿ]{4}", text):
        return False
    words = set(re.findall(r"[A-Za-z\xa1-\uffff]{2,}", text))
    return all(re.search("[A-Za-z]", word) or not re.search("[À-ÿ]", word) for word in words)
