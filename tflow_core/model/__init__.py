"""The scenario, its exact numbers and its units."""
