"""CBC: the engine, its files, its options and its log."""
