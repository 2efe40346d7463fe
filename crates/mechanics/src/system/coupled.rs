//! The coupled structure: its matrices and its undamped modes.
//!
//! The parts' coordinates are *stacked* one after another. Joints add to the stacked matrices;
//! rigid connections and supports leave the *free* coordinates, in which the modes are solved.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::constraints::{self, Constraint};
use super::{Assembly, Link, PartId, Rates, Selection};
use crate::linalg::{Basis, Matrix, Modes, Pencil, PencilInput, SparseMatrix, Triplet};
use crate::model::{Damping, Dof};
use crate::reduction::{Coordinate, Dampers, ModeChoice, ReducedComponent, ReducedPart, hertz};
use crate::{Code, Error, Remedy, Result, Warnings, text};

/// A joint this much stiffer than the parts around it has its stretch as a coordinate. Added to
/// their stiffness, it would drown that in its own round-off.
const STIFF: f64 = 1e3;

/// What to keep of a coupled system, and how its modes are damped.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SystemOptions {
    /// The elastic modes to keep.
    pub modes: ModeChoice,
    /// Damping of the system's modes, added to that of the parts.
    pub damping: Damping,
    /// The number of rigid modes, for matrices with too few digits to tell.
    pub rigid_modes: Option<usize>,
}

/// A coupled structure with its undamped modes.
pub struct System {
    #[doc(hidden)]
    pub assembly: Assembly,
    #[doc(hidden)]
    pub reduced: Vec<ReducedPart>,
    /// Where each part's coordinates start in the stack, and then the total.
    starts: Vec<usize>,
    /// The parts' own matrices, stacked, without the joints.
    pub(crate) mass: SparseMatrix,
    pub(crate) stiffness: SparseMatrix,
    pub(crate) dampers: Dampers,
    /// The mass that steady acceleration acts on, if it is not `mass`.
    pub(crate) static_mass: Option<SparseMatrix>,
    pub(crate) round_off_bound: Vec<f64>,
    /// Stacked coordinates x the assembly's links: each link's relative motion.
    pub(crate) stretch: SparseMatrix,
    /// A scale for each stacked coordinate that does not depend on the units.
    pub(crate) energy: Vec<f64>,
    /// Stacked x free coordinates.
    pub(crate) free: SparseMatrix,
    independent: Vec<usize>,
    /// The supports that can be driven, and stacked coordinates x their motions.
    pub(crate) supports: Vec<(PartId, Dof)>,
    pub(crate) moved: SparseMatrix,
    /// Supports x sums of their motions that must be zero.
    pub(crate) relations: SparseMatrix,
    /// Supports that others make redundant, so that their reactions cannot be told apart.
    pub(crate) indeterminate: Vec<usize>,
    pub(crate) pencil: Pencil,
    #[doc(hidden)]
    pub modes: Modes,
    pub(crate) damping: Damping,
}

impl Assembly {
    /// Reduces the parts, couples them and solves for the modes.
    ///
    /// # Errors
    /// If a matrix is indefinite, a mechanism has no mass, or a reduction does not suit its part.
    pub fn solve(&self, options: &SystemOptions, warnings: &mut Warnings) -> Result<System> {
        let mut assembly = self.clone();
        assembly.clean(options.rigid_modes)?;
        warnings.extend(&assembly.warnings);
        let reduced = assembly.reduce(&|_| {}, warnings)?;
        System::couple(&assembly, reduced, options, warnings)
    }
}

/// The parts' coordinates, one after another.
struct Stack<'a> {
    assembly: &'a Assembly,
    reduced: &'a [ReducedPart],
    starts: &'a [usize],
}

