"""From a file to a panel of periods by series; FRED-MD's transform codes, and its download.

What is ambiguous is refused here, with the option that settles it.
"""

from .._moved import forward

__getattr__ = forward(__name__)
