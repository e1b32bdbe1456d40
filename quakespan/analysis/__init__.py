"""Everything that runs OpenSees: gravity, modes, pushover, time history, workers."""