impl Stack<'_> {
    /// Stacked coordinates x sums of DOFs.
    fn sums<S: IntoIterator<Item = (PartId, Dof, f64)>>(
        &self,
        sums: impl IntoIterator<Item = S>,
    ) -> Result<SparseMatrix> {
        let (mut dofs, mut mix, mut count) = (Vec::new(), Vec::<Triplet>::new(), 0);
        for sum in sums {
            for (part, dof, weight) in sum {
                mix.push((dofs.len() as u32, count as u32, weight));
                dofs.push((part, dof));
            }
            count += 1;
        }
        let weights = self.project(&self.assembly.select(&dofs)?.weights, dofs.len());
        Ok(weights.mul_sparse(&SparseMatrix::from_triplets(dofs.len(), count, &mix)))
    }

    fn project(&self, weights: &[(PartId, SparseMatrix)], count: usize) -> SparseMatrix {
        let mut entries: Vec<Triplet> = Vec::new();
        for (part, weights) in weights {
            let start = self.starts[part.0];
            let own = self.reduced[part.0].basis.project(weights);
            entries.extend(own.entries().map(|(i, j, value)| ((start + i) as u32, j as u32, value)));
        }
        SparseMatrix::from_triplets(self.starts[self.reduced.len()], count, &entries)
    }

    /// The coordinate that is this DOF, if there is one.
    fn coordinate(&self, part: PartId, dof: Dof) -> Option<usize> {
        let reduced = &self.reduced[part.0];
        let row = reduced.component.row_of(dof)?;
        let is_before = |coordinate: &Coordinate| matches!(coordinate, Coordinate::Row(other) if *other < row);
        let at = reduced.coordinates.partition_point(is_before);
        (reduced.coordinates.get(at) == Some(&Coordinate::Row(row))).then_some(self.starts[part.0] + at)
    }

    fn name_of(&self, coordinate: usize) -> String {
        let part = self.starts.partition_point(|&start| start <= coordinate) - 1;
        format!("{}.{}", self.assembly.parts[part].name, self.reduced[part].name_of(coordinate - self.starts[part]))
    }

    /// Supports first, so that a tie between two of them is the one found redundant.
    fn constraints(&self, supports: &[(PartId, Dof)], stretch: &SparseMatrix) -> Result<Vec<Constraint>> {
        let held = self.sums(supports.iter().map(|&(part, dof)| [(part, dof, 1.0)]))?;
        let support = |(index, &(part, dof)): (usize, &(PartId, Dof))| Constraint {
            weights: held.column(index).collect(),
            preferred: Vec::from_iter(self.coordinate(part, dof)),
            equals: Some(index),
        };
        let ties = (0..stretch.ncols()).filter(|&link| self.assembly.links[link].rates.is_none());
        Ok(supports.iter().enumerate().map(support).chain(ties.map(|link| self.tie(link, stretch, None))).collect())
    }

    /// The constraint that a link's stretch is zero, or else the unknown `equals`.
    fn tie(&self, link: usize, stretch: &SparseMatrix, equals: Option<usize>) -> Constraint {
        let terms = self.assembly.links[link].terms.iter().rev();
        let preferred = terms.filter_map(|term| self.coordinate(term.part, term.dof)).collect();
        Constraint { weights: stretch.column(link).collect(), preferred, equals }
    }
}

/// `K_jj + w^2 M_jj` at a typical `w`.
fn energy_scale(stiffness: &[f64], mass: &[f64]) -> Vec<f64> {
    let mut ratios: Vec<f64> =
        stiffness.iter().zip(mass).filter(|(k, m)| **k > 0.0 && **m > 0.0).map(|(k, m)| k / m).collect();
    ratios.sort_by(f64::total_cmp);
    let typical = ratios.get(ratios.len() / 2).copied().unwrap_or(1.0);
    stiffness.iter().zip(mass).map(|(k, m)| k.abs() + typical * m.abs()).collect()
}

/// The joints' matrix over the stacked coordinates, for one of their two rates.
fn joint_matrix(links: &[Link], stretch: &SparseMatrix, rate: impl Fn(Rates) -> f64) -> SparseMatrix {
    let rates: Vec<f64> = links.iter().map(|link| link.rates.map_or(0.0, &rate)).collect();
    SparseMatrix::from_diagonal(&rates).congruence(&stretch.transpose())
}

