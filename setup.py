"""Builds the Python package's extension, and the modules that it loads, with CMake. $CMAKE_ARGS adds options."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        build = Path(self.build_temp).resolve()
        subprocess.run(["cmake", "-S", ROOT, "-B", build, "-DEARMARK_PROGRAM=OFF", "-DEARMARK_BINDINGS=ON",
                        f"-DPython_EXECUTABLE={sys.executable}",
                        *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
        subprocess.run(["cmake", "--build", build, "--parallel", str(len(os.sched_getaffinity(0))), "--target", "earmark_python"],
                       check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        shutil.copytree(build / "earmark-modules", target.parent / "earmark-modules", dirs_exist_ok=True)
        shutil.copy(next((build / "python/earmark").glob("_earmark*.so")), target)


setup(version=re.findall(r"project\(earmark VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      ext_modules=[Extension("earmark._earmark", [])], cmdclass={"build_ext": BuildWithCMake})
