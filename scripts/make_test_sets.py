"""Writes one tiny set in each flavour of HDF5 and MAT, for the tests. It needs h5py, h5netcdf, netCDF4 and scipy."""

from pathlib import Path
from typing import Any

import h5netcdf.legacyapi
import h5py
import netCDF4
import numpy as np
import scipy.io

FOLDER = Path(__file__).resolve().parent.parent / "crates/formats/tests/sets"
AZIMUTHS = [0.0, 90.0, 180.0, 270.0]
# Tap n of ear r in direction m is 16 m + 8 r + n + 1, in 64ths.
RESPONSES = np.arange(1, 65).reshape(4, 2, 8) / 64
VARIABLES = {
    "Data.IR": ("MRN", RESPONSES),
    "Data.SamplingRate": ("I", np.array([48000.0])),
    "Data.Delay": ("IR", np.zeros((1, 2))),
    "SourcePosition": ("MC", np.array([[azimuth, 0, 1.95] for azimuth in AZIMUTHS])),
}
ATTRIBUTES = {"SOFAConventions": "SimpleFreeFieldHRIR", "DataType": "FIR"}


def with_netcdf(name: str, library: Any, kind: str, **options: Any) -> None:
    with library.Dataset(FOLDER / f"{name}.sofa", "w") as file:
        for attribute, text in ATTRIBUTES.items():
            file.setncattr(attribute, text)
        for axis, length in {"M": 4, "R": 2, "N": 8, "C": 3, "I": 1}.items():
            file.createDimension(axis, length)
        for variable, (axes, values) in VARIABLES.items():
            file.createVariable(variable, kind, tuple(axes), **options)[:] = values
        file["SourcePosition"].setncattr("Type", "spherical")


def with_h5py(name: str, layout: dict[str, Any], **options: Any) -> None:
    with h5py.File(FOLDER / f"{name}.sofa", "w", **layout) as file:
        file.attrs.update(ATTRIBUTES)
        for variable, (_, values) in VARIABLES.items():
            chosen = options if variable == "Data.IR" else {}
            file.create_dataset(variable, data=values, **chosen)
        file["SourcePosition"].attrs["Type"] = "spherical"


def as_listen(name: str, compressed: bool) -> None:
    def ear(index: int) -> dict[str, Any]:
        return {
            "type_s": "FIR",
            "azim_v": np.array(AZIMUTHS, np.uint16)[:, None],
            "elev_v": np.zeros((4, 1), np.int8),
            "sampling_hz": 48000.0,
            "content_m": RESPONSES[:, index],
        }

    ears = {"r_eq_hrir_S": ear(1), "l_eq_hrir_S": ear(0)}
    scipy.io.savemat(FOLDER / f"{name}.mat", ears, do_compression=compressed)


def as_cipic() -> None:
    """The left ear holds the lateral angle's number and the right the polar angle's, both from 1."""
    lateral, polar, _ = np.indices((25, 50, 2), np.float64) + 1
    ears = {"name": "subject_000", "hrir_l": lateral, "hrir_r": polar}
    scipy.io.savemat(FOLDER / "cipic.mat", ears, do_compression=True)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    latest = {"libver": "latest"}
    with_netcdf("netcdf4", netCDF4, "f8")
    with_netcdf("netcdf4-packed", netCDF4, "f4", zlib=True, fletcher32=True)
    with_netcdf("h5netcdf", h5netcdf.legacyapi, "f8")
    with_netcdf("h5netcdf-packed", h5netcdf.legacyapi, "f4", zlib=True)
    with_h5py("h5py-earliest", {"userblock_size": 512}, dtype=">f8")
    with_h5py("h5py-latest", latest)
    with_h5py("h5py-packed", latest, compression="gzip", shuffle=True, chunks=(3, 1, 5))
    with_h5py("h5py-growing", latest, maxshape=(None, 2, 8), chunks=(1, 2, 8))
    with_h5py("h5py-growing-twice", latest, maxshape=(None, 2, None), chunks=(1, 2, 4))
    with_h5py("h5py-lzf", latest, compression="lzf")
    as_listen("listen", compressed=False)
    as_listen("listen-packed", compressed=True)
    as_cipic()


if __name__ == "__main__":
    main()
