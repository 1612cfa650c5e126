"""From a file or a frame to a panel of periods by series; FRED-MD, and its download.

Users call ``panel``, ``fred`` and ``fetch`` (with ``download``). ``pipeline`` takes a file through
the folders ``stage1_load`` to ``stage5_finish``, none of which imports a later one. All draw on
``common`` and ``dates``. An array or a frame in memory comes in by ``frames``.

What the user declares in ``options`` wins. A doubt is a warning that names the option for the other
reading, and a table is refused only if no reading is the usual one.
"""

from .._lazy import submodules
from .._moved import forward

__getattr__ = forward(__name__)
_, __dir__ = submodules(__name__)
