"""Reads one output of one case from a results file.

python read_results.py job.h5 ignition payload
"""

import sys
from dataclasses import dataclass

import h5py
import numpy as np


@dataclass
class Response:
    axis: np.ndarray  # times, or frequencies
    values: np.ndarray  # samples x channels: a history, a sweep's complex amplitudes, or a PSD
    channels: list[str]
    units: str  # of the values; a list in order of first use if the channels differ


def read_results(path: str, case: str, output: str) -> Response:
    with h5py.File(path) as file:
        if (file.attrs.get("format"), file.attrs.get("format_version")) != ("modeweld-results", 1):
            raise ValueError(f"{path} is not a modeweld results file of version 1")
        analysis, group = file["cases"][case].attrs["analysis"], file["cases"][case][output]
        first = group[{"transient": "values", "sweep": "real", "random": "psd"}[analysis]]
        values = first[()].astype(float)
        if analysis == "sweep":
            values = values + 1j * group["imag"][()].astype(float)
        axis = group.parent["time" if analysis == "transient" else "frequency_hz"][()]
        return Response(axis, values, list(group["channel"].asstr()), first.attrs["units"])


if __name__ == "__main__":
    response = read_results(*sys.argv[1:])
    for channel, column in zip(response.channels, np.abs(response.values.T), strict=True):
        print(
            f"{channel}: largest magnitude {column.max():g} at {response.axis[column.argmax()]:g}"
        )
