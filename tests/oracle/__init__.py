"""Drawn models, their answers in exact arithmetic, and checks of lpattr's answers against those.

Only `running` calls lpattr, and only through the command line.
"""
