"""Stored state, in SQLite."""
