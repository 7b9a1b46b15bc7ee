"""`scmt init`: writes a small working project, for an operator to adapt."""

import argparse
import os
import re
import shlex
from pathlib import Path
from urllib.parse import urlsplit

from proofs.files.text import printable
from proofs.model.checkout import PROJECT_FILE
from proofs.model.errors import BadInput, quoted
from scmt import exits

TEMPLATES = Path(__file__).resolve().parent.parent / "examples" / "project"
# These belong together, so none is written if one of them is there already.
PROJECT = (
    PROJECT_FILE,
    "hazards/operation.toml",
    "vehicles/freight.toml",
    "vehicles/regional.toml",
)
# An existing repository may have its own. Each is given with its template.
AROUND_IT = {
    ".gitignore": "ci/gitignore",
    ".github/workflows/scmt.yml": "ci/github.yml",
    ".gitlab-ci.yml": "ci/gitlab.yml",
    ".ci/base": "ci/base",
}
_SPARE = ".scmt"  # ends the name of our version, beside a file that is kept


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt init`: the folder, and the URL that CI installs scmt from."""
    parser.epilog = "exit codes: 0 the project is written; 2 nothing is written."
    parser.add_argument("folder", type=Path, metavar="DIR", help="a new folder, or one that exists")
    parser.add_argument("--url", metavar="URL", help="the git URL from which CI installs scmt")


def main(args: argparse.Namespace) -> int:
    """Writes the example project and its CI files, and prints the next steps.

    It never overwrites a file.
    """
    url = "" if args.url is None else for_pip(args.url)
    texts = _planned(args.folder, url)
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
        kept = f", beside your own {path.name.removesuffix(_SPARE)}. Merge the two."
        print(printable(f"Wrote {path}{kept * path.name.endswith(_SPARE)}"))
    if not url:
        print("\nCI cannot install scmt yet. Write its git URL as SCMT_URL in the two CI files.")
    if not (args.folder / ".git").exists() and any(
        (folder / ".git").exists() for folder in args.folder.resolve().parents
    ):
        print("\nThe CI files work only at the root of the repository. Move and adapt them.")
    enter = f"cd {printable(shlex.quote(str(args.folder)))} && " * (args.folder != Path())
    print(f"\nNow run: {enter}scmt gate")
    return exits.HOLDS


def for_pip(given: str) -> str:
    """Returns a git URL as pip wants it. It may hold nothing that YAML or a shell would read."""
    url = re.sub(r"^([\w.-]+@[\w.-]+):(?!//)/?", r"ssh://\1/", given.strip().removeprefix("git+"))
    if not re.fullmatch(r"(https?|ssh|git|file)://[\w.~:/@%+=#&-]+", url, re.ASCII):
        example = "https://git.example.org/scmt.git@COMMIT"
        raise BadInput(f"--url: {quoted(given)} is not a git URL. Write one such as {example}.")
    parts = urlsplit(url)
    if parts.password or (parts.username and parts.scheme != "ssh"):
        raise BadInput("--url: the URL holds a login, which would be committed. Leave it out.")
    return f"git+{url}"


def _planned(folder: Path, url: str) -> dict[Path, str]:
    """Returns each file to write with its text. It refuses before anything is written."""
    found = {}
    for name, template in (dict(zip(PROJECT, PROJECT, strict=True)) | AROUND_IT).items():
        path = folder / name
        text = (TEMPLATES / template).read_text(encoding="utf-8").replace("@URL@", url)
        if name in AROUND_IT and os.path.lexists(path):
            path = path.with_name(path.name + _SPARE)
        if os.path.lexists(path):
            cause = "it exists already, and init overwrites nothing. Name another folder."
            raise BadInput(f"{printable(str(path))}: {cause}")
        for above in (p for p in path.parents if os.path.lexists(p) and not p.is_dir()):
            raise BadInput(f"{printable(str(above))}: this is a file, and a folder is needed.")
        found[path] = text
    return found