impl System {
    #[doc(hidden)]
    pub fn couple(
        assembly: &Assembly,
        reduced: Vec<ReducedPart>,
        options: &SystemOptions,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        if reduced.is_empty() {
            return Err(Error::input("there are no components"));
        }
        let mut own = Warnings::new();
        let system = Self::build(assembly, reduced, options, &mut own);
        warnings.absorb("system", &own);
        system.map_err(|error| error.within("system"))
    }

    fn build(
        assembly: &Assembly,
        reduced: Vec<ReducedPart>,
        options: &SystemOptions,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        options.damping.check(warnings)?;
        if options.damping.to_ground {
            return Err(Error::input("only a component's modal dampers can go to ground"));
        }
        let (mut starts, mut supports) = (vec![0], Vec::new());
        for (&id, part) in assembly.ids().iter().zip(&reduced) {
            starts.push(starts[id.0] + part.order());
            supports.extend(assembly.request(id)?.0.into_iter().map(|dof| (id, dof)));
        }
        let stack = Stack { assembly, reduced: &reduced, starts: &starts };
        let stacked = |of: fn(&ReducedComponent) -> &SparseMatrix| {
            SparseMatrix::block_diagonal(reduced.iter().map(|part| of(part)))
        };
        let (mass, stiffness) = (stacked(|part| &part.mass), stacked(|part| &part.stiffness));
        let dampers = Dampers {
            viscous: stacked(|part| &part.dampers.viscous),
            loss: stacked(|part| &part.dampers.loss),
            equivalent: stacked(|part| &part.dampers.equivalent),
        };
        let static_mass = (reduced.iter().any(|part| part.static_mass.is_some()))
            .then(|| stacked(|part| part.static_mass.as_ref().unwrap_or(&part.mass)));

        let terms = assembly.links.iter().map(|link| link.terms.iter().map(|term| (term.part, term.dof, term.weight)));
        let stretch = stack.sums(terms)?;
        let rates: Vec<f64> =
            assembly.links.iter().map(|link| link.rates.map_or(0.0, |rates| rates.stiffness)).collect();
        let own_stiffness = stiffness.diagonal();
        let energy = energy_scale(&own_stiffness, &mass.diagonal());
        let mut constraints = stack.constraints(&supports, &stretch)?;
        let is_stiff = |&link: &usize| {
            let around =
                stretch.column(link).map(|(j, weight)| own_stiffness[j].abs() / (weight * weight)).fold(0.0, f64::max);
            stretch.column(link).len() > 1 && around > 0.0 && rates[link] > STIFF * around
        };
        let stiff: Vec<usize> = (0..rates.len()).filter(is_stiff).collect();
        for (index, &link) in stiff.iter().enumerate() {
            constraints.push(stack.tie(link, &stretch, Some(supports.len() + index)));
        }
        let elimination = constraints::eliminate(&constraints, &energy, supports.len(), stiff.len());
        let (free, independent) = (elimination.free, elimination.independent);
        let among_supports = elimination.redundant.iter().enumerate().filter(|entry| *entry.1 < supports.len());
        let indeterminate =
            among_supports.flat_map(|(j, _)| elimination.relations.column(j).map(|entry| entry.0)).collect();

        let mut round_off_bound: Vec<f64> =
            reduced.iter().flat_map(|part| part.round_off_bound.iter().copied()).collect();
        let springs = SparseMatrix::from_diagonal(&rates).congruence(&stretch.transpose().mul_sparse(&free));
        let mut free_round_off = Basis::Sparse(free.clone()).weighted_squares(&round_off_bound);
        free_round_off
            .iter_mut()
            .zip(springs.diagonal())
            .for_each(|(round_off_bound, k)| *round_off_bound += 4.0 * f64::EPSILON * k);
        for (j, link, weight) in stretch.entries().filter(|entry| stiff.binary_search(&entry.1).is_err()) {
            round_off_bound[j] += 4.0 * f64::EPSILON * rates[link] * weight * weight;
        }
        let matrices = [stiffness.congruence(&free).plus(1.0, &springs), mass.congruence(&free)];
        let [free_stiffness, free_mass] = matrices.map(|matrix| Arc::new(matrix.symmetrised()));
        let factorise =
            |rigid_modes: Option<usize>, name_of: &(dyn Fn(usize) -> String + Sync), warnings: &mut Warnings| {
                let (stiffness, mass) = (free_stiffness.clone(), free_mass.clone());
                Pencil::new(
                    PencilInput { stiffness, mass, round_off_bound: &free_round_off, rigid_modes, name_of },
                    warnings,
                )
            };
        let mut doubts = Warnings::new();
        let pencil = factorise(options.rigid_modes, &|j| stack.name_of(independent[j]), &mut doubts)?;
        let empty = Matrix::zeros(independent.len(), 0);
        let modes = Modes { eigenvalues: Vec::new(), shapes: Basis::Dense(empty.clone()), next: None, massless: empty };
        let mut system = Self {
            assembly: assembly.clone(),
            reduced,
            starts,
            mass,
            stiffness,
            dampers,
            static_mass,
            round_off_bound,
            stretch,
            energy,
            free,
            independent,
            supports,
            moved: elimination.moved,
            relations: elimination.relations,
            indeterminate,
            pencil,
            modes,
            damping: options.damping.clone(),
        };
        if options.rigid_modes.is_none() {
            // A joint's stiffness was typed, and is no round-off however soft it is.
            let (resolved, mut lost) = system.softly_held()?;
            if !resolved.is_empty() {
                match factorise(
                    Some(system.rigid_modes() - resolved.len()),
                    &|j| system.name_of(j),
                    &mut Warnings::new(),
                ) {
                    Ok(pencil) => (system.pencil, doubts) = (pencil, Warnings::new()),
                    Err(_) => lost.extend(resolved),
                }
            }
            if let Some(root) = lost.into_iter().reduce(f64::max) {
                doubts.push(Code::RoundOff.warning(text![
                    format!(
                        "joints give a mode at about {:.3e} Hz, but that is lost in the round-off of the components' \
                         stiffness, and the mode is taken as rigid; if it matters, ",
                        hertz(root)
                    ),
                    Remedy::UseHurty,
                    ", or stiffen the joints"
                ]));
            }
        }
        warnings.extend(&doubts);
        system.modes = options.modes.solve(&system.pencil, || system.mass_target(), warnings)?;
        system.damping.ratios_of(&system.modes.eigenvalues, system.modes.eigenvalues.len())?;
        Ok(system)
    }

