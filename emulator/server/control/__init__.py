"""The control API: its operations, and the HTTP in front of them."""
