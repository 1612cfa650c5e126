"""From a file or a frame to a panel of periods by series; FRED-MD's codes, and its download.

A file passes through these stages, in the order that ``panel._read`` shows. What could be read in
two ways is refused, with the one of the ``options`` that settles it.

1. Load the file as a grid of cells. ``formats`` tells its format, within the ``limits``.
   Text goes through ``decoding``, ``text`` and ``fields``; the rest through ``workbooks``,
   ``loaders`` (with ``r_files``, ``sas_files`` and ``matlab_files``) and ``variables``. All build
   a ``source.Grid`` of ``cells``, in which ``vocabulary`` and ``numbers`` tell what each cell
   holds. ``failures`` says why a file did not load.
2. Find the table: its rows, its header and which way round it is (``tables``), and which of
   several side by side is meant (``blocks``).
3. Arrange the cells as periods by series (``arranged``). The layouts ``own_dates``, ``long`` and
   ``wide`` are tried in turn. They share the rules for each row's period (``periods``, ``dates``,
   ``split_dates``, ``time_names``), for rows that are no periods (``moments``), for what is a
   series (``columns``) and for what it is called (``names``, ``headings``).
4. Read the cells as numbers (``values``). Codes for a missing value are blanked (``gap_codes``), or
   warned of where there is doubt (``suspects``).
5. Put the panel in order: sort it, apply FRED's codes (``fred``), and deal with mixed frequencies
   (``spacing``, ``frequency``, ``frequency_choice``). ``account`` says what was read, and
   ``matrices`` and ``spellings`` warn of what is not the panel that it seems.

An array or a frame comes in by ``gate``, which calls on those rules (``frame_dates``) only where
its dates are written as text or numbers. ``fetch`` and ``download`` get a new vintage of FRED-MD.
"""

from .._lazy import submodules
from .._moved import forward

__getattr__ = forward(__name__)
_, __dir__ = submodules(__name__)
