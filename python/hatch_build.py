"""Compiles the command into a wheel. Run as a script, it builds the wheels of all platforms into dist/."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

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


class CommandHook(BuildHookInterface):  # type: ignore[type-arg]  # its parameters differ between releases
    """Builds for GOOS and GOARCH, which are this machine's unless they are set."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        module = HERE.parent
        if not (module / "cmd" / "peano").is_dir():
            raise SystemExit("peano needs the Go source beside python/: install from a whole clone, or from a wheel.")
        go = shutil.which("go")
        if go is None:
            raise SystemExit(
                "To install peano from source, Go 1.26 or later must be on the PATH, and there is no go. "
                "Get it from https://go.dev/dl, or install a built wheel, which needs no Go."
            )
        system, processor = subprocess.check_output([go, "env", "GOOS", "GOARCH"], cwd=module, text=True).split()
        name = "peano.exe" if system == "windows" else "peano"
        self.scratch = tempfile.TemporaryDirectory()
        # An editable install runs from the source tree.
        command = HERE / "src/peano/bin" / name if version == "editable" else Path(self.scratch.name, name)
        build = [go, "build", "-trimpath", "-ldflags=-s -w", "-o", str(command), "./cmd/peano"]
        if subprocess.call(build, cwd=module, env={**os.environ, "CGO_ENABLED": "0"}) != 0:
            raise SystemExit("Go could not build peano's command, and says why above. It needs Go 1.26 or later.")
        if version != "editable":
            build_data["force_include"][str(command)] = f"peano/bin/{name}"
            build_data["extra_metadata"][str(module / "LICENSE")] = "LICENSE"
        build_data["pure_python"] = False
        if tag := TAGS.get(f"{system}/{processor}"):
            build_data["tag"] = f"py3-none-{tag}"
        else:
            build_data["infer_tag"] = True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()


if __name__ == "__main__":
    for platform in TAGS:
        target = dict(zip(["GOOS", "GOARCH"], platform.split("/")))
        wheel = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
        subprocess.run(wheel, cwd=HERE, env={**os.environ, **target}, check=True)
