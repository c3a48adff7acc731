"""From bytes to text."""

import codecs
import re

from domain.faults import refusal

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_REMEDY = "save the file as UTF-8, or name its encoding, as in --encoding windows-1252 or gb18030"
_END_OF_FILE = "\x1a\x00"  # what DOS programs and fixed-size exports pad a file with
_UNUSUAL_RUN = re.compile(r"[^\x00-\x7f\xa0‘’“”„«»–—…]{2,}")
_UTF8_ACCENT = re.compile(rb"[\xc2\xc3][\x80-\xbf]")


def decode(
    content: bytes, name: str, encoding: str | None, warnings: list[str] | None = None, *, remedy: str = _REMEDY
) -> str:
    """The text of a file, without byte-order marks. What the file itself marks beats `encoding`.

    A file that is not Unicode is read as Windows-1252 only for a caller who can pass on `warnings` about it.
    """
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise refusal(name, "is a workbook or an archive, not a text file")
    stated = _marked_encoding(content) or encoding
    try:
        text = content.decode(stated or "utf-8")
    except UnicodeDecodeError as error:
        place = f"{name}, line {_line_of(error)}"
        if stated or warnings is None or (legacy := _as_windows_1252(content)) is None:
            cause = f"byte 0x{content[error.start]:02X} is not {stated or 'UTF-8'} text"
            raise refusal(place, f"{cause}; {remedy}") from None
        sample = legacy[max(0, error.start - 12) : error.start + 12]
        warnings.append(f"{place}: not UTF-8, so read as Windows-1252; if {sample!r} looks wrong, give --encoding")
        text = legacy
    except (LookupError, UnicodeError):
        raise refusal("--encoding", f"'{encoding}' is not an encoding; try windows-1252 or gb18030") from None
    # Files that were joined end to end have a mark at the start of each part.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip(_END_OF_FILE)


def _marked_encoding(content: bytes) -> str | None:
    """By the byte-order mark, or else by where the zero bytes of digits and punctuation lie in wide text."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400].rstrip(b"\x00")
    if 0 not in head:
        return None
    if not any(head[2::4] + head[3::4]):
        return "utf-32-le"
    if not any(head[0::4] + head[1::4]):
        return "utf-32-be"
    if head.count(0) < len(head) // 8:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"


def _line_of(error: UnicodeDecodeError) -> int:
    return error.object[: error.start].count(b"\n") + 1


def _as_windows_1252(content: bytes) -> str | None:
    """The text, if it looks like a Western language and not like another code page or damaged UTF-8."""
    try:
        text = content.decode("windows-1252")
    except UnicodeDecodeError:
        return None
    # Western text has at most two accented letters in a row, and its symbols stand alone.
    runs = set(_UNUSUAL_RUN.findall(text))
    is_western = all(len(run) == 2 and run.isalpha() for run in runs) and not _UTF8_ACCENT.search(content)
    return text if is_western else None
