"""The finished part of one simulation row, kept on disk."""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..files import write_atomic
from .replication import Tally, digest

FORMAT = 1


class Checkpoint:
    """A JSON file, named after its settings, with the tally of the first ``done`` replications."""

    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        self.settings = json.loads(json.dumps(settings))
        self.path = folder / f"{digest(self.settings)[:24]}.json"

    def save(self, done: int, tally: Tally) -> None:
        """Replace the file in one step."""
        body = {"format": FORMAT, "settings": self.settings, "done": done, "tally": tally.tolist()}
        write_atomic(self.path, json.dumps({**body, "sha256": digest(body)}))

    def load(self) -> tuple[int, Tally] | None:
        """Return the saved work, if any. An untrustworthy file is set aside, with a warning."""
        if not self.path.exists():
            return None
        try:
            body = json.loads(self.path.read_bytes())
            intact = body.pop("sha256") == digest(body)
        except (ValueError, KeyError, TypeError, AttributeError):
            intact = False
        if not intact:
            problem = "is truncated or damaged"
        elif body["format"] != FORMAT:
            raise ValueError(
                f"Checkpoint {self.path} has format {body['format']}, and this version reads "
                f"format {FORMAT}. Upgrade factornb, or use another output folder."
            )
        elif body["settings"] != self.settings:
            problem = "holds the work of other settings"
        else:
            return body["done"], np.array(body["tally"], dtype=np.int64)
        aside = self.path.with_suffix(f".{digest(self.path.read_bytes().hex())[:8]}.rejected")
        self.path.replace(aside)
        warnings.warn(
            f"Checkpoint {self.path.name} {problem}. It was renamed to {aside.name}, "
            "and its row is computed again.",
            stacklevel=2,
        )
        return None
