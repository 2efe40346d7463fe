//! One part of a structure: `M a + B v + K u = f` over named DOFs.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::symmetry::symmetric;
use super::{Dof, Node, NodeId, RoundOff};
use crate::linalg::{Matrix, SparseMatrix};
use crate::{Code, Error, Result, Warning};

/// A weighted sum of matrix rows: (row, weight).
pub(crate) type Combination = Vec<(usize, f64)>;

/// One part of a structure: its sparse matrices, the names of their rows, and its geometry.
#[derive(Clone, Debug)]
pub struct Component {
    #[doc(hidden)]
    pub mass: Arc<SparseMatrix>,
    #[doc(hidden)]
    pub stiffness: Arc<SparseMatrix>,
    #[doc(hidden)]
    pub damping: Arc<SparseMatrix>,
    /// The name of each matrix row.
    #[doc(hidden)]
    pub dofs: Vec<Dof>,
    /// The inverse of `dofs`.
    #[doc(hidden)]
    pub rows: BTreeMap<Dof, usize>,
    /// DOFs that follow the matrix rows: the far ends of rigid links, a superelement's inner grids.
    #[doc(hidden)]
    pub derived: BTreeMap<Dof, Combination>,
    /// The nodes whose place is known.
    #[doc(hidden)]
    pub nodes: BTreeMap<NodeId, Node>,
    /// Whether the matrices are reduced already. Then the spatial rows are its boundary, the
    /// scalar rows its modes, and the derived DOFs are for recovery, never joined by id.
    #[doc(hidden)]
    pub superelement: bool,
    /// Recovery matrices that came with the component, by name, as matrix rows x channels.
    #[doc(hidden)]
    pub recoveries: BTreeMap<String, Recovery>,
    /// How far its matrices can be trusted.
    #[doc(hidden)]
    pub round_off: RoundOff,
    /// What a component that is reduced already may carry besides its three matrices.
    #[doc(hidden)]
    pub extras: Extras,
}

/// Further matrices over the rows of a component that is reduced already.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// Hysteretic damping `H`, as in `(K + i H) u`.
    pub loss: Option<SparseMatrix>,
    /// The viscous damping that stands for `H` in a transient.
    pub equivalent_damping: Option<SparseMatrix>,
    /// The mass that steady acceleration acts on, where `mass` leaves residual shapes massless.
    pub static_mass: Option<SparseMatrix>,
    /// The part of the mass whose inertia forces act on the boundary DOFs themselves. It is only passed on.
    pub boundary_mass: Option<SparseMatrix>,
    /// Each row under unit rigid motions about the origin, where the rows are not nodal DOFs.
    /// It has as many columns as are known.
    pub rigid_motion: Option<Matrix>,
    /// Whether the mass is just that of some modes, so that the total is not known.
    pub(crate) mass_is_partial: bool,
    /// The modes that it was built from.
    pub modal_springs: Option<ModalSprings>,
    /// DOFs that were supports when it was reduced, and are so still.
    pub supports: Vec<Dof>,
    /// Nodes of its interface whose DOFs are derived, not rows.
    pub interface: Vec<NodeId>,
    /// How it was converted, if it stated its own units.
    pub conversion: Option<super::conversion::Conversion>,
}

/// The elastic modes of a component that was built from its modes.
#[derive(Clone, Debug)]
pub struct ModalSprings {
    pub(crate) eigenvalues: Vec<f64>,
    /// Modes x rows: the stretch of each spring, and the motion of each mass.
    pub(crate) stretch: Matrix,
    pub(crate) motion: Matrix,
    /// What to warn of if its fixed DOFs are allowed to move.
    pub(crate) caveats: Vec<Warning>,
}

/// A recovery matrix delivered with a component.
#[derive(Clone, Debug)]
pub struct Recovery {
    /// Matrix rows x channels.
    pub weights: SparseMatrix,
    pub labels: Vec<String>,
}

impl Component {
    /// A component from its symmetric mass and stiffness, with scalar DOFs `1..=n`.
    ///
    /// # Errors
    /// If the matrices differ in size, are not symmetric, or have a negative diagonal.
    pub fn new(mass: SparseMatrix, stiffness: SparseMatrix) -> Result<Self> {
        let dofs = (1..=stiffness.nrows() as i64).map(Dof::scalar).collect();
        Self::with_dofs(mass, stiffness, dofs)
    }

