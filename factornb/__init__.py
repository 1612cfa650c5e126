"""Count the factors in a heavy-tailed panel."""
