"""What a manifest records of this Python."""

import os
import platform
import re
import sys

from .channel import Json

# Installers name these folders by a standard, and listing them is far quicker than importlib.metadata.
INSTALLED = re.compile(r"([^-]+)-([^-]+?)(?:-py.*)?\.(?:dist|egg)-info")


def installed_versions() -> Json:
    packages: dict[str, str] = {}
    for folder in filter(os.path.isdir, sys.path):
        for found in filter(None, map(INSTALLED.fullmatch, os.listdir(folder))):
            packages.setdefault(re.sub(r"[_.]+", "-", found[1]).lower(), found[2])
    return {"version": platform.python_version(), "packages": dict(sorted(packages.items()))}
