"""Runs the built command, named by $QUINCE, in a scratch folder."""

import importlib.util
import io
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest


class Quince:
    def __init__(self, folder):
        self.folder = folder
        self.program = os.path.abspath(os.environ["QUINCE"])

    def run(self, *arguments, status=0, stdin=""):
        result = subprocess.run(
            [self.program, *map(str, arguments)],
            cwd=self.folder,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert result.returncode == status, result.stderr
        return result

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def table(self, *arguments):
        """The numbers of the CSV that the command prints."""
        text = self.run(*arguments).stdout
        return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2)

    def refusal(self, *arguments, status=1):
        """The message of a command that must fail and print no result."""
        result = self.run(*arguments, status=status)
        assert result.stdout == ""
        return result.stderr

    def imported(self, name):
        """The module of a Python file that the command wrote."""
        path = self.folder / name
        specification = importlib.util.spec_from_file_location(path.stem, path)
        module = importlib.util.module_from_spec(specification)
        specification.loader.exec_module(module)
        return module

    def write(self, name, header, rows):
        np.savetxt(self.folder / name, rows, fmt="%.17g", delimiter=",", header=header, comments="")
        return name


@pytest.fixture
def quince(tmp_path):
    return Quince(tmp_path)


@pytest.fixture
def mpi_environment(quince):
    """The variables with which mpirun starts any number of ranks here, over shared memory."""
    module = Path(quince.program).parents[1] / "lib" / "libquince_mpi.so"
    if not module.exists() or not shutil.which("mpirun"):
        pytest.skip("built without MPI")
    return os.environ | {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # The same, in Open MPI 5.
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
        "OMPI_MCA_oob_tcp_if_include": "lo",
        "OMPI_MCA_odls_base_sigkill_timeout": "0",
        "LSAN_OPTIONS": "detect_leaks=0",  # Open MPI frees little, and unloads its own symbols.
    }
