//! What the diagonals and the 2 x 2 minors of K and M tell, before anything is factorised.

use super::{PencilInput, quantile};
use crate::{Code, Error, Remedy, Result, Warnings, text};

/// The largest relative round-off that a matrix is believed to have: that of six printed digits.
pub(super) const COARSEST: f64 = 1e-5;

/// Round-off is taken to be no more than this fraction of the stiffness that it came from.
const ROUND_OFF_FRACTION: f64 = 1e-13;

/// A diagonal stiffness below this fraction of its round-off needs no further evidence to count as zero.
const SURELY_ZERO: f64 = 0.02;

/// A mass may be off by this share of what is typical for its stiffness, as six printed digits allow.
const MASS_SLACK: f64 = 1e-6;

/// The diagonals of a pencil, and the DOFs that they single out.
pub(super) struct Diagonals {
    /// The diagonal of M, with negative round-off as zero.
    pub(super) mass: Vec<f64>,
    /// The round-off as given, but no less than the rounding of the diagonal of K.
    pub(super) round_off_bound: Vec<f64>,
    /// The size of the stiffness that went into each diagonal entry, before any of it cancelled.
    pub(super) stiffness: Vec<f64>,
    /// The median ratio of mass to that stiffness.
    pub(super) typical_ratio: f64,
    /// DOFs with neither stiffness nor mass.
    pub(super) null_dofs: Vec<usize>,
    /// DOFs with mass but no stiffness: each is a rigid mode.
    pub(super) loose_dofs: Vec<usize>,
}

/// The error for a stiffness matrix that gives a motion negative energy.
pub(super) fn indefinite_stiffness(place: &str) -> Error {
    Code::Definiteness
        .input(format!(
            "the stiffness matrix is not positive semidefinite: it is negative for a motion mainly of {place}"
        ))
        .help(text![
            "look for a negative spring, a preload beyond buckling, or a triangle that is missing or \
             counted twice; if it is only round-off in a free structure, ",
            Remedy::StateRigidModes
        ])
}

/// The error for a mass matrix that gives a motion negative energy.
pub(super) fn indefinite_mass(place: &str) -> Error {
    Code::Definiteness
        .input(format!("the mass matrix is not positive semidefinite: it is negative for a motion mainly of {place}"))
        .help("look for a negative mass or inertia, or a triangle that is missing or counted twice")
}

impl Diagonals {
    pub(super) fn new(input: &PencilInput, warnings: &mut Warnings) -> Result<Self> {
        for (matrix, name) in [(&input.stiffness, "stiffness"), (&input.mass, "mass")] {
            if let Some(at) = matrix.raw().2.iter().position(|value| !value.is_finite()) {
                let place = (input.name_of)(matrix.raw().1[at] as usize);
                return Err(Code::Overflow
                    .input(format!("the {name} at {place} overflows; check the model's values and units")));
            }
        }
        let (k, m) = (input.stiffness.diagonal(), input.mass.diagonal());
        let dofs = 0..k.len();
        let round_off_bound: Vec<f64> =
            dofs.clone().map(|j| input.round_off_bound[j].abs().max(f64::EPSILON * k[j].abs())).collect();
        let stiffness: Vec<f64> =
            dofs.clone().map(|j| k[j].abs().max(round_off_bound[j] / ROUND_OFF_FRACTION)).collect();
        let ratios = dofs.clone().filter(|&j| m[j] > 0.0 && k[j] > 0.0).map(|j| m[j] / stiffness[j]);
        let mut diagonals = Self {
            typical_ratio: quantile(ratios, 0.5),
            mass: m.iter().map(|mass| mass.max(0.0)).collect(),
            null_dofs: dofs.clone().filter(|&j| m[j] <= 0.0 && k[j].abs() <= 4.0 * round_off_bound[j]).collect(),
            loose_dofs: Vec::new(),
            round_off_bound,
            stiffness,
        };
        diagonals.check_mass(input)?;
        let floor = diagonals.round_off_floor(input, &k, warnings)?;
        let is_loose = |j: usize| k[j].abs() <= (SURELY_ZERO * diagonals.round_off_bound[j]).max(floor * m[j]);
        diagonals.loose_dofs = dofs.filter(|&j| m[j] > 0.0 && is_loose(j)).collect();
        Ok(diagonals)
    }

