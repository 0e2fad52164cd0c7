"""Photovoltaics, by pvlib."""

from pathlib import Path

import numpy as np

from benchmarks.real.task import Simulator, task


@task("number", "tuning")
def rooftop() -> Simulator:
    """A workshop's yearly cost of power with two arrays, in Greensboro's typical weather.

    The parameters are each array's tilt, azimuth and kW, and the inverter's kW. Power is dear in
    the evening, and what is fed to the grid earns little.
    """
    import pvlib

    path = Path(pvlib.__file__).parent / "data/723170TYA.CSV"
    year, site = pvlib.iotools.read_tmy3(path, coerce_year=1990, map_variables=True)
    year = year[year.index.dayofyear % 3 == 0]
    middles = year.index - np.timedelta64(30, "m")
    sun = pvlib.solarposition.get_solarposition(middles, site["latitude"], site["longitude"])
    sky = [sun["apparent_zenith"], sun["azimuth"], year["dni"], year["ghi"], year["dhi"]]
    sky = [column.to_numpy(float) for column in sky]
    air, wind, hour = year["temp_air"].to_numpy(), year["wind_speed"].to_numpy(), middles.hour
    load = 3 + 9 * ((hour >= 7) & (hour < 19)) + 0.6 * np.maximum(air - 22, 0)
    price = np.where((hour >= 16) & (hour < 21), 0.4, 0.15)

    def cost(x: np.ndarray) -> float:
        direct = 0
        for tilt, azimuth, kilowatts in np.reshape(x[:6], (2, 3)):
            light = pvlib.irradiance.get_total_irradiance(tilt, azimuth, *sky)["poa_global"]
            heat = pvlib.temperature.faiman(light, air, wind)
            direct = direct + pvlib.pvsystem.pvwatts_dc(light, heat, kilowatts, -0.004)
        short = load - pvlib.inverter.pvwatts(direct, x[6] / 0.96)
        bill = 8760 * np.mean(short * np.where(short > 0, price, 0.02))
        return float(bill + 95 * (x[2] + x[5]) + 30 * x[6])

    return Simulator([*[(0, 90), (0, 360), (0, 50)] * 2, (1, 60)], cost)
