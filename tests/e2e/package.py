"""Makes the Python package of this checkout importable, with the program that was built on PATH."""
import os
import sys
from pathlib import Path

from daemon import ENVIRONMENT, REALQE, ROOT

SOURCE = ROOT / "server/python"
VARIABLES = {**ENVIRONMENT, "PATH": f"{Path(REALQE).parent}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(SOURCE)}

sys.path.insert(0, str(SOURCE))
os.environ.clear()
os.environ.update(VARIABLES)

import realqe  # noqa: E402

__all__ = ["SOURCE", "VARIABLES", "realqe"]
