"""From the bytes of a text file to blocks of whole lines, in whatever encoding it has."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import IO, NamedTuple

from .size_limits import BLOCK, Refusal, blocks
from .vocabulary import tidy

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# So many opening bytes are enough to tell text from a binary file, and to recognise UTF-16.
_OPENING_BYTES = 10_000
_UTF16_SAMPLE_BYTES = 2000
# A table in UTF-16 is mostly ASCII, whose high byte is zero and whose low byte is not.
_LEAST_HIGH_ZEROS = 0.7
_MOST_LOW_ZEROS = 0.1
# Text has next to no control characters, and random bytes have 8%.
CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")
_MOST_CONTROL_BYTES = 0.02

# What the error handler "surrogateescape" makes of a byte that is not UTF-8.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Signs that a code page is not Western European.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}"  # whole words outside ASCII: Cyrillic, Greek, Chinese
    rb"|[\x81\x8d\x8f\x90\x9d]"  # bytes that cp1252 does not use
    rb"|[a-z][\xb3\xb9][a-z]"  # Polish letters, which it would read as in Wroc³aw
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "gbk", "cp932", "cp949"]

# The first block has enough lines to show the delimiter, however wide they are.
_FIRST_LINES = 40
# A quoted remark may run over several lines. Beyond this many, its mark is taken to be a stray.
_MOST_QUOTED_LINES = 100


class Encoding(NamedTuple):
    """The name of an encoding, and whether it is only a guess."""

    name: str
    guessed: bool = False


def find_encoding(handle: IO[bytes], given: str | None) -> Encoding:
    """Return the encoding that the user gave or the file shows, or else a guess."""
    handle.seek(0)
    opening = handle.read(_OPENING_BYTES)
    marked = (name for mark, name in _BYTE_ORDER_MARKS if opening.startswith(mark))
    known = given or next(marked, None) or _unmarked_utf16(opening)
    if known:
        return Encoding(known)
    if len(CONTROL_BYTE.findall(opening)) > _MOST_CONTROL_BYTES * len(opening):
        raise Refusal("This is a binary file of an unknown kind. Save it as CSV, xlsx or Parquet.")
    sample = _sample_if_not_utf8(handle)
    if sample is None:
        return Encoding("utf-8")
    # Code pages agree on digits and separators, so a wrong guess can only misspell a name.
    return Encoding(_guess_encoding(sample), guessed=True)


def _unmarked_utf16(opening: bytes) -> str | None:
    """Recognise UTF-16 by its zeros, in every second byte."""
    even = opening[0:_UTF16_SAMPLE_BYTES:2]
    odd = opening[1:_UTF16_SAMPLE_BYTES:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        high_are_zero = high.count(0) > _LEAST_HIGH_ZEROS * len(high)
        low_are_not = low.count(0) < _MOST_LOW_ZEROS * len(low)
        if high_are_zero and low_are_not:
            return name
    return None


def _sample_if_not_utf8(handle: IO[bytes]) -> bytes | None:
    """Return the first block that is not UTF-8, after some earlier ones that are not ASCII."""
    handle.seek(0)
    sample = b""
    for block in blocks(handle):
        if block.isascii():
            continue
        # Read on to the end of the line, so as not to cut a character in two.
        sample += block + handle.readline(BLOCK)
        if _STRAY_BYTE.search(sample.decode("utf-8", "surrogateescape")):
            return sample
        # Keep up to two blocks of good lines, as evidence that the file is mostly UTF-8.
        end_of_kept = sample.rfind(b"\n", 0, 2 * BLOCK) + 1
        sample = sample[:end_of_kept]
    return None


def _guess_encoding(sample: bytes) -> str:
    """Choose among UTF-8 with some stray bytes, the Western code page, and the others."""
    text = sample.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    well_formed = len(re.findall(r"[^\x00-\x7f]", text)) - strays
    if well_formed >= strays:  # lines from an older file were pasted in
        return "utf-8"
    if not _NOT_WESTERN.search(sample):
        return "cp1252"
    from charset_normalizer import from_bytes  # slow to import

    # The detector judges by language, so it is shown the names without the numbers.
    names = re.findall(rb"[A-Za-z ]*[\x80-\xff][^,;\t\r\n]*", sample)
    best = from_bytes(b" ".join(names), cp_isolation=_CODE_PAGES).best()
    if best is None:
        return "cp1252"
    return best.encoding


def decoded_blocks(handle: IO[bytes], encoding: Encoding) -> Iterator[str]:
    """Yield the text in blocks of whole lines, which do not end inside quotation marks."""
    handle.seek(0)
    errors = "strict"
    if encoding.guessed:
        # In UTF-8, a byte that does not fit is kept, to be read as Western European.
        errors = "surrogateescape" if encoding.name == "utf-8" else "replace"
    try:
        stream = io.TextIOWrapper(handle, encoding.name, errors)
        text = "".join(islice(stream, _FIRST_LINES)) + stream.read(BLOCK) + stream.readline()
        while text:
            text += _rest_of_quotation(text, stream)
            if errors == "surrogateescape":
                text = _STRAY_BYTE.sub(_as_western, text)
            yield tidy(text)
            text = stream.read(BLOCK) + stream.readline()
    except (LookupError, UnicodeError) as error:
        raise Refusal(f"The text is not {encoding.name} ({error}). Name its encoding.") from error


def _rest_of_quotation(text: str, stream: IO[str]) -> str:
    """If the text ends inside quotation marks, read on to the line that closes them."""
    if '"' not in text or text.count('"') % 2 == 0:
        return ""
    rest = ""
    for line in islice(stream, _MOST_QUOTED_LINES):
        rest += line
        if line.count('"') % 2 == 1:
            break
    return rest


def _as_western(stray: re.Match[str]) -> str:
    """Read a byte that is not UTF-8 as Western European."""
    byte = stray[0].encode("utf-8", "surrogateescape")
    return byte.decode("cp1252", "replace")
