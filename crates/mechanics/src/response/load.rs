//! A signal applied to one of a state space's inputs.

use crate::linalg::{Matrix, dense};
use crate::state_space::{Handle, InputId, StateSpace};
use crate::{Code, Error, Remedy, Result};

/// What a load on moving supports gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prescribed {
    /// The input itself: a force, or the supports' acceleration.
    #[default]
    Input,
    /// The supports' velocity.
    Velocity,
    /// The supports' displacement.
    Displacement,
}

impl Prescribed {
    /// How often the signal is differentiated to give the input.
    pub(crate) fn derivatives(self) -> usize {
        self as usize
    }
}

/// An excitation on one input: a [`Signal`](super::Signal) in time, or a [`Harmonic`](super::Harmonic).
///
/// An excitation of one column acts on all of the input's columns; else it has one for each.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Load<E> {
    /// The place of the [`Input`](crate::state_space::Input) in the list that built the state space.
    pub input: usize,
    /// What varies.
    pub excitation: E,
    /// One factor, or one for each column of the input.
    pub scale: Vec<f64>,
    /// How much later it all happens.
    pub delay: f64,
    /// For supports, what the excitation gives.
    pub prescribed: Prescribed,
    /// What `input` was taken from, if it was not given as a number.
    pub(super) handle: Option<Handle>,
}

impl<E> Load<E> {
    /// The excitation as it is, on an input of some [`Ports`](crate::state_space::Ports).
    pub fn on(InputId(handle): InputId, excitation: E) -> Self {
        Self { handle: Some(handle), ..Self::new(handle.index, excitation) }
    }

    /// The excitation as it is, on the input at this place.
    pub fn new(input: usize, excitation: E) -> Self {
        Self { input, excitation, scale: vec![1.0], delay: 0.0, prescribed: Prescribed::Input, handle: None }
    }

    /// Refuses an excitation of `width` columns, or a scale, that does not fit an input of `columns`.
    #[doc(hidden)]
    pub fn check_width(&self, width: usize, columns: usize) -> Result<()> {
        if width != 1 && width != columns {
            return Err(Error::input(format!(
                "the table has {width} columns of values, but the load has {columns} DOFs or patterns"
            ))
            .help(Remedy::MatchColumns));
        }
        if self.scale.len() != 1 && self.scale.len() != columns {
            return Err(Error::input(format!(
                "{} factors are given, but the load has {columns} DOFs or patterns",
                self.scale.len()
            )));
        }
        if !self.scale.iter().chain([&self.delay]).all(|value| value.is_finite()) {
            return Err(Error::input("a load's scale and delay must be finite"));
        }
        Ok(())
    }
}

/// The state space's input columns x the loads' excitation columns, side by side.
pub(crate) fn mixing<E>(model: &StateSpace, loads: &[Load<E>], width: impl Fn(&E) -> usize) -> Result<Matrix> {
    let mut mix = dense::zeros(model.input_labels().len(), loads.iter().map(|load| width(&load.excitation)).sum());
    let mut first = 0;
    for load in loads {
        model.check_handles(load.handle.filter(|handle| handle.index == load.input))?;
        let columns =
            model.input_columns(load.input).ok_or_else(|| Error::input(format!("there is no input {}", load.input)))?;
        let width = width(&load.excitation);
        load.check_width(width, columns.len())?;
        if load.prescribed != Prescribed::Input && !model.drives_base(columns.start) {
            return Err(Code::BaseDrive.input("only supports take a prescribed velocity or displacement"));
        }
        for (index, column) in columns.enumerate() {
            mix[(column, first + index % width)] = load.scale[index % load.scale.len()];
        }
        first += width;
    }
    Ok(mix)
}
