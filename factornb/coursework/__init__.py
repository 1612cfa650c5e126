"""Problem sets: making a course folder, grading it, and the checks that test cells import."""

from .._moved import forward

__getattr__ = forward(__name__)
