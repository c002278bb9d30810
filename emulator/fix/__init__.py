"""FIX codec, dictionary and session layer. No I/O, and nothing of the market."""