    fn stack(&self) -> Stack<'_> {
        Stack { assembly: &self.assembly, reduced: &self.reduced, starts: &self.starts }
    }

    /// The number of stacked coordinates.
    pub(crate) fn stacked(&self) -> usize {
        self.free.nrows()
    }

    /// A part's stacked coordinates.
    pub(crate) fn range(&self, part: PartId) -> Range<usize> {
        self.starts[part.0]..self.starts[part.0 + 1]
    }

    #[doc(hidden)]
    pub fn part_ids(&self) -> impl Iterator<Item = PartId> + use<> {
        self.assembly.ids().to_vec().into_iter()
    }

    /// Weights over parts' rows, as weights over the stacked coordinates.
    pub(crate) fn project(&self, weights: &[(PartId, SparseMatrix)], count: usize) -> SparseMatrix {
        self.stack().project(weights, count)
    }

    /// A part's rows for shapes given in stacked coordinates.
    pub(crate) fn expand(&self, part: PartId, shapes: &Matrix) -> Matrix {
        self.reduced[part.0].basis.mul(&shapes.rows_range(self.range(part)).into_owned())
    }

    /// The name of a free coordinate.
    pub(crate) fn name_of(&self, coordinate: usize) -> String {
        self.stack().name_of(self.independent[coordinate])
    }

    /// The stretch of each link under shapes in stacked coordinates, and the force in its spring.
    pub(crate) fn joint_springs(&self, shapes: &Matrix) -> (Matrix, Matrix) {
        let stretches = self.stretch.tr_mul(shapes);
        // A stretch that is round-off beside its two ends is none, however stiff the spring.
        let ends = self.stretch.map(|_, _, weight| weight.abs()).tr_mul(&shapes.abs());
        let stretches = stretches
            .zip_map(&ends, |stretch, ends| if stretch.abs() > 4.0 * f64::EPSILON * ends { stretch } else { 0.0 });
        let forces = stretches.map_with_location(|link, _, stretch| {
            stretch * self.assembly.links[link].rates.map_or(0.0, |rates| rates.stiffness)
        });
        (stretches, forces)
    }

    pub(crate) fn joint_stiffness(&self) -> SparseMatrix {
        joint_matrix(&self.assembly.links, &self.stretch, |rates| rates.stiffness)
    }

    pub(crate) fn joint_damping(&self) -> SparseMatrix {
        joint_matrix(&self.assembly.links, &self.stretch, |rates| rates.damping)
    }

    /// The rigid modes and then the kept elastic ones, in free coordinates.
    pub(crate) fn all_shapes(&self) -> Basis {
        self.modes.shapes.between(self.pencil.rigid(), &Matrix::zeros(self.free.ncols(), 0))
    }

    /// The number of independent coordinates after reduction and coupling.
    pub fn coordinates(&self) -> usize {
        self.free.ncols()
    }

    /// The number of rigid modes, mechanisms included.
    pub fn rigid_modes(&self) -> usize {
        self.pencil.rigid().ncols()
    }

    /// The undamped frequencies in hertz, ascending: the rigid modes as exactly 0, then those kept.
    pub fn frequencies_hz(&self) -> Vec<f64> {
        std::iter::repeat_n(0.0, self.rigid_modes()).chain(self.modes.eigenvalues.iter().map(|&k| hertz(k))).collect()
    }

    /// The part with this name.
    pub fn part_id(&self, name: &str) -> Option<PartId> {
        self.assembly.part_id(name)
    }

    /// The frequencies of the elastic modes that a part's reduction kept.
    ///
    /// # Errors
    /// If the part is of another assembly.
    pub fn try_part_frequencies_hz(&self, part: PartId) -> Result<Vec<f64>> {
        self.assembly.check_ids([part])?;
        Ok(self.reduced[part.0].eigenvalues.iter().map(|&k| hertz(k)).collect())
    }

    /// As [`Self::try_part_frequencies_hz`], with no frequencies in place of the error.
    pub fn part_frequencies_hz(&self, part: PartId) -> Vec<f64> {
        self.try_part_frequencies_hz(part).unwrap_or_default()
    }

    /// The mode shapes at unit modal mass, as channels x modes.
    ///
    /// # Errors
    /// If the selection is of another assembly.
    pub fn try_mode_shapes(&self, at: &Selection) -> Result<DMatrix<f64>> {
        self.assembly.check_ids(at.parts())?;
        Ok(self.all_shapes().observed_by(&self.free.transpose().mul_sparse(&self.project(&at.weights, at.len()))))
    }

    /// As [`Self::try_mode_shapes`], with NaN throughout in place of the error.
    pub fn mode_shapes(&self, at: &Selection) -> DMatrix<f64> {
        self.try_mode_shapes(at)
            .unwrap_or_else(|_| DMatrix::from_element(at.len(), self.frequencies_hz().len(), f64::NAN))
    }
}
