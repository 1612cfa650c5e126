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
    source.mkdir()
    for folder in ("notebooks", "data"):
        for pattern in ("[0-9]*.ipynb", "*.png", "*.md", "coursework/README.md"):
            for page in (ROOT / folder).glob(pattern):
                target = source / page.relative_to(ROOT)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(page, target)
    # The README links to paper.py, which the site offers as a download.
    (source / "factornb").mkdir()
    shutil.copyfile(ROOT / "factornb" / "paper.py", source / "factornb" / "paper.py")
    for name in ("index.md", "api.rst"):
        shutil.copyfile(HERE / name, source / name)
    # The front page stands in for the README's title and picture.
    _, *lines = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    lines = ["# Installing and running", *(line for line in lines if not line.startswith("!["))]
    (source / "README.md").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        stage(source := Path(scratch) / "source")
        options = ["--quiet", "--fail-on-warning", "--keep-going", "--conf-dir", str(HERE)]
        status = build_main([*options, "-d", f"{scratch}/doctrees", str(source), sys.argv[1]])
    if not status:
        print(f"Open {Path(sys.argv[1]) / 'index.html'}")
    sys.exit(status)