    /// Whether each DOF is null or one of `supports`.
    pub(super) fn held(&self, supports: &[usize]) -> Vec<bool> {
        let mut held = vec![false; self.mass.len()];
        self.null_dofs.iter().chain(supports).for_each(|&j| held[j] = true);
        held
    }

    /// A mass that is round-off has no scale of its own, so it is judged by the stiffness beside it.
    fn check_mass(&self, input: &PencilInput) -> Result<()> {
        let slack: Vec<f64> =
            self.stiffness.iter().map(|stiffness| MASS_SLACK * self.typical_ratio * stiffness).collect();
        let bounds: Vec<f64> =
            self.mass.iter().zip(&slack).map(|(mass, slack)| (1.001 * mass + slack).sqrt()).collect();
        let excess = |(i, j, value): (usize, usize, f64)| {
            (if i == j { -value / slack[j] } else { value.abs() / (bounds[i] * bounds[j]) }, i, j)
        };
        let faults = input.mass.entries().map(excess).filter(|fault| fault.0 > 1.0);
        match faults.max_by(|a, b| (a.1 == a.2).cmp(&(b.1 == b.2)).then(a.0.total_cmp(&b.0))) {
            Some((_, i, j)) => Err(indefinite_mass(&name_pair(input, i, j))),
            None => Ok(()),
        }
    }

    /// The ratio `K_jj / M_jj` up to which a row is round-off with no scale of its own, as are the
    /// rigid rows of a delivered modal model. Only a negative root can prove that there are such rows.
    fn round_off_floor(&self, input: &PencilInput, k: &[f64], warnings: &mut Warnings) -> Result<f64> {
        let Some((proof, i, j)) = self.most_negative_root(input, k) else { return Ok(0.0) };
        let root = |j: usize| if self.mass[j] > 0.0 { k[j].abs() / self.mass[j] } else { f64::INFINITY };
        let mut roots: Vec<f64> = (0..k.len()).map(root).filter(|&root| root > proof && root.is_finite()).collect();
        roots.push(proof);
        roots.sort_by(f64::total_cmp);
        let like_size = roots.windows(2).take_while(|pair| pair[0] <= 1e4 * proof);
        let widest = like_size.max_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])));
        let cut = widest.filter(|pair| pair[1] >= 1e3 * pair[0] && pair[1] >= 1e5 * proof);
        match cut {
            Some(&[floor, next]) if root(i).min(root(j)) <= floor => {
                if next < 1e6 * floor && input.rigid_modes.is_none() {
                    warnings.push(Code::RigidModes.warning(text![
                        format!(
                            "the stiffness at {} is slightly negative; it and others of like size are taken as \
                             round-off of rigid-body modes. If the count is wrong, ",
                            name_pair(input, i, j)
                        ),
                        Remedy::StateRigidModes
                    ]));
                }
                Ok(floor * (1.0 + 4.0 * f64::EPSILON))
            }
            // The user's count says which roots are round-off, and is checked when they are known.
            _ if input.rigid_modes.is_some_and(|count| count > 0) && proof.is_finite() => Ok(0.0),
            _ => Err(indefinite_stiffness(&name_pair(input, i, j))),
        }
    }

    /// The size of the most negative root of one DOF or of a pair, beyond what round-off can explain.
    fn most_negative_root(&self, input: &PencilInput, k: &[f64]) -> Option<(f64, usize, usize)> {
        let m = &self.mass;
        let bounds: Vec<f64> =
            (0..k.len()).map(|j| (k[j].abs() + 10.0 * COARSEST * self.stiffness[j]).sqrt()).collect();
        let root = |(i, j, value): (usize, usize, f64)| {
            if i == j {
                return (value < -COARSEST * self.stiffness[j]).then(|| (-value / m[j], i, j));
            }
            (value.abs() > bounds[i] * bounds[j]).then(|| {
                let (k_i, k_j) = (k[i].abs(), k[j].abs());
                ((value * value - k_i * k_j) / (k_i * m[j] + k_j * m[i] + value.abs() * (m[i] * m[j]).sqrt()), i, j)
            })
        };
        input.stiffness.entries().filter_map(root).max_by(|a, b| a.0.total_cmp(&b.0))
    }
}

fn name_pair(input: &PencilInput, i: usize, j: usize) -> String {
    let name = input.name_of;
    if i == j { name(i) } else { format!("{} and {}", name(i.min(j)), name(i.max(j))) }
}
