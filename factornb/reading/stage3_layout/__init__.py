"""Stage 3: arrange the table's cells as periods by series (``arranged``).

The layouts ``own_dates``, ``long`` and ``wide`` are tried in turn. They share the rules for each
row's period (``periods``, ``split_dates``, ``row_frequencies``), for rows that are no periods
(``timestamps``, ``stacked``), for what is a series (``columns``) and for what it is called
(``names``, ``headings``).
"""
