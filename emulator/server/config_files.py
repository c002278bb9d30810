"""A configuration from a file, and from settings that outrank it."""

from pathlib import Path
from typing import Any

from emulator.files.documents import validate
from emulator.server.config import Config, load_toml_config
from emulator.server.quickfix_config import load_quickfix_config


def load_config(path: Path | None, settings: dict[str, Any], source: str) -> Config:
    """A `.toml` file is fixemu's own. Any other is a QuickFIX acceptor's settings."""
    given = validate(Config, settings, source)
    if path is None:
        return given
    is_toml = ".toml" in (suffix.lower() for suffix in path.suffixes)
    config = load_toml_config(path) if is_toml else load_quickfix_config(path)
    for name in given.model_fields_set:
        setattr(config, name, getattr(given, name))
    return config
