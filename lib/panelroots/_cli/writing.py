"""Write output files whole or not at all, and never over the user's data."""

import os
import secrets
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

import click


def check_targets(targets: Sequence[Path], sources: Sequence[Path], force: bool) -> None:
    """Refuse before any work is done."""
    if len({os.path.realpath(target) for target in targets}) < len(targets):
        raise click.ClickException("Two outputs have the same path. Give each its own.")
    for target in targets:
        name, folder = repr(str(target)), Path(os.path.realpath(target)).parent
        if target.exists() and any(path.exists() and target.samefile(path) for path in sources):
            raise click.ClickException(f"{name} is the input file. Choose another name.")
        if target.exists() and not target.is_file():
            raise click.ClickException(f"{name} is not an ordinary file. Give a file's name.")
        if os.path.lexists(target) and not force:
            raise click.ClickException(f"{name} exists. Use --force to overwrite it.")
        if not folder.is_dir():
            raise click.ClickException(f"There is no folder for {name}. Create it first.")
        if not os.access(folder, os.W_OK):
            raise click.ClickException(f"The folder of {name} is read-only. Choose another.")


def write_files(texts: Mapping[Path, str], sources: Sequence[Path], force: bool) -> None:
    """No file takes its name until all of them are on disk."""
    check_targets(list(texts), sources, force)  # again, since the tests may have taken minutes
    drafts: dict[Path, Path] = {}
    try:
        for path, text in texts.items():
            target = Path(os.path.realpath(path))
            drafts[target] = target.with_name(f".panelroots-{secrets.token_hex(6)}")
            if target.exists():  # a private file stays private, even while it is written
                drafts[target].touch(0o600)
            drafts[target].write_text(text, encoding="utf-8", newline="")
        for target, draft in drafts.items():
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
