"""Builds the extension with make, and packs it for this platform and any Python 3. `make release`
names a file that is built already, and its platform, in WSPEXT_PREBUILT and WSPEXT_TAG."""
import os
import pathlib
import re
import shutil
import subprocess
import sys

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from wheel.bdist_wheel import bdist_wheel

PREBUILT = os.environ.get("WSPEXT_PREBUILT")
EXTENSION = PREBUILT or ("wspext.dylib" if sys.platform == "darwin" else "wspext.so")


class BuildWithExtension(build_py):
    def run(self) -> None:
        super().run()
        if not PREBUILT:
            subprocess.run(["make", "-s", "-j4", EXTENSION], check=True)
        package = pathlib.Path(self.build_lib, "wspext")
        self.copy_file(EXTENSION, str(package / EXTENSION))
        left_out = shutil.ignore_patterns("playground", "__pycache__", "node_modules")
        for folder in ("sql", "examples"):
            shutil.copytree(folder, package / folder, ignore=left_out, dirs_exist_ok=True)


class BinaryDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", os.environ.get("WSPEXT_TAG") or super().get_tag()[2]


setup(
    version=re.findall(r'WSPEXT_VERSION "(.*)"', pathlib.Path("ext/wspext.h").read_text())[0],
    distclass=BinaryDistribution,
    cmdclass={"build_py": BuildWithExtension, "bdist_wheel": WheelForAnyPython},
)
