"""Sources of order flow and quotes other than FIX clients."""
