"""Heuristics: van Veen's (2021) start and descent, and the search of Hoogervorst et al. (2021)."""
