"""In benchmarks/: python -m fleet LAYOUT SEED CONDITION FOLDER"""

import sys
from pathlib import Path

from fleet import CONDITIONS, LAYOUTS, Vessel, window, write

if len(sys.argv) != 5 or sys.argv[1] not in LAYOUTS or sys.argv[3] not in CONDITIONS:
    sys.exit(f"Give one of {', '.join(LAYOUTS)}; a seed; one of {', '.join(CONDITIONS)}; and a folder.")
layout, seed, condition, folder = sys.argv[1:]
vessel = Vessel(layout, int(seed))
write(vessel, condition, Path(folder))
print(f"Score with --window {window(vessel):.4g}")
