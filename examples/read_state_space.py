"""Reads an exported state space into python-control.

python read_state_space.py plant.h5
"""

import sys

import control  # type: ignore[import-untyped]
import h5py


def read_state_space(path: str) -> control.StateSpace:
    with h5py.File(path) as file:
        kind = (file.attrs.get("format"), file.attrs.get("format_version"))
        if kind != ("modeweld-state-space", 1):
            raise ValueError(f"{path} is not a modeweld state space of version 1")
        # python-control allows no dot in a name.
        inputs, outputs, states = (
            [name.replace(".", ":") for name in file[axis].asstr()]
            for axis in ("input", "output", "state")
        )
        matrices = (file[name][()] for name in "ABCD")
        dt = float(file["dt"][()])
        return control.ss(*matrices, dt, inputs=inputs, outputs=outputs, states=states)


if __name__ == "__main__":
    plant = read_state_space(sys.argv[1])
    print(f"{plant.nstates} states, from {plant.input_labels} to {plant.output_labels}")
