//! A component with some of its DOFs held: its modes, and its static shapes.

use std::sync::{Arc, LazyLock, OnceLock};

use super::massless::Massless;
use super::{MassTarget, ModeChoice, union};
use crate::linalg::{MASSLESS, Matrix, Modes, NullSpace, Pencil, PencilInput, SparseMatrix, dense};
use crate::model::Component;
use crate::{Code, Error, Result, Warnings};

/// The rows of a component that are not held, factorised.
pub(super) struct Interior {
    pub(super) rows: Vec<usize>,
    pub(super) stiffness: Arc<SparseMatrix>,
    pub(super) mass: Arc<SparseMatrix>,
    pub(super) pencil: LazyLock<Pencil, Box<dyn FnOnce() -> Pencil + Send>>,
    pub(super) rigid_modes: usize,
    massless: OnceLock<Result<Option<Massless>>>,
    /// The number of rows that the whole component has.
    order: usize,
}

fn part(whole: &Arc<SparseMatrix>, rows: &[usize]) -> Arc<SparseMatrix> {
    if rows.len() == whole.nrows() { whole.clone() } else { Arc::new(whole.select(rows, rows)) }
}

fn factorise(
    component: &Component,
    rows: &[usize],
    stiffness: Arc<SparseMatrix>,
    mass: Arc<SparseMatrix>,
    warnings: &mut Warnings,
) -> Result<Pencil> {
    let round_off_bound = component.stiffness_round_off();
    let round_off_bound = &rows.iter().map(|&row| round_off_bound[row]).collect::<Vec<_>>();
    let name_of = &|i: usize| component.dofs[rows[i]].to_string();
    Pencil::new(PencilInput { stiffness, mass, round_off_bound, rigid_modes: None, name_of }, warnings)
}

impl Interior {
    /// `held` is ascending.
    pub(super) fn new(component: &Component, held: &[usize], warnings: &mut Warnings) -> Result<Self> {
        let rows = (0..component.dofs.len()).filter(|row| held.binary_search(row).is_err()).collect();
        let interior = Self::of_rows(component, rows, warnings)?;
        let damped = |row: &usize| component.damping.get(*row, *row) > 0.0;
        let dangling = interior.null_rows().find(damped);
        match dangling {
            Some(row) => Err(Code::MasslessDofs
                .input(format!("DOF {} has a damper, but no mass or stiffness", component.dofs[row]))
                .help("give it a mass or a spring, or merge dampers in series into one")),
            None => Ok(interior),
        }
    }

    /// A row for each motion that meets neither stiffness nor mass while `held` is, such as a bare hinge's.
    /// Connections may hold those, so the modes that leave the connections free must hold these rows instead.
    fn idle_rows(component: &Component, held: &[usize]) -> Result<Vec<usize>> {
        let rows = Vec::from_iter((0..component.dofs.len()).filter(|row| held.binary_search(row).is_err()));
        let (stiffness, mass) = (part(&component.stiffness, &rows), part(&component.mass, &rows));
        let trace = |matrix: &SparseMatrix| matrix.diagonal().iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let both = stiffness.plus(trace(&stiffness) / trace(&mass), &mass);
        Ok(NullSpace::of(&both, MASSLESS)?.dependent.into_iter().map(|i| rows[i]).collect())
    }

    /// What `build` makes of the component with `held` held, or failing that with its idle rows held too.
    pub(super) fn released<T>(
        component: &Component,
        held: &[usize],
        mut build: impl FnMut(&[usize]) -> Result<T>,
    ) -> Result<T> {
        build(held).or_else(|error| match Self::idle_rows(component, held) {
            Ok(idle) if !idle.is_empty() => build(&union(held, &idle)).map_err(|_| error),
            _ => Err(error),
        })
    }

    fn of_rows(component: &Component, rows: Vec<usize>, warnings: &mut Warnings) -> Result<Self> {
        let (stiffness, mass) = rayon::join(|| part(&component.stiffness, &rows), || part(&component.mass, &rows));
        let pencil = factorise(component, &rows, stiffness.clone(), mass.clone(), warnings)?;
        let (order, rigid_modes) = (component.dofs.len(), pencil.rigid().ncols());
        Ok(Self {
            rows,
            stiffness,
            mass,
            pencil: LazyLock::new(Box::new(|| pencil)),
            rigid_modes,
            massless: OnceLock::new(),
            order,
        })
    }

