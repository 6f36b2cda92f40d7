"""Builds the extension with make, and packs it for this platform and any Python 3."""
import pathlib
import re
import subprocess
import sys

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from wheel.bdist_wheel import bdist_wheel

EXTENSION = "wspext.dylib" if sys.platform == "darwin" else "wspext.so"


class BuildWithExtension(build_py):
    def run(self) -> None:
        super().run()
        subprocess.run(["make", "-s", "-j4", EXTENSION], check=True)
        self.copy_file(EXTENSION, str(pathlib.Path(self.build_lib, "wspext", EXTENSION)))


class BinaryDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    version=re.findall(r'WSPEXT_VERSION "(.*)"', pathlib.Path("ext/wspext.h").read_text())[0],
    distclass=BinaryDistribution,
    cmdclass={"build_py": BuildWithExtension, "bdist_wheel": WheelForAnyPython},
)
