"""Stage 5: put the panel in order. ``finishing`` sorts it, transforms it and drops what is empty.

It calls on ``series_frequencies`` and ``panel_warnings``, which serve frames in memory too.
"""
