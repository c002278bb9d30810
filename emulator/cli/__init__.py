"""The fixemu command."""
