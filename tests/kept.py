"""What takes a minute to make is made once, and shared by every worker and by both databases' runs."""

import fcntl
import hashlib
import shutil


def made_once(config, name, depends_on, make):
    """The folder that `make` filled. It stays in pytest's cache until `depends_on` changes, or `--cache-clear`."""
    shelf = config.cache.mkdir(name)
    folder = shelf / hashlib.sha256(repr(depends_on).encode()).hexdigest()[:16]
    with (shelf / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "finished").exists():
            # The one before stays, since a run beside this one may still be using it.
            earlier = sorted(shelf.glob("*/"), key=lambda path: path.stat().st_mtime)
            for stale in {*earlier[:-1], folder}:
                shutil.rmtree(stale, ignore_errors=True)
            folder.mkdir()
            make(folder)
            (folder / "finished").touch()
    return folder
