"""Writing output files so that a failure never leaves half of one."""

import os
import shutil
import uuid
from pathlib import Path

from bandsi.errors import BandsiError


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file at `path` in one step; text is written as UTF-8."""
    target = Path(path).resolve()
    scratch = target.with_name(f".{target.name}.{uuid.uuid4().hex}.tmp")
    try:
        with scratch.open("xb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise BandsiError(
            f"cannot write {path}: {error.strerror}. Choose a file in a folder you can write to."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()
