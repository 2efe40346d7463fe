//! The five terms of an equation of motion, or of an output.

/// One thing for each term of `K x + B x' + M x'' + B_e x' + i H x`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms<T> {
    /// On displacement.
    pub(crate) elastic: T,
    /// On velocity.
    pub(crate) viscous: T,
    /// On acceleration.
    pub(crate) inertial: T,
    /// On velocity, in transients only: the viscous stand-in for the loss.
    pub(crate) equivalent: T,
    /// On displacement times `i`, in sweeps only.
    pub(crate) loss: T,
}

impl<T> Terms<T> {
    pub(crate) fn from_fn(make: impl Fn() -> T) -> Self {
        Self { elastic: make(), viscous: make(), inertial: make(), equivalent: make(), loss: make() }
    }

    pub(crate) fn map<U>(self, mut change: impl FnMut(T) -> U) -> Terms<U> {
        Terms {
            elastic: change(self.elastic),
            viscous: change(self.viscous),
            inertial: change(self.inertial),
            equivalent: change(self.equivalent),
            loss: change(self.loss),
        }
    }

    pub(crate) fn each_ref(&self) -> [&T; 5] {
        [&self.elastic, &self.viscous, &self.inertial, &self.equivalent, &self.loss]
    }

    pub(crate) fn each_mut(&mut self) -> [&mut T; 5] {
        [&mut self.elastic, &mut self.viscous, &mut self.inertial, &mut self.equivalent, &mut self.loss]
    }

    /// The term on displacement (0), velocity (1) or acceleration (2).
    pub(crate) fn on_derivative(&mut self, derivative: usize) -> &mut T {
        match derivative {
            0 => &mut self.elastic,
            1 => &mut self.viscous,
            2 => &mut self.inertial,
            _ => unreachable!("no output reads beyond acceleration"),
        }
    }

    /// The three kinds of damping: viscous, equivalent and loss.
    pub(crate) fn damping_mut(&mut self) -> [&mut T; 3] {
        [&mut self.viscous, &mut self.equivalent, &mut self.loss]
    }
}
