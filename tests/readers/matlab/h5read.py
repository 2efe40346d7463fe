"""Writes a dataset or an attribute to read.mat, with its axes reversed."""

import sys

import h5py
import numpy as np
import scipy.io

file, path, attribute = sys.argv[1:]
item = h5py.File(file)[path]
if attribute:
    value = item.attrs[attribute]
else:
    value = np.transpose(item.asstr()[()] if item.dtype == object else item[()])
scipy.io.savemat("read.mat", {"value": value}, oned_as="column")
