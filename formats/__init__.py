"""One module a file format: bytes to values and back. Imports only `lpattr.model`."""
