"""Bytes to text: the encoding that a file marks, or the code page that its letters show."""

import codecs
import re
from contextlib import suppress

from retdb.errors import InputError

_LANGUAGES = {"cp932": "Japanese", "gb18030": "Chinese", "cp1253": "Greek"}
_SAMPLE_BYTES = 200_000

# The characters of chemical names and of a peak table's headers.
_CHEMISTRY = frozenset(
    "烯醇醛酮酸酯烷苯酚醚胺基甲乙丙丁戊己庚辛壬癸保留持时間间化合物名称峰面积積指数"
)
_KANA = re.compile(r"[ぁ-んァ-ヶー]{2}")
_IDEOGRAPH = re.compile(r"[\u4e00-\u9fff]")
_GREEK_WORD = re.compile(r"[Ά-ώ]{4,}")
_LOCANT = re.compile(r"(?<![^\W\d])[α-ω](?= ?-)")
# charset-normalizer's measure of how well the letters fit a language. Short tables score 0.
_SURE_COHERENCE = 0.3


def marked_encoding(content: bytes) -> str | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8"
    # Without a mark, Latin text in UTF-16 still shows as a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def decode(name: str, content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and a warning if its encoding had to be assumed."""
    marked, warning = marked_encoding(content), None
    start = content[:4096]
    if not marked and not encoding and sum(map(start.count, range(9))) > len(start) / 20:
        raise InputError(f"{name} is in no format that retdb reads. Export it as CSV.")
    try:
        text = content.decode(marked or encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding '{encoding}' is unknown. Try cp1252 or utf-8.") from None
    except UnicodeError:
        if marked or encoding:
            raise InputError(
                f"{name} is damaged, or is not {marked or encoding} text. "
                "Save it again as CSV (UTF-8)."
            ) from None
        text, warning = _decoded_anyhow(name, content)
    return text.lstrip("\ufeff").rstrip("\x1a\x00"), warning


def _decoded_anyhow(name: str, content: bytes) -> tuple[str, str]:
    page = evident_code_page(content)
    if page is None:
        text = content.decode("utf-8", errors="replace")
        stray = text.count("\ufffd")
        # Letters of a legacy code page seldom happen to be valid UTF-8.
        if len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * stray:
            return text, f"{name} has bytes that are not UTF-8, which were read as \ufffd."
    language, page = _LANGUAGES.get(page or "", "Western European"), page or "cp1252"
    return content.decode(page, errors="replace"), (
        f"{name} is not UTF-8 and was read as {language} ({page}). "
        "If names look wrong, give --encoding."
    )


def evident_code_page(content: bytes) -> str | None:
    """The Japanese, Chinese or Greek code page, if the text makes sense in just one of them.

    >>> [evident_code_page("α-pinene, β-pinene".encode(page)) for page in ("cp1253", "gbk")]
    ['cp1253', 'gb18030']
    >>> evident_code_page("camphène, 5 µL".encode("cp1252"))
    """
    sample = b"\n".join(
        line for line in content[:_SAMPLE_BYTES].splitlines()[:2000] if not line.isascii()
    )
    readings = {}
    for page in _LANGUAGES:
        with suppress(UnicodeError):
            readings[page] = codecs.getincrementaldecoder(page)().decode(sample)
    evident = [page for page, text in readings.items() if _makes_sense(page, text)]
    if len(evident) == 1:
        return evident[0]
    return _by_letter_frequency(sample) if readings else None


def _makes_sense(page: str, text: str) -> bool:
    locants = _LOCANT.findall(text)
    if page == "cp1253":
        words = _GREEK_WORD.findall(text)
        accented = sum(len(re.findall("[άέήίόύώΆΈΉΊΌΎΏ]", word)) == 1 for word in words)
        if words:
            return accented > len(words) / 2
        # The byte of α alone proves nothing: in names from DOS libraries it stands for β.
        return bool({"β", "γ"} & set(locants)) and set(locants) <= set("αβγδεπτρω")
    if page == "cp932" and _KANA.search(text):
        return True
    if ideographs := _IDEOGRAPH.findall(text):
        return sum(each in _CHEMISTRY for each in ideographs) >= len(ideographs) / 6
    return bool(locants)


def _by_letter_frequency(sample: bytes) -> str | None:
    """Longer prose, such as a report's headings, shows its language without any chemistry."""
    words = b" ".join(re.findall(rb"(?:[\x80-\xff][@-~]?){4,}", sample))
    if len(words) < 100:
        return None
    from charset_normalizer import from_bytes

    rivals = ["cp1251", "cp949", "big5", "cp1255", "cp1256", "cp874"]
    matches = from_bytes(words, cp_isolation=[*_LANGUAGES, *rivals])
    sure = [match.encoding for match in matches if match.coherence >= _SURE_COHERENCE]
    return sure[0] if len(sure) == 1 and sure[0] in _LANGUAGES else None
