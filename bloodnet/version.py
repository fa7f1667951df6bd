"""What is installed: bloodnet's version, its libraries' versions, and the files that ship with it."""

from pathlib import Path

__version__ = "0.3.0"


def software_versions() -> dict[str, str]:
    """The versions of everything that could move a number."""
    # Imported here, because `bloodnet --version` and `--help` should not wait for them.
    import platform
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "piqp", "qdldl")}
    return {"bloodnet": __version__, "python": platform.python_version(), **libraries}


def shipped(name: str) -> Path:
    """A folder that the wheel carries inside the package, and a checkout beside it."""
    package = Path(__file__).parent
    installed = package / "_shipped" / name
    return installed if installed.is_dir() else package.parent / name
