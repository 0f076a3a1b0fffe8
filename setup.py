"""Builds the Python package with its C library. Where that cannot be built, the rest installs."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent
LIBRARY = "libheatsweep-python"


class BuildLibrary(build_ext):
    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".so"

    def build_extension(self, extension: Extension) -> None:
        folder = Path(self.build_temp).resolve()
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(min(os.cpu_count() or 1, 8))
        try:
            configure = ["-S", str(ROOT), "-B", str(folder), "-DHEATSWEEP_PYTHON_ONLY=ON"]
            subprocess.run(["cmake", *configure], check=True)
            subprocess.run(["cmake", "--build", str(folder), "--parallel", jobs], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise CompileError(f"measure, calibrate and advise will be missing: {error}") from error
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / f"{LIBRARY}.so", target)


class AnyPythonWheel(bdist_wheel):
    """The library is called through ctypes, so one wheel serves every Python of a platform."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


optional = not os.environ.get("HEATSWEEP_REQUIRE_LIBRARY")
setup(
    ext_modules=[Extension(f"heatsweep.{LIBRARY}", sources=[], optional=optional)],
    cmdclass={"build_ext": BuildLibrary, "bdist_wheel": AnyPythonWheel},
    options={"build": {"build_base": "build-python"}},
)
