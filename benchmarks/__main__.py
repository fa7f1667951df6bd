"""Print the benchmarks as Markdown: python -m benchmarks [PART]..."""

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

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
for part in sys.argv[1:] or PARTS:
    print(f"\n## {part}\n", flush=True)
    import_module(f"benchmarks.{part}").main()
