"""Sensitivity ranges of an LP's optimal basis."""