    /// A component from its symmetric mass and stiffness, and the name of each row.
    ///
    /// # Errors
    /// As [`Self::new`], or if the names are too few, too many or repeated.
    pub fn with_dofs(mass: SparseMatrix, stiffness: SparseMatrix, dofs: Vec<Dof>) -> Result<Self> {
        let shape = |matrix: &SparseMatrix| format!("{} x {}", matrix.nrows(), matrix.ncols());
        if shape(&mass) != shape(&stiffness) {
            return Err(Error::input(format!("mass is {}, but stiffness is {}", shape(&mass), shape(&stiffness))));
        }
        if dofs.is_empty() {
            return Err(Error::input("the component has no DOFs"));
        }
        let mut rows = BTreeMap::new();
        for (row, &dof) in dofs.iter().enumerate() {
            if let Some(first) = rows.insert(dof, row) {
                return Err(Error::input(format!("DOF {dof} names both row {} and row {}", first + 1, row + 1)));
            }
        }
        let mut round_off = RoundOff::of(&mass, &stiffness);
        let (mass, stiffness) = rayon::join(
            || symmetric("mass", mass, round_off.mass, &dofs),
            || symmetric("stiffness", stiffness, round_off.stiffness, &dofs),
        );
        let (mass, stiffness) = (mass?, stiffness?);
        round_off.doubts.extend(mass.doubt.into_iter().chain(stiffness.doubt));
        Ok(Self {
            mass: Arc::new(mass.matrix),
            stiffness: Arc::new(stiffness.matrix),
            damping: Arc::new(SparseMatrix::zeros(dofs.len(), dofs.len())),
            dofs,
            rows,
            derived: BTreeMap::new(),
            nodes: BTreeMap::new(),
            superelement: false,
            recoveries: BTreeMap::new(),
            round_off,
            extras: Extras::default(),
        })
    }

    /// Adds a viscous damping matrix.
    ///
    /// # Errors
    /// If it has the wrong size, is not symmetric, or has a negative diagonal.
    pub fn with_damping(mut self, damping: SparseMatrix) -> Result<Self> {
        self.round_off.damping = self.round_off.damping.max(damping.structural_rounding());
        let damping = symmetric("damping", damping, self.round_off.damping, &self.dofs)?;
        self.round_off.doubts.extend(damping.doubt);
        self.damping = Arc::new(self.damping.plus(1.0, &damping.matrix));
        Ok(self)
    }

    /// Says where nodes are, and which way their DOFs point.
    #[must_use]
    pub fn with_nodes(mut self, nodes: impl IntoIterator<Item = (NodeId, Node)>) -> Self {
        self.nodes.extend(nodes);
        self
    }

    /// The name of each matrix row.
    pub fn dofs(&self) -> &[Dof] {
        &self.dofs
    }

    /// The mass matrix.
    pub fn mass(&self) -> &SparseMatrix {
        &self.mass
    }

    /// The stiffness matrix.
    pub fn stiffness(&self) -> &SparseMatrix {
        &self.stiffness
    }

    /// The viscous damping matrix.
    pub fn damping(&self) -> &SparseMatrix {
        &self.damping
    }

    /// The DOFs that a node has, in order; none if there is no such node.
    pub fn dofs_of(&self, node: NodeId) -> Vec<Dof> {
        let range = Dof::all(node.0)[0]..=Dof::scalar(node.0);
        let mut dofs: Vec<Dof> = self.rows.range(range.clone()).map(|(&dof, _)| dof).collect();
        dofs.extend(self.derived.range(range).map(|(&dof, _)| dof));
        dofs.sort_unstable();
        dofs.dedup();
        dofs
    }

    #[doc(hidden)]
    pub fn row_of(&self, dof: Dof) -> Option<usize> {
        self.rows.get(&dof).copied()
    }

    /// A DOF as a sum of matrix rows.
    #[doc(hidden)]
    pub fn combination(&self, dof: Dof) -> Result<Combination> {
        let found = self.row_of(dof).map(|row| vec![(row, 1.0)]).or_else(|| self.derived.get(&dof).cloned());
        found.ok_or_else(|| self.missing(dof))
    }

    /// The error for a DOF that the component lacks.
    #[doc(hidden)]
    pub fn missing(&self, dof: Dof) -> Error {
        let has: Vec<String> = self.dofs_of(dof.node).iter().map(Dof::to_string).collect();
        if !has.is_empty() {
            let help = format!("node {} has {}", dof.node, has.join(", "));
            return Code::UnknownName.input(format!("there is no DOF {dof}")).help(help);
        }
        let known = self.rows.keys().chain(self.derived.keys()).map(|known| known.node);
        let nearest = known.min_by_key(|node| node.0.abs_diff(dof.node.0)).unwrap_or(dof.node);
        let error = Code::UnknownName.input(format!("there is no node {}", dof.node));
        if self.nodes.contains_key(&dof.node) {
            error.help("it has coordinates but no row in the matrices: the FE program may have clamped it")
        } else {
            error.help(format!("did you mean node {nearest}?"))
        }
    }

    /// The mass that steady acceleration acts on.
    pub(crate) fn static_mass(&self) -> &SparseMatrix {
        self.extras.static_mass.as_ref().unwrap_or(&self.mass)
    }

    /// The DOFs as columns over the matrix rows.
    #[doc(hidden)]
    pub fn selection(&self, dofs: &[Dof]) -> Result<SparseMatrix> {
        let columns: Vec<Combination> = dofs.iter().map(|&dof| self.combination(dof)).collect::<Result<_>>()?;
        Ok(SparseMatrix::from_columns(self.dofs.len(), columns))
    }
}
