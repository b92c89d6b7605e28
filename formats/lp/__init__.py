"""The LP format: its reader, the reader's fast path, and its writer."""
