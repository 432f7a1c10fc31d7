"""Prints the licences of the crates that are linked into a package for a target."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path


def output(command: str) -> str:
    return subprocess.check_output(command.split(), text=True)


def main(package: str, target: str) -> None:
    flags = f"--package {package} --target {target} --edges normal,no-proc-macro"
    tree = output(f"cargo tree --locked {flags} --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(
        output(f"cargo metadata --locked --format-version 1 --filter-platform {target}")
    )
    users_of: defaultdict[str, list[str]] = defaultdict(list)
    print("The source of each of these crates is on crates.io.\n")
    for crate in metadata["packages"]:
        name, version = crate["name"], crate["version"]
        if crate["source"] and (name, f"v{version}") in linked:
            print(f"{name} {version}: {crate['license']}")
            for file in sorted(Path(crate["manifest_path"]).parent.iterdir()):
                if file.is_file() and file.name.upper().startswith(
                    ("LICEN", "COPYING", "NOTICE")
                ):
                    users_of[file.read_text(errors="replace").strip()].append(name)
    for text, names in users_of.items():
        print(f"\n==== {', '.join(names)}\n\n{text}")


if __name__ == "__main__":
    main(*sys.argv[1:])
