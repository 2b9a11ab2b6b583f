"""Compiles the command into a wheel. Run as a script, it builds the wheels of all platforms into dist/."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

# The command is linked statically, so it needs no libc. Go 1.26 needs macOS 12.
TAGS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}
HERE = Path(__file__).resolve().parent
MODULE, PACKAGE = HERE.parent, "./cmd/peano"
LICENCE = re.compile(r"(third_party_)?licen[cs]e|copying|notice|patents", re.IGNORECASE)


def go(*arguments: str) -> str:
    if not (MODULE / PACKAGE).is_dir():
        raise SystemExit("peano needs the Go source beside python/: install from a whole clone, or from a wheel.")
    program = shutil.which("go")
    if program is None:
        raise SystemExit(
            "To install peano from source, Go 1.26 or later must be on the PATH, and there is no go. "
            "Get it from https://go.dev/dl, or install a built wheel, which needs no Go."
        )
    try:
        environment = {**os.environ, "CGO_ENABLED": "0"}
        return subprocess.check_output([program, *arguments], cwd=MODULE, env=environment, encoding="utf-8")
    except subprocess.CalledProcessError:
        raise SystemExit("Go could not build peano's command, and says why above. It needs Go 1.26 or later.") from None


def build_command() -> Path:
    """Builds for GOOS and GOARCH, which are this machine's unless they are set. Go keeps one that is up to date."""
    system, processor, extension = go("env", "GOOS", "GOARCH", "GOEXE").splitlines()
    command = HERE / "build" / system / processor / f"peano{extension}"
    go("build", "-trimpath", "-ldflags=-s -w", "-o", str(command), PACKAGE)
    return command


def python_version(go_version: str) -> str:
    """Spells v1.2.3 as 1.2.3, and v0.0.0-TIME-COMMIT as 0.0.0.dev0+TIME.COMMIT."""
    parts = re.fullmatch(r"v(\d+\.\d+\.\d+)(-?)(.*)", go_version)
    if parts is None:  # Go saw no repository
        return "0.0.0"
    release, is_before, rest = parts.groups()
    local = ".".join(re.findall("[0-9A-Za-z]+", rest))
    return release + (".dev0" if is_before else "") + (f"+{local}" if local else "")


def licences() -> dict[str, str]:
    """Returns the licence files of Go and of the linked modules, each with its place in the wheel."""
    listing = go("list", "-deps", "-f", "{{with .Module}}{{.Path}}\t{{.Dir}}\t{{$.Dir}}{{end}}", PACKAGE)
    goroot = Path(go("env", "GOROOT").strip())
    # A package manager may keep Go's licence above its root.
    goroot = goroot if (goroot / "LICENSE").exists() else goroot.parent
    folders: dict[tuple[str, Path], set[Path]] = {("go", goroot): {goroot}}
    for line in filter(None, listing.splitlines()):
        name, root, package = line.split("\t")
        # A package may have a licence of its own, in its folder or in one above.
        above = {folder for folder in (Path(package), *Path(package).parents) if folder.is_relative_to(root)}
        folders.setdefault((name, Path(root)), set()).update(above)
    places = {}
    for (name, top), own in folders.items():
        found = [path for folder in own for path in folder.iterdir() if LICENCE.match(path.name)]
        files = [file for path in found for file in (path, *path.rglob("*")) if file.is_file() and file.suffix != ".go"]
        if not files and name != "go":
            raise SystemExit(f"The wheel must carry the licence of {name}, and {top} has none.")
        if not files:
            print("warning: this installation of Go has no LICENSE, so do not pass the wheel on", file=sys.stderr)
        places.update({str(file): f"licenses/{name}/{file.relative_to(top).as_posix()}" for file in sorted(files)})
    return places


class VersionHook(MetadataHookInterface):
    """Gives the wheel the version that its command prints."""

    def update(self, metadata: dict[str, Any]) -> None:
        (stamp,) = re.findall(r"^\tmod\t\S+\t(\S+)", go("version", "-m", str(build_command())), re.MULTILINE)
        metadata["version"] = python_version(stamp)


class CommandHook(BuildHookInterface):  # type: ignore[type-arg]  # its parameters differ between releases
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        command = build_command()
        if version == "editable":  # it runs from the source tree
            (HERE / "src/peano/bin").mkdir(exist_ok=True)
            command.replace(HERE / "src/peano/bin" / command.name)
        else:
            build_data["force_include"][str(command)] = f"peano/bin/{command.name}"
            build_data["extra_metadata"].update(licences())
        build_data["pure_python"] = False
        if tag := TAGS.get("/".join(go("env", "GOOS", "GOARCH").split())):
            build_data["tag"] = f"py3-none-{tag}"
        else:
            build_data["infer_tag"] = True


if __name__ == "__main__":
    for platform in TAGS:
        target = dict(zip(["GOOS", "GOARCH"], platform.split("/")))
        wheel = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
        subprocess.run(wheel, cwd=HERE, env={**os.environ, **target}, check=True)
