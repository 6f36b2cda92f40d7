"""The programs of docs/install.md, beside the released archive. The drivers are Debian's."""
from outside import ROOT, OutsideTest

CARGO_MANIFEST = """
[package]
name = "first"
version = "1.0.0"
edition = "2021"
[[bin]]
name = "first"
path = "main.rs"
[dependencies]
rusqlite = { version = "*", features = ["load_extension"] }
"""
DEBIAN_CRATES = """
[source.crates-io]
replace-with = "debian"
[source.debian]
directory = "/usr/share/cargo/registry"
"""


class DriverTest(OutsideTest):
    def beside_the_file(self, files, *command, **variables):
        folder = self.unpack("linux-x64")
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        self.assertEqual(self.run_command(*command, cwd=folder, **variables), "Kim\n")

    def test_the_shell(self):
        printed = self.run_command("sh", "-ec", self.example("The sqlite3 shell", "sh"))
        self.assertIn("approve │ cara", printed)

    def test_go(self):
        self.beside_the_file(
            {"main.go": self.example("Go", "go")},
            *"go run -tags libsqlite3 main.go".split(),
            GO111MODULE="off",
            GOPATH="/usr/share/gocode",
            GOCACHE=str(ROOT / "build/go"),
        )

    def test_ruby(self):
        self.beside_the_file({"main.rb": self.example("Ruby", "ruby")}, "ruby", "main.rb")

    def test_rust(self):
        files = {"Cargo.toml": CARGO_MANIFEST, ".cargo/config.toml": DEBIAN_CRATES}
        self.beside_the_file(
            {"main.rs": self.example("Rust", "rust"), **files},
            *"cargo run --quiet --offline".split(),
            CARGO_HOME=str(self.folder / "cargo"),
            CARGO_TARGET_DIR=str(ROOT / "build/cargo"),
        )
