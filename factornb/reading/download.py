"""Downloading one address, within a limit on time and on size."""

import http.client
import threading
import time
import urllib.request
from concurrent.futures import Future, wait

MOST_BYTES = 200_000_000  # so that an endless answer cannot fill the memory
PIECE = 2**20  # bytes read between looks at the clock
DOWNLOAD_FAILURES = (OSError, ValueError, EOFError, http.client.HTTPException)
_OUT_OF_TIME = "the time limit ran out"


def download(url: str, deadline: float) -> bytes:
    """Return what is at an address, unless ``time.monotonic()`` reaches the deadline first."""
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        raise TimeoutError(_OUT_OF_TIME)
    # A socket's own time limit starts again with every byte, so the waiting is done from outside.
    outcome: Future[bytes] = Future()

    def work() -> None:
        """Hand back the answer or the error, since a thread can neither return nor raise."""
        try:
            outcome.set_result(_read(url, seconds, deadline))
        except DOWNLOAD_FAILURES as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    if not wait([outcome], timeout=seconds).done:
        raise TimeoutError(_OUT_OF_TIME)
    return outcome.result()


def _read(url: str, seconds: float, deadline: float) -> bytes:
    """Read an answer piece by piece, and refuse one that is late, too large or incomplete."""
    request = urllib.request.Request(url, headers={"User-Agent": "factornb"})
    data = bytearray()
    with urllib.request.urlopen(request, timeout=seconds) as reply:
        while piece := reply.read1(PIECE):
            data += piece
            if len(data) > MOST_BYTES:
                raise ValueError("the answer is far too large")
            if time.monotonic() >= deadline:
                raise TimeoutError(_OUT_OF_TIME)
        if reply.length:  # bytes that were promised and never came
            raise ValueError("the download was cut short")
    return bytes(data)
