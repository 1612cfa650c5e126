"""What to say when a file does not load: it may be damaged, or sound but beyond the reader."""

import lzma
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from .size_limits import Refusal

_REMEDY = "Save it again, as CSV or .xlsx."
# How a library says that a file asks too much of it, such as a type or a codec that it lacks.
_UNSUPPORTED = (NotImplementedError, ImportError, RecursionError)
# An archive is unpacked as it is read, so these may come at any stage. Nothing else raises them.
_BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)


@contextmanager
def library_reading(thing: str) -> Iterator[None]:
    """Report a library's failure to read a ``thing``. Put nothing but its calls in this block."""
    try:
        yield
    except (MemoryError, Refusal):
        raise
    except _UNSUPPORTED as error:
        raise Refusal(
            f"The {thing} uses a feature that is not read ({_cause(error)}). {_REMEDY}"
        ) from error
    except Exception as error:
        raise _unreadable(thing, error) from error


@contextmanager
def loading() -> Iterator[None]:
    """Report any other failure without blaming the file, and keep the libraries quiet."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and classes, not values
            yield
    except (MemoryError, Refusal):
        raise
    except _BROKEN_ARCHIVE as error:
        raise _unreadable("file", error) from error
    except Exception as error:
        raise Refusal(
            f"The file may well be sound, but factornb failed on it ({_cause(error)}). {_REMEDY}"
        ) from error


def _unreadable(thing: str, error: Exception) -> Refusal:
    """Return the refusal of a file that its own library could not read."""
    return Refusal(
        f"The {thing} could not be read ({_cause(error)}), and may be damaged or cut short. "
        f"{_REMEDY}"
    )


def _cause(error: Exception) -> str:
    """Return the first line of an error's message, or its class if it has none."""
    first_line, _, _ = str(error).strip().partition("\n")
    return first_line or type(error).__name__
