"""Stage 1: load the file as a grid of cells.

``formats`` is the way in: it unpacks a file, within the ``size_limits``, and tells its format. Text
goes through ``decoding``, ``text`` and ``fields``. The rest goes through ``workbooks``, ``loaders``
(with ``r_files``, ``sas_files`` and ``matlab_files``) and ``variables``. All build a ``grid``, in
which ``vocabulary`` tells what each cell holds. ``failures`` says why a file did not load.
"""
