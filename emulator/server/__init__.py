"""The running emulator: acceptors, control API, store and their wiring."""
