"""Print the benchmarks as Markdown: python -m benchmarks [PART]...

`quality=WORDS` runs only the sizes whose names have those words, as in `quality=vans`. `dispatch=WORDS` runs
only the table `night`, `trips` or `family`.
"""

import os
import platform
import sys
from importlib import import_module

PARTS = (
    "solver",
    "linear",
    "resolving",
    "stress",
    "dispatch",
    "amend",
    "quality",
    "outlook",
    "reasons",
    "replay",
    "commands",
    "storage",
)
WITH_WORDS = ("quality", "dispatch")


def main(parts: list[str]) -> None:
    if unknown := {each for each in parts if each.split("=")[0] not in WITH_WORDS} - set(PARTS):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
    for part in parts or PARTS:
        print(f"\n## {part}\n", flush=True)
        name, *words = part.split("=", 1)
        import_module(f"benchmarks.{name}").main(*words)


if __name__ == "__main__":
    main(sys.argv[1:])
