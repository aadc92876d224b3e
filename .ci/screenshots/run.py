"""Follow the tutorial in desktop QGIS: ``python .ci/screenshots/run.py ZIP LANGUAGE FOLDER``.

Needs xvfb-run and chromium. FOLDER gets the pictures. The profile and the results are thrown away,
unless a fourth argument names a new folder in which to keep them.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
SCREEN = "-screen 0 1536x864x24 -dpi 96"
SETTINGS = """\
[locale]
overrideFlag=true
userLocale={language}
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
plugin_installer\\checkOnStart=false
plugin_installer\\automatically-check-for-updates=false
[plugin-manager]
automatically-check-for-updates=false
"""


def follow_tutorial(package: Path, language: str, scratch: Path) -> int:
    settings = scratch / "profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(SETTINGS.format(language=language), encoding="utf-8")
    (scratch / "pictures").mkdir()
    unwanted = ("SIRBA_LANGUAGE", "PYTHONPATH", "VIRTUAL_ENV")
    environment = {key: value for key, value in os.environ.items() if key not in unwanted}
    environment.update(QT_QPA_PLATFORM="xcb", TOUR_ZIP=str(package), TOUR_CODE=str(HERE))
    command = ["xvfb-run", "-a", "-s", SCREEN, "qgis", "--nologo", "--noversioncheck"]
    command += ["--profiles-path", str(scratch), "--code", str(HERE / "start.py")]
    return subprocess.run(command, cwd=scratch, env=environment, check=False).returncode


def photograph_report(report: Path, picture: Path) -> None:
    command = ["chromium", "--headless", "--disable-gpu", "--hide-scrollbars"]
    command += ["--disable-background-networking", f"--user-data-dir={report.parent}/browser"]
    command += ["--no-sandbox"] if os.geteuid() == 0 else []
    command += ["--window-size=1000,1300", f"--screenshot={picture}", report.as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=60)


def shrink(picture: Path, folder: Path) -> None:
    with Image.open(picture) as image:
        image.convert("RGB").save(folder / picture.name, optimize=True)


def main(package: str, language: str, folder: str, keep: str = "") -> int:
    # QGIS would mark every layer under the system's temporary folder as about to be lost.
    with tempfile.TemporaryDirectory(prefix="sirba-", dir=Path.home()) as temporary:
        scratch = Path(keep or temporary).resolve()
        if status := follow_tutorial(Path(package).resolve(), language, scratch):
            return status
        photograph_report(scratch / "example/report.html", scratch / "pictures/report.png")
        (scratch / "storm/hyetograph.png").rename(scratch / "pictures/hyetograph.png")
        Path(folder).mkdir(parents=True, exist_ok=True)
        for picture in (scratch / "pictures").glob("*.png"):
            shrink(picture, Path(folder))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
