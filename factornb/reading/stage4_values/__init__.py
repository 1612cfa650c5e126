"""Stage 4: read the cells as numbers (``values``).

Codes such as -99.99 become NaN (``missing_codes``), or else bring a warning (``doubtful_codes``).
"""
