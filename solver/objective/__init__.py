"""Every cost term, defined once for the model, the search and the score."""
