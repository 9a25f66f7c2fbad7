from pathlib import Path

_checkout = Path(__file__).parent.parent
if (_checkout / "pyproject.toml").is_file() and (_checkout / "fem").is_dir():
    __path__.append(str(_checkout))
