"""What QGIS runs with ``--code``, which gives a script no ``__file__``."""

import os
import sys

sys.path.insert(0, os.environ["TOUR_CODE"])

import desktop
import tutorial

desktop.play(tutorial.steps())
