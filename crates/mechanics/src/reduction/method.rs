//! What a method of reduction says of itself, and what follows from that for a [`Reduction`].

use std::sync::Arc;

use super::{ModeChoice, ReducedComponent, Reduction, Request};
use crate::model::{Component, Dof};
use crate::{Result, Warnings};

/// So many modes are shown of a component whose reduction keeps none: enough to see what it leaves out.
const SHOWN_MODES: usize = 10;

/// All that is known of a method outside its own file, until it has given a [`ReducedComponent`].
#[derive(Debug)]
pub struct Method {
    /// In lower case, with hyphens.
    pub name: &'static str,
    /// One sentence, for a list of methods.
    pub summary: &'static str,
    pub constructor: Constructor,
    pub(super) interface: Interface,
    /// A method with the same shapes, if this one's coordinates are not the boundary that others must connect to.
    pub(super) exported_as: Option<&'static Method>,
    /// A method that has no modes to choose is given `Lowest(0)`.
    pub(super) reduce: fn(&Arc<Component>, &Request, ModeChoice, &mut Warnings) -> Result<ReducedComponent>,
}

/// The settings that a method takes, and the [`Reduction`] that it makes of them.
#[derive(Debug)]
pub enum Constructor {
    Plain(fn() -> Reduction),
    Modes(fn(ModeChoice) -> Reduction),
    /// Also the connection DOFs that are fixed in the modes.
    Hybrid(fn(ModeChoice, Vec<Dof>) -> Reduction),
}

/// How the connection DOFs are held in a method's own modes. Supports are always fixed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Interface {
    Fixed,
    /// But for those that a hybrid method is told to fix.
    Free,
}

/// A [`Reduction`], taken apart.
pub(super) struct Settings<'a> {
    pub(super) method: &'static Method,
    pub(super) modes: Option<ModeChoice>,
    pub(super) fixed: &'a [Dof],
}

impl<'a> Settings<'a> {
    pub(super) fn new(method: &'static Method, modes: Option<ModeChoice>, fixed: &'a [Dof]) -> Self {
        Self { method, modes, fixed }
    }
}

impl Method {
    /// This method, with those of the settings that it takes.
    pub fn with(&self, modes: ModeChoice, fixed: Vec<Dof>) -> Reduction {
        match self.constructor {
            Constructor::Plain(make) => make(),
            Constructor::Modes(make) => make(modes),
            Constructor::Hybrid(make) => make(modes, fixed),
        }
    }
}

impl Reduction {
    #[doc(hidden)]
    pub fn method(&self) -> &'static Method {
        self.settings().method
    }

    /// The modes that it keeps, if it has a choice.
    #[doc(hidden)]
    pub fn modes(&self) -> Option<ModeChoice> {
        self.settings().modes
    }

    /// The connection DOFs that a hybrid method fixes in its modes.
    #[doc(hidden)]
    pub fn fixed(&self) -> &[Dof] {
        self.settings().fixed
    }

    /// The modes to show of a component with this `boundary`, and the DOFs that are held in them.
    #[doc(hidden)]
    pub fn own_modes(&self, boundary: Vec<Dof>) -> (ModeChoice, Vec<Dof>) {
        let Settings { method, modes, fixed } = self.settings();
        let shown = if *self == Self::None { ModeChoice::All } else { ModeChoice::Lowest(SHOWN_MODES) };
        let held = match method.interface {
            Interface::Fixed => boundary,
            Interface::Free => fixed.to_vec(),
        };
        (modes.unwrap_or(shown), held)
    }

    /// The same with other modes, if it has a choice.
    pub(crate) fn with_modes(&self, modes: ModeChoice) -> Self {
        self.method().with(modes, self.fixed().to_vec())
    }

    /// The same shapes, with the boundary as coordinates that others can connect to.
    pub(crate) fn for_export(&self) -> Self {
        let Settings { method, modes, fixed } = self.settings();
        method.exported_as.unwrap_or(method).with(modes.unwrap_or_default(), fixed.to_vec())
    }
}
