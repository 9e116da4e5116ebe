"""The plan for an undisrupted day: the same model, with a free morning inventory and every trip run."""
