"""Bytes into text, for files as Windows, editors and spreadsheets save them."""

import codecs
import re

from engine.errors import refusal

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 100_000
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b]")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4,}|(?:[\x81-\x9f][\x40-\xfc]){3,}")
_UTF8_ACCENT = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_EAST_ASIAN = ["cp932", "cp949", "cp950", "gb18030"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", *_EAST_ASIAN]
_REMEDY = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'


def decode(data: bytes, name: str) -> str:
    """The file's text, without a byte-order mark or end padding, and with every line end as LF."""
    encoding = _marked_encoding(data) or _wide_encoding(data) or _narrow_encoding(data, name)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        message = f"The file is cut short or mixes text encodings. {_REMEDY}"
        raise refusal(f"{name}:{line}", message) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        message = f"The file is not plain text: it holds the control character {control[0]!r}."
        raise refusal(f"{name}:{line}", f"{message} {_REMEDY}")
    return text


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark, known by the zero half of each digit, space and Latin letter."""
    sample = data[:_SAMPLE].rstrip(b"\x00")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 10 <= len(sample):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _narrow_encoding(data: bytes, name: str) -> str:
    """UTF-8 if it fits, or else Windows-1252 unless whole words are in another script.

    Guessing among the Latin code pages from a few accents is wrong too often to be worth it.
    """
    if _fits(data, "utf-8") or _is_mostly_utf8(data):
        return "utf-8"
    western = _fits(data, "cp1252")
    if not western or _has_foreign_words(data):
        from charset_normalizer import from_bytes

        lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
        pages = _OTHER_SCRIPTS if western else [*_OTHER_SCRIPTS, "cp1250", "cp850", "mac_roman"]
        guesses = from_bytes(lines, cp_isolation=pages)
        if best := guesses.best():
            alike = (
                g for g in guesses if g.chaos < best.chaos + 0.05 and g.coherence >= best.coherence
            )
            if sum(guess.encoding in _EAST_ASIAN for guess in alike) > 1:
                message = f"The file could be in Chinese, Japanese or Korean. {_REMEDY}"
                raise refusal(name, message)
            return best.encoding
    return "cp1252"


def _has_foreign_words(data: bytes) -> bool:
    """A run of accents within a Latin word is one garbled sign, as in some inventories' names."""
    runs = (found.span() for found in _FOREIGN_WORD.finditer(data))
    return any(
        not (data[start - 1 : start].isalpha() or data[end : end + 1].isalpha())
        for start, end in runs
    )


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether a few stray bytes spoil it. Read as Windows-1252, each accent would be garbled."""
    strays = data.decode("utf-8", "replace").count("\ufffd")
    return len(_UTF8_ACCENT.findall(data)) >= strays


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
