from qgis.core import QgsProcessingFeedback


def test_the_day_start_reaches_the_reader(run, frame, sample):
    files = [str(path) for path in sample.grids]
    notes = []

    class Log(QgsProcessingFeedback):
        def pushInfo(self, text):
            notes.append(text)

        pushWarning = pushInfo

    assert len(frame(run("gridmaxima", Log(), INPUT=files, DAY_START="6")["OUTPUT"]))
    assert any("--day-start" in note or "from 06:00 UTC" in note for note in notes)
