"""CSV and its relatives: the encoding, the separator and the cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import polars as pl

from sparefront.errors import InputError
from sparefront.tables.findings import Findings, quoted
from sparefront.tables.formats.sheet import HEADER_WITHIN_ROWS, HeaderScore, Sheet, check_extent, grid

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A code page fits a file if the letters that it yields are those of one language, and make likely words.
_ALPHABETS = {
    1252: ("äöüß", "àâçéèêëîïôùûüœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöæøéü"),
    1250: ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž"),
    1254: ("çğıi̇öşü",),
    1251: ("а-яёґєії№",),
    949: ("가-힣",),
    932: ("、-ー一-龥（）",),
    936: ("、。一-龥（），",),
}
# No tense first consonant, and one of the seven common last ones or none.
_USUAL_SYLLABLE = re.compile("[^\u1101\u1104\u1108\u110a\u110d].[\u11a8\u11ab\u11af\u11b7\u11b8\u11ba\u11bc]?")
_SYMBOLS = "£€°µ±×½¼¾²–—‘’“”„«»…®©™§·\xa0"
_UNLIKELY = r"[a-z][а-яА-Я一-힣]|[а-яА-Я一-힣][a-z]|[а-яё][А-ЯЁµ±·]|[«»µ±°][А-я]?[»µ±°]|[a-z]£[a-z]|£[a-z]{3}|[À-ÿ]{4}"


def decode(data: bytes, place: str, findings: Findings) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:1000].count(0) > len(data[:1000]) // 4:
        encoding = "utf-16-le" if data[1:1000:2].count(0) > data[:1000:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        sample = data[max(0, error.start - 500_000) : error.start + 500_000].decode("utf-8", "replace")
        # Some letters of an East Asian code page are UTF-8 by chance, but seldom all of a word's.
        sound = sum(len(run) for run in re.findall(r"[^\x00-\x7f]+", sample) if "\ufffd" not in run)
        if encoding or sample.count("\ufffd") <= sound:
            line = data[: error.start].count(b"\n") + 1
            raise InputError(f"{place}, line {line}: the encoding is broken or mixed. Save it as UTF-8.") from None
        text = _decode_code_page(data, place, findings)
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{place} is not text. Save it as CSV, xlsx or Parquet, with the matching extension.")
    return text.rstrip("\0")


def _decode_code_page(data: bytes, place: str, findings: Findings) -> str:
    def fits(page: int) -> bool:
        sample = data[:1_000_000].decode(f"cp{page}", "replace")
        letters = "".join(letter for letter in set(sample) if not letter.isascii() and letter not in _SYMBOLS).lower()
        is_language = any(re.fullmatch(f"[{alphabet}]*", letters) for alphabet in _ALPHABETS[page])
        return is_language and not re.search(_UNLIKELY, sample) and (page != 949 or _is_likely_korean(sample))

    page = next(filter(fits, _ALPHABETS), 1252)
    try:
        text = data.decode(f"cp{page}")
    except UnicodeDecodeError:
        raise InputError(f"{place} is in an encoding that cannot be told from its bytes. Save it as UTF-8.") from None
    findings.note_form(f"{place}: read in the Windows code page {page}.")
    if word := re.search(r"\w{0,20}[^\W\x00-\x7f]\w{0,20}", text[:1_000_000]):
        findings.note_form(
            f"{place} does not state its encoding. As Windows code page {page} it has {quoted(word[0])}: "
            "if that is wrong, save the file as UTF-8.",
            is_doubtful=True,
        )
    return text


def _is_likely_korean(text: str) -> bool:
    """Chinese in code page 936 often makes Korean syllables in 949, but rare ones, and with no spaces between words."""
    syllables = re.findall("[가-힣]", text)
    usual = sum(bool(_USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", own))) for own in syllables)
    return usual >= 0.75 * len(syllables) or bool(re.search("[가-힣] [가-힣]", text))


def read_text(data: bytes, place: str, score: HeaderScore, findings: Findings) -> Sheet:
    text = decode(data, place, findings)
    # A spreadsheet obeys this line and hides it, so it has no row number.
    if stated := re.match(r'[ \r\n]*"?sep=([^\w"\r\n])"?[ ,;\t]*(\r\n|\r|\n|$)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator, start = ",", text[:200_000]
        if others := [candidate for candidate in ";\t|" if candidate in start]:
            separator = max([separator, *others], key=lambda candidate: _best_score(start, candidate, score))
    try:
        cells = grid(place, _reader(text, separator, strict=True)) if '"' in text else _split(text, separator, place)
    except csv.Error:
        cells = grid(place, _single_lines(text, separator, place))
    return Sheet(place, cells, separator=separator)


def _split(text: str, separator: str, place: str) -> pl.DataFrame:
    """Without quotation marks, splitting gives the same cells many times faster."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_extent(place, 1, text.count("\n"))
    lines = pl.Series([text]).str.split("\n").explode()
    width = int(lines.str.count_matches(separator, literal=True).to_numpy().max()) + 1
    check_extent(place, width, len(lines))
    return lines.str.splitn(separator, width).struct.rename_fields(list(map(str, range(width)))).struct.unnest()


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    # Spaces before an id may be its indentation, so they are skipped only where they would hide a quotation mark.
    skip = bool(re.search(rf'(^|[\r\n{re.escape(separator)}]) +"', text))
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=skip, strict=strict)


def _best_score(text: str, separator: str, score: HeaderScore) -> tuple[float, int]:
    """The best header's score; and, for a tie, the number of rows that are split into as many cells."""
    rows: list[list[str]] = [[]]
    with suppress(csv.Error):
        rows.extend(islice(_reader(text, separator), HEADER_WITHIN_ROWS))
    header = max(rows, key=score)
    return score(header), sum(len(row) == len(header) > 1 for row in rows)


def _single_lines(text: str, separator: str, place: str) -> Iterator[list[str]]:
    """Loose quoting, such as a space after a closing quote, is harmless as long as it swallows no line."""
    number, opened = 0, ""
    try:
        for row in _reader(text + "\n", separator):
            if opened := next((cell for cell in row if "\n" in cell or "\r" in cell), ""):
                raise csv.Error
            number += 1
            yield row
    except csv.Error:
        start = f"before {quoted(opened.splitlines()[0])} " if opened else ""
        raise InputError(
            f"{place}, row {number + 1}: the quotation mark {start}is not closed, or a cell is far too long. "
            "Close the mark or delete it."
        ) from None
