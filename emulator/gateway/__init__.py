"""FIX messages to commands, and events to reports."""
