import json
import shutil

import numpy as np
import pytest

from sirba.core.formats.grids import read_daily_totals
from sirba.core.messages import InputError
from sirba.sirba_plugin.cli import main

FOLDERS = """chirps-daily-geotiff cmip5-360day cmip5-noleap-151yr cordex-noleap-rotated
era5-daily-40yr-matapedia era5-daily-statistics era5-grib era5-legacy-packed era5-new-ghana-1day
era5-new-hourly-6yr era5-point-lon360 era5land-hourly-sierra-leone era5land-zip-and-grib"""
REFUSALS = {
    "chirps-daily-geotiff": "no date",
    "era5-legacy-expver-monthly": "monthly means",
    "era5-monthly-new": "monthly means",
    "era5-trap-00utc-only": "only one hour of each day.*--daily-step",
    "era5-trap-6hourly": "4 of 24",
    "imerg-halfhour-cut": "single time step",
}


def cases(folder):
    for file, expected in json.loads((folder / "expected.json").read_text()).items():
        paths = list(folder.glob("*.nc")) if file == "ALL FILES JOINED" else [folder / file]
        yield paths, (expected["cell"]["lon"], expected["cell"]["lat"]), expected


def command(paths, at, *options):
    return main(["maxima", *map(str, paths), "--at={},{}".format(*at), *options])


@pytest.mark.parametrize("name", FOLDERS.split())
def test_days_and_maxima_match_expected(data, name, tmp_path, capsys):
    for paths, at, expected in cases(data / "grids" / name):
        if expected["kind"] == "tif":
            paths[0] = shutil.copy(paths[0], tmp_path / "chirps_1983-01-01.tif")
        days = {
            f"{year}-{month:02}-{day:02}": depth
            for block in read_daily_totals(paths, at=at)[2]
            for year, month, day, depth in zip(*block.dates(), block.rain_mm[:, 0])
            if not np.isnan(depth)
        }
        assert len(days) == expected["complete_days"]
        status = command(paths, at, "--max-missing-days", "365")
        assert status == (0 if days else 2)
        if not days:
            continue
        first, largest = expected["first_days_mm"], expected["largest_day"]
        assert dict(list(days.items())[: len(first)]) == pytest.approx(first, abs=1e-3)
        assert max(days, key=days.get) == largest["date"]
        assert sum(days.values()) == pytest.approx(expected["sum_of_complete_days_mm"], rel=1e-5)
        rows = [line.split(",") for line in capsys.readouterr().out.splitlines()[1:]]
        maxima = {row[1]: float(row[3]) for row in rows}
        assert max(maxima.values()) == pytest.approx(largest["mm"], abs=1e-3)
        for year, one in expected.get("annual_max_1day", {}).items():
            assert maxima[year] == pytest.approx(one["mm"], abs=1e-3)


@pytest.mark.parametrize(("name", "cause"), REFUSALS.items())
def test_refusals_name_their_cause(data, name, cause):
    for paths, at, _ in cases(data / "grids" / name):
        with pytest.raises(InputError, match=cause):
            read_daily_totals(paths, at=at)
        assert command(paths, at) == 2
