"""Says so plainly when a user's own module takes the name of one of railtakt's packages."""

from importlib.util import find_spec
from pathlib import Path

_INSTALLED = Path(__file__).resolve().parents[1]


def refuse_shadows(*packages: str) -> None:
    """Python looks beside a script first. A folder without `__init__.py` is in nobody's way."""
    for name in packages:
        spec = find_spec(name)
        if spec is None or spec.origin is None:
            continue
        found = Path(spec.origin).resolve()
        if found != (_INSTALLED / name / "__init__.py").resolve():
            in_the_way = found.parent if spec.submodule_search_locations else found
            raise ImportError(
                f"{in_the_way} hides railtakt's own package {name!r}. Rename it, or move it into "
                "a package of yours. The command `railtakt` is not affected.",
                name=name,
                path=str(found),
            )
