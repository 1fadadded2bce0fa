"""Where the example cases and the validation data live."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries them inside the package; a source checkout keeps them at the top level.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

EXAMPLES = _ROOT / "cases"
VALIDATION_DATA = _ROOT / "validation_data"


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))
