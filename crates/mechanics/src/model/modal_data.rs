//! A component known only by its modes: MacNeal's hybrid element, as he intended it.
//!
//! The modes `phi` have the DOFs b fixed and the points c free. Their reactions give
//! `psi = -k^-1 reactions'` (eq. 19). With `eta` the stretch of the modal springs,
//!
//! ```text
//! u_c = phi eta + S u_b + L y        L L' = Z - phi k^-1 phi'   (eq. 42)
//! K = diag(K_bar, k, I)              M = (eta + psi u_b)' m (eta + psi u_b) + u_b' M_r u_b
//! ```
//!
//! This is eq. 48 with the residual flexibility factored rather than inverted, so it may be
//! singular, or absent. The coordinates `y` have no mass.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use nalgebra::{DMatrix, Matrix3, Matrix6, Vector3};

use super::component::ModalSprings;
use super::rigid_frame::RigidFrame;
use super::{Component, Dof, Node, NodeId};
use crate::linalg::{Matrix, SparseMatrix, dense};
use crate::{Code, Result, Warning, Warnings};

/// Measured or imported modes, and what else is known of the component.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ModalData {
    /// The undamped frequencies. A rigid mode has 0, or is left for `rigid_mass` to make.
    pub frequency_hz: Vec<f64>,
    /// The modal masses, for the shapes and reactions as they are scaled.
    pub modal_mass: Vec<f64>,
    /// Each mode's fraction of critical damping, across its spring; or empty.
    pub damping_ratio: Vec<f64>,
    /// The DOFs that were free in the modes, and are connected, loaded or observed.
    pub points: Vec<Dof>,
    /// Points x modes.
    pub shapes: DMatrix<f64>,
    /// The DOFs that were fixed in the modes.
    pub fixed: Vec<Dof>,
    /// Fixed DOFs x modes: what the supports exert on the component.
    pub reactions: DMatrix<f64>,
    /// Where the nodes are.
    pub nodes: BTreeMap<NodeId, Node>,
    /// Static flexibility, and its DOFs. Fixed DOFs among them are redundant supports that were
    /// released to measure it (MacNeal's eq. 25); with none it is that with all held (eq. 28).
    /// If rigid modes remain, it is the flexibility with inertia relief.
    pub flexibility: Option<(Vec<Dof>, DMatrix<f64>)>,
    /// The 6 x 6 rigid-body mass about the origin; see [`ModalData::rigid_body`].
    pub rigid_mass: Option<Matrix6<f64>>,
    /// Points x fixed DOFs: the static shapes `S`, where geometry alone cannot give them.
    pub static_shapes: Option<DMatrix<f64>>,
    /// The statically condensed stiffness `K_bar` on the fixed DOFs.
    pub support_stiffness: Option<DMatrix<f64>>,
    /// The statically condensed mass on the fixed DOFs.
    pub support_mass: Option<DMatrix<f64>>,
}

/// What statics add to the modes: `S`, `K_bar`, and `Z` over some of the points.
struct Statics {
    shapes: Matrix,
    stiffness: Matrix,
    covered: Vec<usize>,
    flexibility: Matrix,
}

fn check_shape(
    name: &str,
    matrix: &Matrix,
    (rows, of_rows): (usize, &str),
    (columns, of_columns): (usize, &str),
) -> Result<()> {
    if matrix.shape() != (rows, columns) && !(matrix.is_empty() && rows * columns == 0) {
        let (found_rows, found_columns) = matrix.shape();
        return Err(Code::ModalData.input(format!(
            "{name} must cover {rows} {of_rows} and {columns} {of_columns}, but covers {found_rows} and {found_columns}"
        )));
    }
    if matrix.iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(Code::ModalData.input(format!("{name} is not finite")))
    }
}

/// `F` with `F F' = matrix` but for its negative part, and the most negative eigenvalue, both
/// measured against the diagonal `scale`.
fn factor(matrix: &Matrix, scale: &[f64]) -> Result<(Matrix, f64)> {
    let root = |i: usize| if scale[i] > 0.0 { scale[i].sqrt() } else { 1.0 };
    let (values, vectors) =
        dense::symmetric_eigen(&matrix.map_with_location(|i, j, value| value / (root(i) * root(j))))?;
    // The matrix is a difference. Its round-off, if kept, would ring as a spurious mode.
    let first = values.partition_point(|&value| value <= 1e-9);
    let factor = vectors.columns_range(first..).map_with_location(|i, j, x| x * root(i) * values[first + j].sqrt());
    Ok((factor, values.first().map_or(0.0, |least| least.min(0.0))))
}

