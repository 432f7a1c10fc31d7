"""Prints the licences of the crates that are linked into earpatch, for a package to carry."""

import json
import subprocess
from collections import defaultdict
from pathlib import Path


def output(command: str) -> str:
    return subprocess.check_output(command.split(), text=True)


def main() -> None:
    tree = output("cargo tree --locked --edges normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = output("rustc --print host-tuple").strip()
    metadata = json.loads(
        output(f"cargo metadata --locked --format-version 1 --filter-platform {host}")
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
    main()
