"""Reads `cargo metadata` from standard input, and copies the licences of the binary's crates to a folder."""

import json
import shutil
import sys
from pathlib import Path

NAMES = ("LICENSE", "LICENCE", "COPYING", "NOTICE", "UNLICENSE")
# These hold the C and C++ libraries that are linked in.
BUNDLED = {"librocksdb-sys": "rocksdb", "lz4-sys": "liblz4/lib", "libmimalloc-sys": "c_src/mimalloc/v2"}


def copy_licences(source: Path, target: Path) -> None:
    for file in source.glob("*"):
        if file.is_file() and file.name.upper().startswith(NAMES):
            target.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target / file.name)


def main(folder: Path) -> None:
    metadata = json.load(sys.stdin)
    packages = {package["id"]: package for package in metadata["packages"]}
    needs = {node["id"]: node["dependencies"] for node in metadata["resolve"]["nodes"]}
    waiting = [key for key, package in packages.items() if package["name"] == "shiqu"]
    lines: dict[str, str] = {}
    while waiting:
        key = waiting.pop()
        if key in lines:
            continue
        waiting += needs[key]
        package = packages[key]
        name = f"{package['name']}-{package['version']}"
        source = Path(package["manifest_path"]).parent
        # Our own crates have no source registry, and are not listed.
        lines[key] = f"{name}\t{package['license']}\n" if package["source"] else ""
        copy_licences(source, folder / name)
        if package["name"] in BUNDLED:
            copy_licences(source / BUNDLED[package["name"]], folder / name / "bundled")
        # nats-server is under the Apache License 2.0, whose text this crate carries.
        if package["name"] == "serde":
            (folder / "nats-server").mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / "LICENSE-APACHE", folder / "nats-server/LICENSE")
    (folder / "INDEX").write_text("".join(sorted([*lines.values(), "nats-server\tApache-2.0\n"])))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
