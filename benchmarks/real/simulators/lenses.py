"""Lenses, by batoid."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task

FOCAL_LENGTH, PUPIL_RADIUS, FIELD_DEGREES = 50.0, 5.0, (0, 10, 14)
CROWN, FLINT = 1.62, 1.65


@task("number", "held-out")
def triplet() -> Simulator:
    """The blur in µm of a 50 mm f/5 lens of three elements, at three angles in yellow light.

    The parameters are five curvatures in 1/mm, and the two air gaps. The last curvature is solved
    for the focal length, and the sensor stands where it is sharpest. A lost ray fails a design.
    """
    import batoid

    indices = np.array([1, CROWN, 1, FLINT, 1, CROWN, 1])
    media = [batoid.ConstMedium(index) for index in indices]

    def last_curvature(curvatures: np.ndarray, gaps: list[float]) -> float:
        height, slope = 1.0, 0.0
        for k, (curvature, gap) in enumerate(zip(curvatures, gaps, strict=True)):
            slope -= height * curvature * (indices[k + 1] - indices[k])
            height += gap * slope / indices[k + 1]
        return (slope + 1 / FOCAL_LENGTH) / (height * (1 - CROWN))

    def blur(x: np.ndarray, across: int = 48) -> float:
        gaps = [3, x[5], 1, x[6], 3]
        places, curvatures = np.cumsum([0, *gaps]), [*x[:5], last_curvature(x[:5], gaps)]
        grid = PUPIL_RADIUS * ((2 * np.arange(across) + 1) / across - 1)
        pupil = np.ravel(grid + 1j * grid[:, None])
        pupil = pupil[abs(pupil) <= PUPIL_RADIUS]
        pupil, tilt = map(np.ravel, np.meshgrid(pupil, np.radians(FIELD_DEGREES)))
        aimed = pupil.real, pupil.imag - places[2] * np.tan(tilt), 0  # at the middle element
        rays = batoid.RayVector(*aimed, 0, np.sin(tilt), np.cos(tilt), wavelength=588e-9)
        for k, (place, curvature) in enumerate(zip(places, curvatures, strict=True)):
            surface = batoid.Sphere(1 / curvature) if abs(curvature) > 1e-9 else batoid.Plane()
            surface.refract(rays, *media[k : k + 2], coordSys=batoid.CoordSys([0, 0, place]))
        if rays.failed.any():
            return np.nan
        slopes = (rays.vx + 1j * rays.vy) / rays.vz
        spots = rays.x + 1j * rays.y - rays.z * slopes
        by_field = np.reshape([spots, slopes], (2, len(FIELD_DEGREES), -1))
        spots, slopes = by_field - by_field.mean(axis=2, keepdims=True)
        focus = -np.vdot(slopes, spots).real / np.vdot(slopes, slopes).real
        return float(1000 * np.std(spots + focus * slopes))

    coarse = [Level(0.1, partial(blur, across=15))]
    return Simulator([*[(-0.06, 0.06)] * 5, *[(2, 10)] * 2], blur, coarse=coarse)
