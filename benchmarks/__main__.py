"""Print the benchmarks as Markdown: python -m benchmarks [PART]...

`quality=WORDS` runs only the sizes whose names have those words, as in `quality=vans`.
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
    "reasons",
    "replay",
    "commands",
    "storage",
)

if unknown := {each for each in sys.argv[1:] if not each.startswith("quality=")} - set(PARTS):
    sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
for part in sys.argv[1:] or PARTS:
    print(f"\n## {part}\n", flush=True)
    name, *words = part.split("=", 1)
    import_module(f"benchmarks.{name}").main(*words)
