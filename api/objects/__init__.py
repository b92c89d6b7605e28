"""`lpattr.Model` and `lpattr.Result`."""
