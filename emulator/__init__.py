"""fixemu: a FIX exchange emulator that behaves as five US venues told the SEC they do."""

__version__ = "0.1.0"
