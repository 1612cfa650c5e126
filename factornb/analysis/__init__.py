"""From a panel to an answer: prepare it, impute it, count the factors, test the count, and fit.

These functions take labelled panels and explain what they did. The mathematics is in ``method``.
"""

from .._lazy import submodules

__getattr__, __dir__ = submodules(__name__)
