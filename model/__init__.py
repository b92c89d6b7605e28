"""The model as arrays, the attribute and parameter tables, results and errors. Imports no other lpattr package."""
