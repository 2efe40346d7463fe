//! Inputs and outputs by handle, so that a caller counts no places in lists.

use std::ops::Range;

use super::{Input, Output, Residual, StateSpace};
use crate::system::{System, Tag};
use crate::{Error, Result, Warnings};

/// Names an [`Input`] of some [`Ports`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InputId(pub(crate) Handle);

/// Names an [`Output`] of some [`Ports`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OutputId(pub(crate) Handle);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Handle {
    /// The place among the inputs, or among the outputs.
    pub(crate) index: usize,
    tag: Tag,
}

/// The inputs and outputs of a [`StateSpace`], each named by a handle.
#[derive(Clone, Debug, Default)]
pub struct Ports {
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    handles: Vec<Handle>,
}

impl Ports {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an input, for [`Load::on`](crate::response::Load::on) and [`StateSpace::columns_of`].
    pub fn input(&mut self, input: Input) -> InputId {
        self.inputs.push(input);
        InputId(self.handle(self.inputs.len() - 1))
    }

    /// Adds an output, for [`StateSpace::channels_of`].
    pub fn output(&mut self, output: Output) -> OutputId {
        self.outputs.push(output);
        OutputId(self.handle(self.outputs.len() - 1))
    }

    fn handle(&mut self, index: usize) -> Handle {
        let handle = Handle { index, tag: Tag::fresh() };
        self.handles.push(handle);
        handle
    }

    /// The model of a system between these ports. It takes the handles that were given so far, and no others.
    ///
    /// # Errors
    /// As [`StateSpace::new`].
    pub fn state_space(&self, system: &System, residual: Residual, warnings: &mut Warnings) -> Result<StateSpace> {
        let model = StateSpace::new(system, &self.inputs, &self.outputs, residual, warnings)?;
        Ok(StateSpace { handles: self.handles.clone(), ..model })
    }
}

impl StateSpace {
    /// An input's columns of B and D.
    ///
    /// # Errors
    /// If the model was not made with this input.
    pub fn columns_of(&self, InputId(input): InputId) -> Result<Range<usize>> {
        self.check_handles([input]).map(|()| self.input_starts[input.index]..self.input_starts[input.index + 1])
    }

    /// An output's channels: its rows of C and D, and its places in a response.
    ///
    /// # Errors
    /// If the model was not made with this output.
    pub fn channels_of(&self, OutputId(output): OutputId) -> Result<Range<usize>> {
        self.check_handles([output]).map(|()| self.output_starts[output.index]..self.output_starts[output.index + 1])
    }

    pub(crate) fn check_handles(&self, handles: impl IntoIterator<Item = Handle>) -> Result<()> {
        if handles.into_iter().all(|handle| self.handles.contains(&handle)) {
            return Ok(());
        }
        Err(Error::input("the input or output belongs to another state space")
            .help("add it to the ports before the model is made from them"))
    }
}
