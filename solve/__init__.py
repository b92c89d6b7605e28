"""From a model to a checked answer. Each folder imports only those before it: see docs/architecture.md."""
