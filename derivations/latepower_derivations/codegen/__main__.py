"""Write the generated code, or with --check, fail if the committed code is stale."""

import argparse
import sys
from pathlib import Path

from latepower_derivations.codegen.files import generated_files


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m latepower_derivations.codegen", description=__doc__
    )
    parser.add_argument("folder", type=Path, nargs="?", default=Path("latepower/_generated"))
    parser.add_argument("--check", action="store_true", help="write nothing")
    options = parser.parse_args(arguments)
    if not options.folder.is_dir():
        parser.error(f"no folder {options.folder}; run this from the top of a checkout")
    stale = False
    for name, text in generated_files().items():
        path = options.folder / name
        if path.exists() and path.read_text(encoding="utf-8") == text:
            continue
        stale = True
        print(f"{'stale' if options.check else 'wrote'}: {path}")
        if not options.check:
            path.write_text(text, encoding="utf-8", newline="\n")
    return int(stale and options.check)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
