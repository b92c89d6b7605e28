"""One module a command, the loading of model, sidecars and result, and the views."""
