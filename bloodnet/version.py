"""The version of bloodnet, and of what it computes with."""

__version__ = "0.2.0"


def versions() -> dict[str, str]:
    """The versions of everything that could move a number."""
    # Imported here, because `bloodnet --version` and `--help` should not wait for them.
    import platform
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas", "piqp", "qdldl")}
    return {"bloodnet": __version__, "python": platform.python_version(), **libraries}
