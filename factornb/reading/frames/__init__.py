"""Arrays and frames in memory, which enter by ``validate``, and not through the stages."""
