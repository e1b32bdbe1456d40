"""The parts of a bridge, and the OpenSees commands that they stand for."""
