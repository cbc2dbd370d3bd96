"""Decodes a text file: as Unicode if it is, or else in a stated or guessed Windows code page."""

import codecs
import re
from collections.abc import Iterable
from itertools import islice

from gridgame_gui.errors import InputError

# UTF-32 comes first because its little-endian mark starts like that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "cp936": "Simplified Chinese",
}
_SAMPLE_BYTES = 4096
_ZERO_SHARE = 1 / 8  # lower finds UTF-16 with less ASCII in it, but allows fewer zeros in the other half
# In a double-byte code page, the second byte of a character may be ASCII punctuation.
_NON_ASCII_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x80-\xff@-~]{0,200}")
_MOST_WORDS_JUDGED = 2000  # more would make the guess surer and slower


def unicode_text(content: bytes, place: str) -> str | None:
    """The text of a UTF-8, UTF-16 or UTF-32 file, or None if the file is in a code page."""
    marked = _unicode_encoding(content)
    try:
        return content.decode(marked or "utf-8")
    except UnicodeDecodeError as fault:
        if marked:
            raise InputError(f"{place}: the text is damaged or cut short at byte {fault.start:,}.") from None
        return None


def code_page_text(content: bytes, place: str, code_page: str) -> str:
    try:
        return content.decode(code_page)
    except (LookupError, ValueError):
        raise InputError(f"{place}: the text cannot be read in the encoding '{code_page}'.") from None


def check_not_mixed(content: bytes, place: str) -> None:
    """Refuses UTF-8 with a stray byte, since reading it in a code page would garble every other name."""
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - broken >= broken:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{place}, line {line}: the file is UTF-8, but a character here is not. Retype it.")


def likeliest_code_page(contents: Iterable[bytes]) -> str:
    """Guesses one code page for files that belong together, so that a name reads the same in all."""
    from charset_normalizer import from_bytes

    words = (word[0] for content in contents for word in _NON_ASCII_WORD.finditer(content))
    sample = b" ".join(dict.fromkeys(islice(words, _MOST_WORDS_JUDGED)))
    if _reads_as_western(sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=list(CODE_PAGES), threshold=1).best()
    return best.encoding if best else "latin-1"


def _reads_as_western(sample: bytes) -> bool:
    """Whether cp1252 gives plausible words. Statistics on a few Western names often say Baltic."""
    text = sample.decode("cp1252", "replace")
    return not re.search(r"[À-ÿ]{3}|[¡-ÿ]{4}|\w[£¥³¹¼½¾¿¯ªº]|[£¥³¹¿¯][a-zà-ÿ]|[\ufffdƒ†‡ˆ‰]", text)


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_BYTES]  # without a mark, UTF-16 shows by the zero half of each digit and comma
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) * _ZERO_SHARE and min(even, odd) <= max(even, odd) * _ZERO_SHARE:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
