"""HiGHS, through highspy: as an engine, and as an LP that stays loaded."""
