#!/usr/bin/env python3
"""Builds a wheel that holds its shared libraries and their licences, into dist/.

It runs on Debian and its kin, whose package records say where each library came from.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1]
TOOLS = ["auditwheel>=6", "patchelf", "wheel"]
GPL_LIBRARIES = ("libcholmod", "libspqr")
GPL_WARNING = """\
**This wheel holds parts of SuiteSparse that are under the GPL, version 2 or later.** Whoever passes
it on must meet the terms of the GPL, version 3 or later, for all of it. See NOTICE.

"""


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def only(folder: Path, pattern: str) -> Path:
    (found,) = folder.glob(pattern)
    return found


def origin(library: Path) -> tuple[str, str]:
    """The Debian package that a bundled library is a copy of, and its source and version."""
    name = re.sub(r"-[0-9a-f]{8}(?=\.so)", "", library.name)  # auditwheel adds a digest.
    try:
        owner = output_of("dpkg-query", "--search", f"*/{name}").partition(": ")[0]
    except (FileNotFoundError, subprocess.CalledProcessError):
        sys.exit(f"No Debian package holds {name}, so its licence is unknown. Link it statically.")
    source = output_of("dpkg-query", "--show", "-f", "${source:Package}=${source:Version}", owner)
    return owner.partition(":")[0], source


def add_notices(folder: Path, libraries: list[Path]) -> None:
    """Each library's notice, the licence texts that the notices cite, and a list of sources."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["Bundled library, its Debian package, and what `apt-get source` takes for its source:"]
    for library in libraries:
        package, source = origin(library)
        notice = Path("/usr/share/doc", package, "copyright")
        (folder / f"{package}.txt").write_bytes(notice.read_bytes())
        lines.append(f"{library.name}  {package}  {source}")
    notices = "".join(path.read_text(errors="replace") for path in folder.iterdir())
    for licence in Path("/usr/share/common-licenses").iterdir():
        if str(licence) in notices:
            (folder / licence.name).write_bytes(licence.read_bytes())
    (folder / "SOURCES.txt").write_text("\n".join(lines) + "\n")


def declare_licences(info: Path, libraries: list[Path]) -> None:
    """Makes the metadata speak for the whole wheel, and not for Quince's own code alone."""
    fields, _, description = (info / "METADATA").read_text().partition("\n\n")
    licences = "Apache-2.0 AND LicenseRef-third-party"
    if any(library.name.startswith(GPL_LIBRARIES) for library in libraries):
        licences += " AND GPL-2.0-or-later AND LGPL-2.1-or-later"
        description = GPL_WARNING + description
    lines = [line for line in fields.splitlines() if not line.startswith("License-Expression:")]
    lines.append(f"License-Expression: {licences}")
    for notice in sorted((info / "licenses" / "third-party").iterdir()):
        lines.append(f"License-File: third-party/{notice.name}")
    (info / "METADATA").write_text("\n".join(lines) + "\n\n" + description)


def build(scratch: Path, destination: Path) -> None:
    tools = scratch / "tools" / "bin"
    os.environ["PATH"] = f"{tools}{os.pathsep}{os.environ['PATH']}"
    output_of(sys.executable, "-m", "venv", tools.parent)
    output_of("pip", "install", *TOOLS)
    # A bundled MPI would not be the one that the user's launcher belongs to.
    without_mpi = "--config-settings=cmake.define.QUINCE_WITH_MPI=OFF"
    output_of("pip", "wheel", "--no-deps", without_mpi, "-w", scratch / "plain", SOURCE)
    output_of("auditwheel", "repair", "-w", scratch / "whole", only(scratch, "plain/*.whl"))
    output_of("wheel", "unpack", "-d", scratch / "open", only(scratch, "whole/*.whl"))

    contents = only(scratch, "open/*")
    info = only(contents, "*.dist-info")
    libraries = sorted(contents.glob("quince.libs/*"))
    add_notices(info / "licenses" / "third-party", libraries)
    declare_licences(info, libraries)
    destination.mkdir(exist_ok=True)
    print(output_of("wheel", "pack", "-d", destination, contents), end="")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        try:
            build(Path(temporary), SOURCE / "dist")
        except subprocess.CalledProcessError as failure:
            sys.exit(f"{failure.stdout}{failure.cmd[0]} failed. Its messages above say why.")