    /// An interior that an earlier run factorised, and that is factorised again when first used.
    pub(super) fn deferred(component: &Arc<Component>, rows: Vec<usize>, rigid_modes: usize) -> Self {
        let (stiffness, mass) = rayon::join(|| part(&component.stiffness, &rows), || part(&component.mass, &rows));
        let (whole, own, own_stiffness, own_mass) = (component.clone(), rows.clone(), stiffness.clone(), mass.clone());
        let pencil = move || {
            factorise(&whole, &own, own_stiffness, own_mass, &mut Warnings::new())
                .expect("this build has factorised these matrices")
        };
        Self {
            rows,
            stiffness,
            mass,
            pencil: LazyLock::new(Box::new(pencil)),
            rigid_modes,
            massless: OnceLock::new(),
            order: component.dofs.len(),
        }
    }

    /// Its directions without mass, if it has any. They are found when first asked for.
    pub(super) fn massless(&self, component: &Component) -> Result<Option<&Massless>> {
        self.massless.get_or_init(|| Massless::of(component, self)).as_ref().map(Option::as_ref).map_err(Error::clone)
    }

    /// Rows of the component that have neither mass nor stiffness.
    pub(super) fn null_rows(&self) -> impl Iterator<Item = usize> {
        self.pencil.null_dofs().iter().map(|&i| self.rows[i])
    }

    pub(super) fn modes(&self, component: &Component, choice: ModeChoice, warnings: &mut Warnings) -> Result<Modes> {
        let target = || {
            let motion = component.own_rigid_motion();
            let along = motion.shapes.columns(0, 3).into_owned();
            let (inertia, inner) = (component.mass.tr_mul(&along), along.select_rows(&self.rows));
            let (total, movable) = (along.tr_mul(&inertia), inner.tr_mul(&self.mass.tr_mul(&inner)));
            (motion.known >= 3).then(|| MassTarget {
                inertia: inertia.select_rows(&self.rows),
                total: std::array::from_fn(|axis| total[(axis, axis)]),
                movable: std::array::from_fn(|axis| movable[(axis, axis)]),
            })
        };
        choice.solve(&self.pencil, target, warnings)
    }

    /// Interior vectors as rows of the whole component.
    pub(super) fn whole(&self, vectors: &Matrix) -> Matrix {
        dense::scatter_rows(vectors, &self.rows, self.order)
    }

    /// The interior's static shapes `-K_ii^-1 K_ib`, each under a unit motion of one of the `moved` rows.
    pub(super) fn statics(&self, component: &Component, moved: &[usize]) -> Matrix {
        self.pencil.flexibility_of_sparse(&component.stiffness.select(&self.rows, moved).map(|_, _, k| -k))
    }

    /// The constraint modes of the `moved` rows, from their [`Self::statics`], then `after`, over the whole component.
    pub(super) fn constraint_modes(&self, statics: Matrix, moved: &[usize], after: &Matrix) -> Matrix {
        let (inner, count) = (self.rows.len(), moved.len() + after.ncols());
        // The solution grows in place, from its end, so that the largest matrix is never held twice.
        let mut values: Vec<f64> = statics.data.into();
        values.reserve_exact(self.order * count - values.len());
        values.extend_from_slice(after.as_slice());
        values.resize(self.order * count, 0.0);
        let mut column = vec![0.0; inner];
        for j in (0..count).rev() {
            column.copy_from_slice(&values[j * inner..][..inner]);
            let whole = &mut values[j * self.order..][..self.order];
            whole.fill(0.0);
            self.rows.iter().zip(&column).for_each(|(&row, &value)| whole[row] = value);
            if let Some(&row) = moved.get(j) {
                whole[row] = 1.0;
            }
        }
        Matrix::from_vec(self.order, count, values)
    }
}
