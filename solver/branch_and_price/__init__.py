"""The path model: a path for each unit, by branch-and-price."""
