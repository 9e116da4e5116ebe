"""The constraints of the Composition Model, each a function with its name. A rule that is not in use adds no row."""
