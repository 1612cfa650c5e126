"""The mathematics: arrays in, numbers out. Nothing here knows of files, plots or Jupyter.

For the paper's method, read ``kendall`` (the matrix), ``rules`` (from eigenvalues to a count) and
``estimators`` (the table that pairs them). ``sampling`` draws from elliptical distributions, and
``population`` gives their exact Kendall eigenvalues.

The other modules go beyond the paper. ``matrices``, ``scaling``, ``imputation``, ``scores`` and
``rotation`` implement published methods. ``standardisation``, ``filtering``, ``step_rule`` and
``cross_validation`` are the stages of our own ``recommend``.

Docstrings cite works by author and year, and ``notebooks/references.md`` has the details. "The
paper" is Yu, He and Zhang (2019). A panel has T periods in its rows and N series in its columns,
and m is min(N, T).
"""

from .._lazy import submodules

__getattr__, __dir__ = submodules(__name__)
