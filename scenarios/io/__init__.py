"""Users' files: tables as they come, railway folders, demand, and writing that leaves earlier files whole."""
