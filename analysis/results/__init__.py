"""What studies and replays find, and their folders. The report reads these; the batch engine fills them."""
