"""What really happens: the trains, their units and what breaks."""
