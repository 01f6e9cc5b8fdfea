"""Bytes to text, however the file was saved."""

import codecs
import hashlib
import re
import unicodedata

from faulttree.errors import Findings, ModelError, Place, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LINE_END = re.compile("\r\r\n|\r\n|[\r\x85\u2028\u2029]")
_SAVE_AS = "save it as UTF-8 text"


def source_of(name: str, text: str, data: bytes | None = None) -> Source:
    """Makes every line end a newline, and gives each accented letter one encoding (NFC)."""
    data = text.encode("utf-8", "replace") if data is None else data
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text or not text.isascii():
        text = LINE_END.sub("\n", text)
    return Source(name, unicodedata.normalize("NFC", text), hashlib.sha256(data).hexdigest())


def decode(name: str, data: bytes, findings: Findings, declared: str | None = None) -> Source:
    return source_of(name, text_of(name, data, findings, declared), data)


def text_of(name: str, data: bytes, findings: Findings, declared: str | None = None) -> str:
    """Reads by the byte-order mark, else as declared, else as UTF-8, else as Windows-1252."""
    whole_file = Place(Source(name))
    encoding = _evident_encoding(data) or declared
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ModelError(f"the encoding {encoding} is not known", whole_file, _SAVE_AS) from None
    except UnicodeError:
        if encoding:
            message = f"the file is marked as {encoding.removesuffix('-sig')}, and is not"
            raise ModelError(message, whole_file, _SAVE_AS) from None
        text = _windows_1252(data, whole_file)
        if "\0" not in text:
            message = "the file is not UTF-8, so it was read as Windows-1252"
            findings.note(message, whole_file, f"if letters look wrong, {_SAVE_AS}")
    if "\0" in text:
        raise ModelError("this is not a text file", whole_file, _SAVE_AS)
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows by the zero in every other byte.
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if min(even, odd) == 0 and max(even, odd) > len(data[:200]) // 4:
        return "utf-16-be" if even else "utf-16-le"
    return None


def _windows_1252(data: bytes, place: Place) -> str:
    try:
        return data.decode("cp1252")
    except UnicodeError:
        raise ModelError("the file is not UTF-8, UTF-16 or Windows-1252", place, _SAVE_AS) from None
