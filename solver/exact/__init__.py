"""The Composition Model, solved exactly."""
