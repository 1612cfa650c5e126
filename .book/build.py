"""Build the static site from the executed notebooks: ``python .book/build.py FOLDER``."""

import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def stage(source: Path) -> None:
    """Copy the pages, keeping their places so that the links between them hold."""
    for folder in ("notebooks", "data"):
        for pattern in ("[0-9]*.ipynb", "*.png", "README.md", "coursework/README.md"):
            for page in (ROOT / folder).glob(pattern):
                target = source / page.relative_to(ROOT)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(page, target)
    shutil.copyfile(HERE / "api.rst", source / "api.rst")
    front = [
        page.read_text(encoding="utf-8") for page in (ROOT / "README.md", HERE / "contents.md")
    ]
    (source / "index.md").write_text("\n".join(front), encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        stage(source := Path(scratch) / "source")
        options = ["--quiet", "--fail-on-warning", "--conf-dir", str(HERE)]
        status = build_main([*options, "-d", f"{scratch}/doctrees", str(source), sys.argv[1]])
    if not status:
        print(f"Open {Path(sys.argv[1]) / 'index.html'}")
    sys.exit(status)
