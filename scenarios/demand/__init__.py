"""Models that make journeys by pair of stations and period from the coarser figures that operators have."""
