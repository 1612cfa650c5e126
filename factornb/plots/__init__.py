"""The plot style, and the figures that several notebooks share.

A figure that one chapter alone needs is drawn in that chapter.
"""

from .._lazy import public_names

__getattr__, __dir__, __all__ = public_names(__name__, __file__)