impl ModalData {
    /// Modes with these frequencies and unit modal mass; nothing else yet.
    pub fn new(frequency_hz: Vec<f64>) -> Self {
        Self { modal_mass: vec![1.0; frequency_hz.len()], frequency_hz, ..Self::default() }
    }

    /// The 6 x 6 mass, about the origin, of a body with this inertia tensor about its `centre`.
    pub fn rigid_body(mass: f64, centre: [f64; 3], inertia: Matrix3<f64>) -> Matrix6<f64> {
        let mut own = Matrix6::from_diagonal_element(mass);
        own.fixed_view_mut::<3, 3>(3, 3).copy_from(&inertia);
        let motion = Node::at(centre).rigid_motion(&Vector3::zeros());
        motion.transpose() * own * motion
    }

    fn check(&self) -> Result<()> {
        let (modes, points, fixed) =
            ((self.frequency_hz.len(), "modes"), (self.points.len(), "points"), (self.fixed.len(), "fixed DOFs"));
        for (name, values) in
            [("frequency", &self.frequency_hz), ("modal mass", &self.modal_mass), ("damping", &self.damping_ratio)]
        {
            if values.len() != modes.0 && !(values.is_empty() && name == "damping") {
                return Err(Code::ModalData.input(format!(
                    "there are {} modes, but {} values of {name}",
                    modes.0,
                    values.len()
                )));
            }
            if let Some(at) =
                values.iter().position(|&v| !(0.0..f64::INFINITY).contains(&v) || (v == 0.0 && name == "modal mass"))
            {
                return Err(Code::ModalData.input(format!("mode {} has the {name} {}", at + 1, values[at])));
            }
        }
        check_shape("`shapes`", &self.shapes, points, modes)?;
        check_shape("`reactions`", &self.reactions, fixed, modes)?;
        self.static_shapes.iter().try_for_each(|shapes| check_shape("`static_shapes`", shapes, points, fixed))?;
        let flexibility = self.flexibility.iter().map(|(dofs, matrix)| ("`flexibility`", matrix, (dofs.len(), "DOFs")));
        let on_fixed = [("`support_stiffness`", &self.support_stiffness), ("`support_mass`", &self.support_mass)];
        for (name, matrix, size) in
            flexibility.chain(on_fixed.into_iter().filter_map(|(name, given)| Some((name, given.as_ref()?, fixed))))
        {
            check_shape(name, matrix, size, size)?;
            // Measured matrices are only roughly symmetric.
            let is_skew = |i: usize, j: usize| {
                (matrix[(i, j)] - matrix[(j, i)]).powi(2) > 0.01 * (matrix[(i, i)] * matrix[(j, j)]).abs()
            };
            if let Some((i, j)) = (0..size.0).flat_map(|i| (0..i).map(move |j| (i, j))).find(|&(i, j)| is_skew(i, j)) {
                return Err(Code::ModalData.input(format!(
                    "{name} is not symmetric in row {}, column {}",
                    i + 1,
                    j + 1
                )));
            }
        }
        let mut all = [&self.points[..], &self.fixed].concat();
        all.sort_unstable();
        match all.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                Err(Code::ModalData
                    .input(format!("DOF {} is listed twice among the points and the fixed DOFs", pair[0])))
            }
            None if all.is_empty() => Err(Code::ModalData.input("modal data need `points` or `fixed` DOFs")),
            None => Ok(()),
        }
    }

    /// The component: its matrix rows are the fixed DOFs and then scalars, and its points follow those.
    ///
    /// # Errors
    /// If sizes disagree, geometry that is needed is missing, or the data contradict each other.
    pub fn build(&self, warnings: &mut Warnings) -> Result<Component> {
        self.check()?;
        let count = self.frequency_hz.len();
        let (zero, elastic): (Vec<usize>, Vec<usize>) = (0..count).partition(|&j| self.frequency_hz[j] == 0.0);
        let at_unit_mass = |matrix: &Matrix, rows: usize, modes: &[usize]| {
            Matrix::from_fn(rows, modes.len(), |i, j| matrix[(i, modes[j])] / self.modal_mass[modes[j]].sqrt())
        };
        let k: Vec<f64> = elastic.iter().map(|&j| (TAU * self.frequency_hz[j]).powi(2)).collect();
        let phi = at_unit_mass(&self.shapes, self.points.len(), &elastic);
        let psi = at_unit_mass(&self.reactions, self.fixed.len(), &elastic)
            .transpose()
            .map_with_location(|j, _, force| -force / k[j]);
        let frame = RigidFrame::new(self, at_unit_mass(&self.shapes, self.points.len(), &zero))?;

        self.check_signs(&frame, &phi, &psi, warnings);

        let mut caveats = Vec::new();
        let statics = self.statics(&frame, &phi, &psi, &mut caveats)?;
        let kept = phi.select_rows(&statics.covered).map_with_location(|_, j, x| x / k[j].sqrt());
        let (root, least) =
            factor(&(&statics.flexibility - &kept * kept.transpose()), statics.flexibility.diagonal().as_slice())?;
        if least < -1e-4 {
            warnings.push(Code::ModalData.warning(format!(
                "the modes are more flexible than the static flexibility, by up to {:.2} %; that part of it is ignored. \
                 Check the modal masses and the units",
                -100.0 * least
            )));
        }
        let residual = dense::scatter_rows(&root, &statics.covered, self.points.len());
        let residual_mass = self.residual_mass(&frame, &psi, &mut caveats)?;

        // The rows: u_b, the rigid modes, eta, y.
        let (fixed, rigid) = (self.fixed.len(), frame.free_shapes.ncols());
        let (first, order) = (fixed + rigid, fixed + rigid + k.len() + residual.ncols());
        let mut stretch = Matrix::zeros(k.len(), order);
        stretch.columns_mut(first, k.len()).fill_with_identity();
        let motion = &stretch + psi.resize_horizontally(order, 0.0);
        let mut mass = motion.tr_mul(&motion) + residual_mass.resize(order, order, 0.0);
        mass.view_mut((fixed, fixed), (rigid, rigid)).fill_with_identity();
        let springs = [vec![0.0; rigid], k.clone(), vec![1.0; residual.ncols()]].concat();
        let stiffness = SparseMatrix::block_diagonal([
            &SparseMatrix::from_dense(&statics.stiffness),
            &SparseMatrix::from_diagonal(&springs),
        ]);
        let mut rates = vec![0.0; order];
        for (j, &mode) in elastic.iter().enumerate() {
            rates[first + j] = 2.0 * self.damping_ratio.get(mode).unwrap_or(&0.0) * k[j].sqrt();
        }
        super::Damping::modal(super::Ratios::PerMode(self.damping_ratio.clone())).check(warnings)?;

        let taken = self.points.iter().chain(&self.fixed).map(|dof| dof.node.0).fold(0, i64::min);
        let dofs = self.fixed.iter().copied().chain((1..).map(|n| Dof::scalar(taken - n))).take(order).collect();
        let component = Component::with_dofs(SparseMatrix::from_dense(&dense::symmetrised(mass)), stiffness, dofs)?;
        let mut component = component.with_damping(SparseMatrix::from_diagonal(&rates))?.with_nodes(self.nodes.clone());
        let points = dense::side_by_side(self.points.len(), [&statics.shapes, &frame.free_shapes, &phi, &residual]);
        for (&dof, row) in self.points.iter().zip(points.row_iter()) {
            component.derived.insert(dof, row.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect());
        }
        component.extras.rigid_motion = Some(frame.coordinates.resize_vertically(order, 0.0));
        component.extras.mass_is_partial = self.rigid_mass.is_none() && self.support_mass.is_none() && rigid == 0;
        component.extras.modal_springs = Some(ModalSprings { eigenvalues: k, stretch, motion, caveats });
        Ok(component)
    }

    /// Over all modes `phi psi` sums to the points' rigid motion, so a sum that opposes it suggests
    /// reactions of the wrong sign. Nothing else shows that: the effective mass is the same.
    fn check_signs(&self, frame: &RigidFrame, phi: &Matrix, psi: &Matrix, warnings: &mut Warnings) {
        if self.fixed.is_empty() {
            return;
        }
        let along: Vec<usize> = (0..self.points.len()).filter(|&i| self.points[i].direction.axis() < Some(3)).collect();
        let translations = frame.coordinates.view((0, 0), (self.fixed.len(), 3));
        let rigid = (&frame.carried_points * &frame.determinate * translations).select_rows(&along);
        let modal = (phi * psi * translations).select_rows(&along);
        if rigid.dot(&modal) < -0.25 * rigid.norm_squared() {
            warnings.push(Code::ModalData.warning(
                "the reactions seem to have the wrong sign for the shapes: they are what the supports exert on \
                 the component, so they oppose its motion",
            ));
        }
    }

    /// Eq. 27, and where that does not reach, the modes' own static shapes made right for rigid motion.
    fn statics(&self, frame: &RigidFrame, phi: &Matrix, psi: &Matrix, caveats: &mut Vec<Warning>) -> Result<Statics> {
        let modal = phi * psi;
        let mut shapes = &modal + (&frame.carried_points - &modal * &frame.carried_fixed) * &frame.determinate;
        let mut stiffness = Matrix::zeros(self.fixed.len(), self.fixed.len());
        let (dofs, z) = self
            .flexibility
            .clone()
            .map_or((Vec::new(), Matrix::zeros(0, 0)), |(dofs, z)| (dofs, dense::symmetrised(z)));
        let among = |list: &[Dof]| -> (Vec<usize>, Vec<usize>) {
            dofs.iter()
                .enumerate()
                .filter_map(|(at, dof)| Some((at, list.iter().position(|known| known == dof)?)))
                .unzip()
        };
        let ((c, covered), (s, released)) = (among(&self.points), among(&self.fixed));
        if let Some(stranger) = dofs.iter().find(|dof| !self.points.contains(dof) && !self.fixed.contains(dof)) {
            return Err(Code::ModalData
                .input(format!("the flexibility names DOF {stranger}, which is neither a point nor fixed")));
        }
        let block = |rows: &[usize], columns: &[usize]| z.select_rows(rows).select_columns(columns);
        let mut flexibility = block(&c, &c);
        if !s.is_empty() {
            let singular =
                || Code::ModalData.input("the flexibility of the redundant supports is not positive definite");
            let k_ss = block(&s, &s).cholesky().ok_or_else(singular)?.inverse();
            // How far the redundant supports are from where the determinate ones would carry them.
            let misfit = (Matrix::identity(self.fixed.len(), self.fixed.len())
                - &frame.carried_fixed * &frame.determinate)
                .select_rows(&released);
            let pull = block(&c, &s) * &k_ss;
            flexibility -= &pull * block(&s, &c);
            stiffness = misfit.tr_mul(&k_ss) * &misfit;
            let exact = frame.carried_points.select_rows(&covered) * &frame.determinate + pull * misfit;
            covered.iter().zip(exact.row_iter()).for_each(|(&point, row)| shapes.set_row(point, &row));
        }
        if self.fixed.len() > frame.determinate.nrows() + s.len() && self.support_stiffness.is_none() {
            caveats.push(Code::ModalData.warning(
                "its fixed DOFs are redundant, and the stiffness between them is not given, so it is right only while they move \
                 as one rigid body; give a `flexibility` that includes the redundant ones, or `support_stiffness`"
            ));
        }
        let stiffness = dense::symmetrised(self.support_stiffness.clone().unwrap_or(stiffness));
        Ok(Statics { shapes: self.static_shapes.clone().unwrap_or(shapes), stiffness, covered, flexibility })
    }

    /// `M_r`. Eq. 31 would make it negative on redundant supports, so with only the rigid mass
    /// known, all that the modes leave over goes on the determinate ones.
    fn residual_mass(&self, frame: &RigidFrame, psi: &Matrix, caveats: &mut Vec<Warning>) -> Result<Matrix> {
        let order = self.fixed.len();
        let (whole, coupling, spread) = match (&self.support_mass, &frame.carried_mass) {
            (Some(mass), _) => (dense::symmetrised(mass.clone()), psi.clone(), Matrix::identity(order, order)),
            (None, Some(mass)) => {
                if order > mass.nrows() {
                    caveats.push(Code::ModalData.warning(
                        "with redundant fixed DOFs and only the rigid mass known, it converges slowly; \
                         `support_mass` mends that",
                    ));
                }
                (mass.clone(), psi * &frame.carried_fixed, frame.determinate.clone())
            }
            (None, None) => {
                caveats.push(
                    Code::ModalData.warning("its mass is not given, so it has only the effective mass of its modes"),
                );
                return Ok(Matrix::zeros(order, order));
            }
        };
        let effective = coupling.tr_mul(&coupling);
        let (root, least) = factor(&(&whole - &effective), whole.diagonal().sup(&effective.diagonal()).as_slice())?;
        if least < -1e-3 {
            return Err(Code::ModalData
                .input(format!("the modes' effective mass exceeds the rigid mass, by {:.2} %", -100.0 * least))
                .help(
                    "check the mass properties, the modal masses, and the signs of the reactions' forces and moments",
                ));
        }
        let root = spread.tr_mul(&root);
        Ok(&root * root.transpose())
    }
}
