"""The studies behind the stored results in ``data/``.

``recipes`` lists them, and runs one for ``factornb store``. ``fred_md`` makes the tables of chapter
8, ``benchmark`` times the code for chapter 11, and ``scoring`` and ``forward`` score ``recommend``
for chapter 13. Each is loaded only when it is used.
"""

from .._moved import forward as _forward

__getattr__ = _forward(__name__)
