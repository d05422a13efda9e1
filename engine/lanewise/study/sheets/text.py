"""Bytes to text, whatever program saved them."""

import codecs
import re

from lanewise.errors import StudyError

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The letters that writers on each Latin code page use, commonest page first.
WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ’–—°€²ºª“”\xa0"
ALPHABETS = (
    ("cp1252", WESTERN),
    ("cp1250", "áäéíóôúýčďěľĺňřšťůž’–°\xa0"),
    ("cp1250", "ąćęłńóśźż’–°\xa0"),
    ("cp1250", "áéíóöőúüű’–°\xa0"),
    ("cp1250", "ăâîşţ’–°\xa0"),
    ("cp1250", "čćđšž’–°\xa0"),
    ("cp1254", "çğıöşüâîûİ’–°\xa0"),
    ("cp1257", "āčēģīķļņšūž’–°\xa0"),
    ("cp1257", "ąčęėįšųūž’–°\xa0"),
    ("mac_roman", WESTERN),
    ("cp850", WESTERN),
)
# The East Asian pages share their bytes, so a few names are told apart by what is usual in places.
PLACE_LETTERS = {
    "gb18030": "区路街道市县镇乡村东西南北中山大新城江河湖海门口园桥人民安平阳华台京长州",
    "big5": "區路街道市縣鎮鄉村里東西南北中山大新城江河湖海門口園橋人民安平陽華台臺正",
    "cp932": "区町丁目市県郡村通東西南北中山大新川田谷野原本上下島崎橋宿央駅線のりン",
    "cp949": "구로길동시군읍면리가강남북서중대산신성천정수원주장도곡양화안종역포평",
}
OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", *PLACE_LETTERS]
STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode_text(raw: bytes, file: str, *, encoding: str | None = None) -> tuple[str, str | None]:
    """Return a file's text, and the code page if that had to be guessed."""
    marked = next((name for mark, name in BYTE_ORDER_MARKS if raw.startswith(mark)), None)
    known = marked or _detect_bare_utf16(raw[:2000])
    guessed = None
    try:
        try:
            text = raw.decode(known or "utf-8")
        except UnicodeDecodeError:
            if known:
                raise
            text = "" if encoding else _mend_utf8(raw)
            if not text:
                guessed = None if encoding else _guess_code_page(raw)
                text = raw.decode(encoding or guessed or "utf-8")
    except (UnicodeError, LookupError):
        raise StudyError(
            f"{file} cannot be read as {known or encoding or 'any usual'} text. "
            "Save it as CSV UTF-8."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        text = re.sub(r'\0+(?=[",;\t\r\n])', "", text)  # how fixed-width exports pad cells
    if "\0" in text:
        raise StudyError(f"{file} is not a text file. Save it as CSV UTF-8.")
    return text, guessed


def _detect_bare_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < len(start) / 4 or min(even, odd) > len(start) / 20:
        return None
    return "utf-16-le" if odd >= even else "utf-16-be"


def _mend_utf8(raw: bytes) -> str:
    """Read UTF-8 with a few letters pasted in from Windows, or return "" if it is not that."""
    text = raw.decode("utf-8", errors="surrogateescape")
    strays = len(STRAY_BYTE.findall(text))
    is_chance = re.search("[\udc80-\udcff][^\0-\x7f]|[^\0-\x7f][\udc80-\udcff]", text)
    if is_chance or 4 * strays > len(text) - len(text.encode("ascii", errors="ignore")):
        return ""
    return STRAY_BYTE.sub(lambda b: bytes([ord(b[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _guess_code_page(raw: bytes) -> str | None:
    # The second byte of an East Asian letter may be any ASCII from "@" up.
    words = re.findall(rb"[@-\xff]+", raw[:5_000_000])
    sample = b" ".join([word for word in words if not word.isascii()][:5000])
    sample = sample or bytes(set(raw) - set(range(128)))
    if page := _match_place_letters(sample):
        return page

    in_runs = sum(map(len, re.findall(rb"(?:[\x80-\xff]{2}|[\x81-\x9f][@-~]){2,}", sample)))
    if in_runs > len(sample) / 2:
        # Statistical detection is good at other scripts, and erratic among the Latin pages.
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=OTHER_PAGES).best():
            return best.encoding

    def count_oddities(alphabet: tuple[str, str]) -> int:
        text, usual = sample.decode(alphabet[0], errors="replace"), alphabet[1]
        strange = sum(not (c.isascii() or c in usual or c.lower() in usual) for c in text)
        return strange + 100 * text.count("\ufffd") + len(re.findall("[a-z][À-ÞŠŽŒ]", text))

    return min(ALPHABETS, key=count_oddities)[0]


def _match_place_letters(sample: bytes) -> str | None:
    def count_usual(page: str) -> int:
        try:
            letters = "".join(re.findall("[^\0-\x7f]{2,}", sample.decode(page)))
        except UnicodeDecodeError:
            return 0
        usual = [letter for letter in letters if letter in PLACE_LETTERS[page]]
        return len(set(usual)) if len(usual) >= len(letters) / 4 else 0

    page = max(PLACE_LETTERS, key=count_usual)
    return page if count_usual(page) > 1 else None
