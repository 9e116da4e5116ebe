"""A day that has been played: its tables and its summary, in memory and in a folder."""
