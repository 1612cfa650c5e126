"""The mathematics: arrays in, numbers out. Nothing here knows of files, plots or Jupyter.

For the paper's method read ``kendall`` (the matrix), ``rules`` (from a spectrum to a count) and
``estimators`` (the table that pairs them). ``sampling`` draws elliptical distributions, and
``population`` gives the exact eigenvalues. The other modules serve what the paper does not have:
more matrices, scaling, rotation, and our own ``recommend``, whose rule is in ``steps`` and
``held_out``.
"""

from .._lazy import submodules

__getattr__, __dir__ = submodules(__name__)
