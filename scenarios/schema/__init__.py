"""The scenario file, with a module for each of its tables."""
