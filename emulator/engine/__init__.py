"""The matching engine: commands in, events out. No I/O, clock or random number."""
