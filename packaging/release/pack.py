"""Packs one built file into dist/: `pack.py PLATFORM FILE`. See release.mk."""
import json
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
from typing import Any, Iterable

ROOT = pathlib.Path(__file__).resolve().parents[2]
DIST = ROOT / "dist"
TOOLS = ROOT / "build/tools"
MANIFEST = json.loads((ROOT / "package.json").read_text())
VERSION = MANIFEST["version"]
TABLE = (ROOT / "packaging/release/platforms.txt").read_text().splitlines()
WHEEL_TAGS = {row.split()[0]: row.split()[3] for row in TABLE if not row.startswith("#")}
# What a page of the docs may read. The playground is packed by itself.
READ_BY_DOCS = ("sql", "examples")
LEFT_OUT = shutil.ignore_patterns("playground", "__pycache__", "node_modules")


def copy(files: Iterable[pathlib.Path], folder: pathlib.Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        if file.is_dir():
            shutil.copytree(file, folder / file.name, ignore=LEFT_OUT)
        else:
            shutil.copy(file, folder)


def copy_binary(binary: pathlib.Path, folder: pathlib.Path) -> None:
    """With the licences of what is in it."""
    copy([binary, ROOT / "LICENSE"], folder)
    shutil.copy(TOOLS / "expat/COPYING", folder / "LICENSE-expat")
    shutil.copy(TOOLS / "zlib/LICENSE", folder / "LICENSE-zlib")
    if binary.suffix == ".wasm":
        library = TOOLS / "zig/lib/libc"
        shutil.copy(library / "musl/COPYRIGHT", folder / "LICENSE-musl")
        shutil.copy(library / "wasi/LICENSE-MIT", folder / "LICENSE-wasi-libc")


def archive(folder: pathlib.Path, kind: str) -> None:
    shutil.make_archive(str(DIST / folder.name), kind, folder.parent, folder.name, owner="root")


def npm_pack(folder: pathlib.Path, **fields: Any) -> None:
    common = {key: MANIFEST[key] for key in ("name", "version", "description", "license")}
    (folder / "package.json").write_text(json.dumps(common | fields, indent=2) + "\n")
    command = ["npm", "pack", "--silent", "--pack-destination", str(DIST)]
    subprocess.run(command, cwd=folder, check=True)


def pack_loadable(platform: str, binary: pathlib.Path, work: pathlib.Path) -> None:
    folder = work / f"wspext-{VERSION}-{platform}"
    copy_binary(binary, folder)
    copy([ROOT / name for name in (*READ_BY_DOCS, "README.md", "docs")], folder)
    archive(folder, "zip" if platform.startswith("win32") else "gztar")


def pack_wheel(platform: str, binary: pathlib.Path, work: pathlib.Path) -> None:
    source = work / "wheel"
    names = ("setup.py", "pyproject.toml", "README.md", "bindings", *READ_BY_DOCS)
    copy([ROOT / name for name in names], source)
    copy([ROOT / "ext/wspext.h"], source / "ext")
    copy_binary(binary, source)
    subprocess.run(
        [sys.executable, "-Wignore", "setup.py", "-q", "bdist_wheel", "--dist-dir", str(DIST)],
        cwd=source,
        env={**os.environ, "WSPEXT_PREBUILT": binary.name, "WSPEXT_TAG": WHEEL_TAGS[platform]},
        check=True,
    )


def pack_for_node(platform: str, binary: pathlib.Path, work: pathlib.Path) -> None:
    """One package with this binary, which npm installs only where it fits."""
    system, processor, *musl = platform.split("-")
    libc = {"libc": musl or ["glibc"]} if system == "linux" else {}
    copy_binary(binary, work / "npm")
    npm_pack(work / "npm", name=f"wspext-{platform}", os=[system], cpu=[processor], **libc)


def pack_chooser(work: pathlib.Path) -> None:
    """The package that users name."""
    copy([ROOT / name for name in (*READ_BY_DOCS, "README.md", "LICENSE")], work)
    copy([ROOT / "bindings/node"], work / "bindings")
    npm_pack(
        work,
        **{key: MANIFEST[key] for key in ("main", "types", "engines")},
        optionalDependencies={f"wspext-{platform}": VERSION for platform in WHEEL_TAGS},
    )


def pack_wasm(binary: pathlib.Path, work: pathlib.Path) -> None:
    copy_binary(binary, work)
    bindings = ROOT / "bindings/wasm"
    copy([*bindings.glob("*.mjs"), bindings / "types.d.ts"], work)
    page = (ROOT / "docs/browser.md").read_text()
    (work / "README.md").write_text(page)
    npm_pack(
        work,
        name="wspext-wasm",
        description="SQLite with wspext linked in, for browsers and Node",
        type="module",
        exports={".": {"types": "./types.d.ts", "default": "./index.mjs"}},
        types="types.d.ts",
        engines=MANIFEST["engines"],
    )


def pack_playground(binary: pathlib.Path, work: pathlib.Path) -> None:
    """Fills in examples/playground/lib, so that the page runs where it is, and packs the whole."""
    page = ROOT / "examples/playground"
    library = page / "lib"
    shutil.rmtree(library, ignore_errors=True)
    copy_binary(binary, library / "wspext")
    copy((ROOT / "bindings/wasm").glob("*.mjs"), library / "wspext")
    copy([TOOLS / "viz/dist/viz.js"], library)
    samples = [ROOT / "examples" / name for name in ("purchase.sql", "approvals.sql")]
    copy([*samples, *(ROOT / "examples/invoice").iterdir()], library / "samples")
    archive(shutil.copytree(page, work / f"wspext-{VERSION}-playground"), "zip")


def main(name: str, *built: str) -> None:
    DIST.mkdir(exist_ok=True)
    (DIST / "SHA256SUMS").unlink(missing_ok=True)  # it holds only for a whole release
    with tempfile.TemporaryDirectory() as folder:
        work = pathlib.Path(folder)
        if name == "npm":
            pack_chooser(work)
        elif name in WHEEL_TAGS:
            for pack in (pack_loadable, pack_wheel, pack_for_node):
                pack(name, ROOT / built[0], work)
        else:
            {"wasm": pack_wasm, "playground": pack_playground}[name](ROOT / built[0], work)


if __name__ == "__main__":
    main(*sys.argv[1:])
