"""Changing a model's sidecar: `set` and `unset`."""
