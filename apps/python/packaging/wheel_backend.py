"""Builds the package for pip (PEP 517): CMake compiles it, and this packs what CMake leaves, with the program.

scikit-build would need downloading into pip's isolated environment, and could not reuse a build that is there.
"""
from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tomllib
import zipfile
from pathlib import Path
from typing import Mapping

SOURCE = Path(__file__).resolve().parents[3]
INTERPRETER = f"cp{sys.version_info.major}{sys.version_info.minor}"
TAG = f"{INTERPRETER}-{INTERPRETER}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"


def _version() -> str:
    return str(re.findall(r"project\(cetane VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text(encoding="utf-8"))[0])


def _metadata() -> bytes:
    project = tomllib.loads((SOURCE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = ["Metadata-Version: 2.1", f"Name: {project['name']}", f"Version: {_version()}",
             f"Summary: {project['description']}", f"Requires-Python: {project['requires-python']}",
             "Description-Content-Type: text/markdown", *(f"Requires-Dist: {need}" for need in project["dependencies"])]
    for extra, needs in project["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {need}; extra == "{extra}"' for need in needs)]
    return "\n".join([*lines, "", (SOURCE / project["readme"]).read_text(encoding="utf-8")]).encode()


def _compile(build: Path) -> None:
    if not shutil.which("cmake"):
        raise SystemExit("CMake is missing; `./dev python` in a clone installs all that the build needs")
    options = ["-DCETANE_BUILD_PYTHON=ON", f"-DPython_EXECUTABLE={os.path.realpath(sys.executable)}"]
    if not (build / "CMakeCache.txt").exists():
        options += ["-DCMAKE_BUILD_TYPE=Release", "-DCETANE_BUILD_TESTS=OFF"]
        options += ["-GNinja"] if shutil.which("ninja") else []
    if subprocess.run(["cmake", "-S", str(SOURCE), "-B", str(build), *options], check=False).returncode != 0:
        raise SystemExit("CMake lacks something, as it says above; `./dev python` in a clone installs all it needs")
    # Compiling takes up to a gigabyte a job.
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2 ** 30
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(min(len(os.sched_getaffinity(0)), gigabytes + 1))
    subprocess.run(["cmake", "--build", str(build), "-j", jobs, "--target", "cetane_python", "cetane_program"],
                   check=True)


def build_wheel(wheel_directory: str, config_settings: Mapping[str, str] | None = None,
                metadata_directory: str | None = None) -> str:
    """The setting `build-dir` names the folder to build in."""
    build = SOURCE / (config_settings or {}).get("build-dir", "build-wheel")
    _compile(build)
    stem = f"cetane-{_version()}"
    package = build / "python/cetane"
    module = package / f"_core{sysconfig.get_config_var('EXT_SUFFIX')}"
    files = {f"cetane/{path.name}": path.read_bytes()
             for path in [module, package / "py.typed", *sorted(package.glob("*.py")), *package.glob("*.pyi")]}
    program = f"{stem}.data/scripts/cetane"
    files[program] = (build / "cetane").read_bytes()
    files[f"{stem}.dist-info/METADATA"] = _metadata()
    files[f"{stem}.dist-info/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: cetane\nRoot-Is-Purelib: false\nTag: {TAG}\n".encode())
    record = [f"{name},sha256={base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip('=')},"
              f"{len(content)}\n" for name, content in files.items()]
    files[f"{stem}.dist-info/RECORD"] = "".join([*record, f"{stem}.dist-info/RECORD,,\n"]).encode()

    with zipfile.ZipFile(Path(wheel_directory, f"{stem}-{TAG}.whl"), "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name == program else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"{stem}-{TAG}.whl"


def build_sdist(sdist_directory: str, config_settings: Mapping[str, str] | None = None) -> str:
    stem = f"cetane-{_version()}"
    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz", format=tarfile.PAX_FORMAT) as archive:
        for name in ("CMakeLists.txt", "pyproject.toml", "README.md", "CONTRIBUTING.md", "framework", "molecules",
                     "decompositions", "apps", "data", "docs"):
            archive.add(SOURCE / name, f"{stem}/{name}", filter=lambda entry: None
                        if "__pycache__" in entry.name else entry)
        metadata = tarfile.TarInfo(f"{stem}/PKG-INFO")
        metadata.size = len(_metadata())
        archive.addfile(metadata, io.BytesIO(_metadata()))
    return f"{stem}.tar.gz"
