"""Venue profiles and their loader."""
