"""Tools for testing a FIX client against the emulator."""
