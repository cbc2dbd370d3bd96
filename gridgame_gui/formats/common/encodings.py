"""From a text file's bytes to its text."""

import codecs
import re
from collections.abc import Iterable
from itertools import islice

from gridgame_gui.errors import InputError

# UTF-32 comes first because its little-endian mark starts like that of UTF-16.
_MARKS = (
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
_SAMPLE = 4096
_UNUSUAL_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x80-\xff@-~]{0,200}")  # a second byte may be a sign
_MOST_WORDS_JUDGED = 2000


def unicode_text(content: bytes, place: str) -> str | None:
    """None if the file is in a code page."""
    marked = _marked_encoding(content)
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
    """UTF-8 with a stray byte is in no code page: reading it as one would garble every other name."""
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - broken >= broken:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{place}, line {line}: the file is UTF-8, but a character here is not. Retype it.")


def likeliest_code_page(contents: Iterable[bytes]) -> str:
    """One guess for files that belong together, so that a name reads the same in all of them."""
    from charset_normalizer import from_bytes

    words = (word[0] for content in contents for word in _UNUSUAL_WORD.finditer(content))
    sample = b" ".join(dict.fromkeys(islice(words, _MOST_WORDS_JUDGED)))
    if _reads_as_western(sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=list(CODE_PAGES), threshold=1).best()
    return best.encoding if best else "latin-1"


def _reads_as_western(sample: bytes) -> bool:
    """A few names are too little for statistics, which would often turn a common Western name Baltic."""
    text = sample.decode("cp1252", "replace")
    return not re.search(r"[À-ÿ]{3}|[¡-ÿ]{4}|\w[£¥³¹¼½¾¿¯ªº]|[£¥³¹¿¯][a-zà-ÿ]|[\ufffdƒ†‡ˆ‰]", text)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE]  # without a mark, UTF-16 shows by the zero half of each digit and comma
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
