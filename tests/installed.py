"""Installs latepower into this Python and runs every command from an empty folder.

With no argument it installs a wheel built from the sdist. A git URL can be given instead.
"""

import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROGRAM = Path(sysconfig.get_path("scripts")) / "latepower"
PILOT = "--outcome score --uptake attended --assignment offered"
# Each command, its exit status, and something that it must print
WITHOUT_EXTRAS = [
    ("audit proposition-2", 0, "proposition-2 (Section 4.1): proved"),
    ("n --effect 0.1 --compliance 0.63 --p-z 0.67", 0, "9861"),
    ("power --effect 0.2 --compliance 0.5 --n 3707", 0, "0.8"),
    ("mdes --compliance 0.2 --n 1000", 0, "1.565"),
    ("compliance --effect 0.3 --n 2000", 0, "0.4728"),
    ("n --effect 0.3 --compliance 0.5 --cluster-size 30 --icc 0.05", 0, "6900"),
    ("optimize --effect 0.3 --compliance 1 --treated-subject-cost 9", 0, "over equal arms"),
    ("simulate --worst-case --effect 0.5 --compliance 0.5 --n 687", 0, "Sharp lower bound"),
    (f"pilot simulated-pilot.csv {PILOT}", 0, "latepower n --effect"),
    ("vectors -o vectors.csv", 0, ""),
    ("vectors --schema", 0, "latepower-vectors"),
    ("check vectors.csv", 1, "Nothing was checked"),
    ("check --run false", 1, "1 crashed"),
    ("export r", 0, "sample_size = "),
    ("export coq -o proofs", 0, "coq_makefile"),
    ("export page -o calculator.html", 0, "needs no network"),
    ("serve --help", 0, "--no-browser"),
    ("latex table-1", 0, r"\toprule"),
    ("plot sharp", 2, ".[plot]"),
    (f"pilot pilot.xlsx {PILOT}", 2, ".[data]"),
]
WITH_EXTRAS = [("plot sharp", 0, "Wrote sharp.png"), (f"pilot pilot.xlsx {PILOT}", 0, "LATE")]
TYPED = (
    "from importlib.resources import files; import sys; "
    "sys.exit(not files('latepower').joinpath('py.typed').is_file())"
)
CONVERT = "import pandas; pandas.read_csv('simulated-pilot.csv').to_excel('pilot.xlsx')"


def python(*arguments, folder=None):
    subprocess.run([sys.executable, *map(str, arguments)], check=True, cwd=folder)


def expect(cases, folder):
    for line, status, text in cases:
        done = subprocess.run(
            [PROGRAM, *line.split()], cwd=folder, capture_output=True, encoding="utf-8"
        )
        if done.returncode != status or text not in done.stdout + done.stderr:
            sys.exit(f"latepower {line} exited with {done.returncode}\n{done.stdout}{done.stderr}")
        print(f"ok: latepower {line}")


def main(source=None):
    with tempfile.TemporaryDirectory() as built, tempfile.TemporaryDirectory() as empty:
        if source is None:
            python("-m", "build", "--outdir", built, ROOT)
            source = next(Path(built).glob("*.whl")).as_uri()
        python("-m", "pip", "install", "-q", "--no-compile", f"latepower @ {source}")
        shutil.copy(ROOT / "docs" / "examples" / "simulated-pilot.csv", empty)
        Path(empty, "pilot.xlsx").touch()
        python("-c", TYPED, folder=empty)
        expect(WITHOUT_EXTRAS, empty)
        python("-m", "pip", "install", "-q", "--no-compile", f"latepower[plot,data] @ {source}")
        python("-c", CONVERT, folder=empty)
        expect(WITH_EXTRAS, empty)


if __name__ == "__main__":
    main(*sys.argv[1:])
