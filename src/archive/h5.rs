//! Datasets with units and named axes.

use std::ffi::{CString, c_char, c_int, c_uint};

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, Group, H5Type, Location};
use hdf5_sys::h5i::hid_t;

use crate::{Code, Error};

// The hdf5 crate has no dimension scales, so these two come straight from HDF5's high-level library.
#[allow(unsafe_code)]
#[link(name = "hdf5_hl")]
unsafe extern "C" {
    fn H5DSset_scale(scale: hid_t, name: *const c_char) -> c_int;
    fn H5DSattach_scale(dataset: hid_t, scale: hid_t, dimension: c_uint) -> c_int;
}

/// Makes a dataset an axis, or with `user` attaches it to that dimension of another.
#[allow(unsafe_code)]
fn scale(axis: &Dataset, user: Result<(&Dataset, usize), &str>) -> hdf5::Result<()> {
    let name = CString::new(user.err().unwrap_or_default()).unwrap_or_default();
    // SAFETY: the ids belong to open datasets, the name outlives the call, and `sync` holds the
    // lock under which the hdf5 crate makes all of its own calls.
    let status = hdf5::sync::sync(|| unsafe {
        match user {
            Ok((dataset, dimension)) => H5DSattach_scale(dataset.id(), axis.id(), dimension as c_uint),
            Err(_) => H5DSset_scale(axis.id(), name.as_ptr()),
        }
    });
    if status < 0 { Err("a dimension scale could not be written".into()) } else { Ok(()) }
}

/// A failure inside HDF5 is the disk's fault, not the job's.
pub(crate) fn failed(error: hdf5::Error) -> Error {
    let text = error.to_string();
    // HDF5 buries the operating system's reason in a long report.
    let reason = text.split("error message = '").nth(1).and_then(|rest| rest.split('\'').next());
    Code::WriteFailed.failure(reason.unwrap_or(&text))
}

pub(crate) fn texts<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> Vec<VarLenUnicode> {
    texts.into_iter().map(|text| text.as_ref().replace('\0', " ").parse().unwrap_or_default()).collect()
}

pub(crate) fn set_attribute<T: H5Type>(on: &Location, name: &str, value: &T) -> hdf5::Result<()> {
    on.new_attr::<T>().create(name)?.write_scalar(value)
}

pub(crate) fn set_text(on: &Location, name: &str, text: &str) -> hdf5::Result<()> {
    set_attribute(on, name, &texts([text])[0])
}

pub(crate) fn text(on: &Location, name: &str) -> hdf5::Result<String> {
    Ok(on.attr(name)?.read_scalar::<VarLenUnicode>()?.to_string())
}

pub(crate) fn read_texts(group: &Group, name: &str) -> hdf5::Result<Vec<String>> {
    Ok(read::<VarLenUnicode>(group, name)?.iter().map(ToString::to_string).collect())
}

pub(crate) fn read<T: H5Type>(group: &Group, name: &str) -> hdf5::Result<Vec<T>> {
    let dataset = group.dataset(name)?;
    if dataset.size() == 0 { Ok(Vec::new()) } else { dataset.read_raw() }
}

/// An axis of this length, still to be filled.
pub(crate) fn empty_axis<T: H5Type>(
    group: &Group,
    name: &str,
    length: usize,
    unit: Option<&str>,
) -> hdf5::Result<Dataset> {
    let axis = group.new_dataset::<T>().shape(length).create(name)?;
    make_axis(&axis, name, unit)?;
    Ok(axis)
}

pub(super) fn make_axis(axis: &Dataset, name: &str, unit: Option<&str>) -> hdf5::Result<()> {
    unit.map(|unit| set_text(axis, "units", unit)).transpose()?;
    scale(axis, Err(name))
}

pub(super) fn attach(dataset: &Dataset, axes: &[&Dataset], unit: Option<&str>) -> hdf5::Result<()> {
    unit.map(|unit| set_text(dataset, "units", unit)).transpose()?;
    axes.iter().enumerate().try_for_each(|(dimension, axis)| scale(axis, Ok((dataset, dimension))))
}

pub(crate) fn axis<T: H5Type>(group: &Group, name: &str, values: &[T], unit: Option<&str>) -> hdf5::Result<Dataset> {
    fill(empty_axis::<T>(group, name, values.len(), unit)?, values)
}

/// A dataset over these axes, still to be filled.
pub(crate) fn empty<T: H5Type>(
    group: &Group,
    name: &str,
    axes: &[&Dataset],
    unit: Option<&str>,
) -> hdf5::Result<Dataset> {
    let dataset = group.new_dataset::<T>().shape(Vec::from_iter(axes.iter().map(|axis| axis.size()))).create(name)?;
    attach(&dataset, axes, unit)?;
    Ok(dataset)
}

/// A dataset over these axes, the last running fastest in `values`.
pub(crate) fn array<T: H5Type>(
    group: &Group,
    name: &str,
    axes: &[&Dataset],
    values: &[T],
    unit: Option<&str>,
) -> hdf5::Result<Dataset> {
    fill(empty::<T>(group, name, axes, unit)?, values)
}

fn fill<T: H5Type>(dataset: Dataset, values: &[T]) -> hdf5::Result<Dataset> {
    if !values.is_empty() {
        dataset.write_raw(values)?;
    }
    Ok(dataset)
}
