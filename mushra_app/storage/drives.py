"""Keeping SQLite off network drives, where its locks and its write-ahead log can silently lose data."""

import os
from pathlib import Path, PurePath
from urllib.parse import quote

from mushra_app.errors import MushraError

ALLOW_VARIABLE = "MUSHRA_ALLOW_NETWORK_DRIVE"
_NETWORK_FILE_SYSTEMS = frozenset(
    {"nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "webdav", "davfs", "sshfs", "rclone", "gvfsd-fuse"}
    | {"afs", "lustre", "gpfs", "ceph", "glusterfs", "beegfs"}
)


def require_local_disk(folder: Path) -> None:
    if not os.environ.get(ALLOW_VARIABLE) and (kind := network_file_system(folder.resolve())):
        raise MushraError(
            f"{folder}: this data folder is on a network drive ({kind}), where SQLite can lose ratings. "
            "Give a folder on this computer's own disk with --data, and move any that you have there; study "
            f"folders may stay on the network. To take the risk, set {ALLOW_VARIABLE}=1."
        )


def network_file_system(path: PurePath) -> str | None:
    """What a resolved path is on, if not a local disk. Windows resolves a mapped drive to its share."""
    if path.drive:
        share = path.drive.startswith("\\\\") and not path.drive.endswith(":")
        return "a Windows share" if share else None
    import psutil

    try:
        mounts = [each for each in psutil.disk_partitions(all=True) if path.is_relative_to(each.mountpoint)]
    except OSError:
        return None
    # Of mounts at one place, the last is on top.
    nearest = max(reversed(mounts), key=lambda each: len(each.mountpoint), default=None)
    kind = nearest.fstype.removeprefix("fuse.") if nearest else None
    return kind if kind in _NETWORK_FILE_SYSTEMS else None


def sqlite_uri(path: PurePath) -> str:
    """`Path.as_uri` makes a share's server the URI's host, which SQLite refuses."""
    text = path.as_posix()
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")
