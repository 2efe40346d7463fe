//! Which modes to keep.

use std::f64::consts::TAU;

use crate::linalg::{Basis, Matrix, Modes, Pencil, Wanted};
use crate::{Code, Remedy, Result, Setting, Warnings, text};

/// Roots within this share of each other are one repeated root, which the rounding of a symmetric model has split.
const REPEATED: f64 = 1e-6;

/// Which elastic modes to keep. Rigid modes are always kept, and never counted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum ModeChoice {
    /// Every mode.
    #[default]
    All,
    /// This many, from the lowest.
    Lowest(usize),
    /// Those up to this frequency in hertz.
    UpToHz(f64),
    /// The fewest that hold this fraction of the mass along each of x, y and z.
    EffectiveMass(f64),
    /// As many as a job's `accuracy` needs. Only a [`Job`](crate::job::Job) can choose them.
    Auto,
}

/// The frequency in hertz of the eigenvalue `w^2`.
pub fn hertz(eigenvalue: f64) -> f64 {
    eigenvalue.sqrt() / TAU
}

/// What choosing modes by their effective mass has to know, for each of three translations `r`.
pub(crate) struct MassTarget {
    /// `M r` on the pencil's DOFs.
    pub(crate) inertia: Matrix,
    /// `r' M r`.
    pub(crate) total: [f64; 3],
    /// The part of it that is on the pencil's DOFs.
    pub(crate) movable: [f64; 3],
}

impl ModeChoice {
    #[doc(hidden)]
    pub fn check(self) -> Result<()> {
        match self {
            Self::UpToHz(hz) if !(hz > 0.0 && hz.is_finite()) => {
                Err(Code::ModeChoice.input(format!("the cut-off must be a positive frequency, not {hz}")))
            }
            Self::EffectiveMass(share) if !(share > 0.0 && share < 1.0) => Err(Code::ModeChoice
                .input(format!("the effective mass must be a fraction between 0 and 1, not {share}"))
                .help("write 0.95 for 95 %")),
            _ => Ok(()),
        }
    }

    /// Solves for the chosen modes. `target` is `None` if the DOFs have no directions.
    pub(crate) fn solve(
        self,
        pencil: &Pencil,
        target: impl FnOnce() -> Option<MassTarget>,
        warnings: &mut Warnings,
    ) -> Result<Modes> {
        self.check()?;
        let modes = match self {
            Self::Auto => {
                return Err(Code::ModeChoice
                    .input(text![Setting::AutomaticModes, " is chosen only when the whole job is solved"])
                    .help(Remedy::UseChosenCount));
            }
            Self::All => pencil.modes(Wanted::All, warnings)?,
            Self::Lowest(count) => pencil.modes(Wanted::Lowest(count), warnings)?,
            Self::UpToHz(hz) => pencil.modes(Wanted::Below((TAU * hz).powi(2)), warnings)?,
            Self::EffectiveMass(share) => {
                let unnamed = || {
                    Code::MissingGeometry
                        .input("effective mass needs DOFs with directions")
                        .help(Remedy::GiveDirections)
                };
                by_mass(pencil, share, &target().ok_or_else(unnamed)?, warnings)?
            }
        };
        let found = modes.eigenvalues.len();
        if let Self::Lowest(count) = self
            && found < count
        {
            warnings.push(
                Code::ModeChoice.warning(format!("{count} modes were asked for, but only {found} elastic modes exist")),
            );
        }
        if let (Some(&last), Some(next)) = (modes.eigenvalues.last(), modes.next)
            && repeats(last, next)
        {
            warnings.push(Code::ModeChoice.warning(format!(
                "mode {found} is kept and mode {} is not, but both are at {:.6} Hz; keep both, or results lose their symmetry",
                found + 1,
                hertz(last)
            )));
        }
        Ok(modes)
    }
}

pub(super) fn repeats(eigenvalue: f64, next: f64) -> bool {
    next <= (1.0 + REPEATED) * eigenvalue
}

fn by_mass(pencil: &Pencil, share: f64, target: &MassTarget, warnings: &mut Warnings) -> Result<Modes> {
    let mut missing = [0.0; 3];
    let rigid = pencil.rigid().tr_mul(&target.inertia);
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let (total, movable) = (target.total[axis], target.movable[axis]);
        let reachable = share * total < movable;
        if !reachable && movable > 0.0 {
            warnings.push(Code::EffectiveMass.warning(format!(
                "{:.1} % of the mass along {name} is on fixed DOFs, so the modes were chosen to hold {} % of the rest",
                100.0 * (1.0 - movable / total),
                100.0 * share
            )));
        }
        missing[axis] = share * if reachable { total } else { movable } - rigid.column(axis).norm_squared();
    }
    if missing.iter().all(|&mass| mass <= 0.0) {
        return Err(Code::ModeChoice
            .input("the structure is free, so its elastic modes have no effective mass to choose by")
            .help(Remedy::CountModes));
    }
    let mut count = 12;
    loop {
        let mut modes = pencil.modes(Wanted::Lowest(count), warnings)?;
        let coupling = modes.shapes.tr_mul(&target.inertia);
        let mut left = missing;
        let enough = (0..modes.eigenvalues.len()).find(|&j| {
            (0..3).for_each(|axis| left[axis] -= coupling[(j, axis)].powi(2));
            let next = modes.eigenvalues.get(j + 1).copied().or(modes.next);
            left.iter().all(|&mass| mass <= 0.0) && !next.is_some_and(|next| repeats(modes.eigenvalues[j], next))
        });
        if let Some(&next) = enough.and_then(|last| modes.eigenvalues.get(last + 1)) {
            let kept = enough.map_or(0, |last| last + 1);
            modes.eigenvalues.truncate(kept);
            modes.shapes = Basis::Dense(modes.shapes.columns(0..kept));
            modes.massless = Matrix::zeros(modes.shapes.nrows(), 0);
            modes.next = Some(next);
        }
        if enough.is_some() || modes.next.is_none() {
            return Ok(modes);
        }
        count *= 2;
    }
}
