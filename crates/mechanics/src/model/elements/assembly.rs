//! From the elements' forms to a component's matrices.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Matrix6, Vector3, Vector6};

use super::Elements;
use super::form::{Form, Group, Point, ROUND_OFF, span};
use crate::linalg::{SparseMatrix, Triplet};
use crate::model::component::Combination;
use crate::model::contrast::lost_terms;
use crate::model::{Component, Direction, Dof, Node, NodeId, RoundOff};
use crate::{Code, Result};

impl Elements {
    /// Assembles the component.
    ///
    /// Its rows are the kept directions of every node, in ascending order, whether or not an element acts on them.
    /// A node that follows another through a rigid link or a weld has no rows, but can be loaded and observed.
    ///
    /// # Errors
    /// If there are no nodes, no spatial directions are kept, or a matrix entry overflows.
    pub fn build(&self) -> Result<Component> {
        let directions = self.kept_directions()?;
        if self.nodes.is_empty() {
            return Err(Code::InvalidElement.input("there are no nodes"));
        }
        let (mut nodes, mut links) = (self.nodes.clone(), self.links.clone());
        self.meshes.weld(&mut nodes, &mut links);
        let roots: BTreeMap<NodeId, NodeId> = nodes.keys().map(|&id| (id, links.root(id))).collect();
        let independent: Vec<NodeId> = roots.iter().filter(|(id, root)| id == root).map(|(&id, _)| id).collect();
        let layout = Layout::new(&nodes, &roots, &independent, &directions);

        let dofs_of = |node: NodeId| directions.iter().map(move |&direction| Dof { node, direction });
        let dofs = independent.iter().flat_map(|&node| dofs_of(node)).collect();
        let (mass, (stiffness, lost)) = rayon::join(
            || layout.assemble(&self.mass),
            || {
                let terms = layout.terms(&self.stiffness);
                let stiffness = layout.summed(&terms);
                let lost = lost_terms(&terms, &stiffness.diagonal());
                (stiffness, lost)
            },
        );
        let mut component =
            Component::with_dofs(mass, stiffness, dofs)?.with_damping(layout.assemble(&self.damping))?;

        // An unnamed node that was welded to another needs no name of its own.
        nodes.retain(|&id, _| id.0 >= 0 || roots[&id] == id || self.links.involves(id));
        for (&id, node) in nodes.iter().filter(|&(id, _)| roots[id] != *id) {
            component.derived.extend(dofs_of(id).zip(layout.follow(id, node)));
        }
        component.nodes = nodes;
        component.round_off = RoundOff::built_in(lost);
        Ok(component)
    }

    fn kept_directions(&self) -> Result<Vec<Direction>> {
        let mut directions = self.directions.clone().unwrap_or_else(|| Direction::SPATIAL.to_vec());
        if directions.is_empty() || directions.contains(&Direction::Scalar) {
            return Err(Code::InvalidElement.input("`directions` must list one or more of x, y, z, rx, ry and rz"));
        }
        directions.sort_unstable();
        directions.dedup();
        Ok(directions)
    }
}

/// How a point follows the independent node that carries it.
#[derive(Clone, Copy, PartialEq)]
struct Carrier {
    /// That node's frame.
    frame: Matrix3<f64>,
    /// From that node to the point.
    arm: Vector3<f64>,
    /// The place of that node among the element's independent ones.
    slot: usize,
}

impl Carrier {
    /// Maps a row over the point's basic motion to one over the node's DOFs; and the size of the terms in that sum.
    fn transfer(&self) -> (Matrix6<f64>, Matrix6<f64>) {
        let blocks = |turn: Matrix3<f64>, lever: Matrix3<f64>| {
            let mut whole = Matrix6::zeros();
            whole.fixed_view_mut::<3, 3>(0, 0).copy_from(&turn);
            whole.fixed_view_mut::<3, 3>(3, 3).copy_from(&turn);
            whole.fixed_view_mut::<3, 3>(3, 0).copy_from(&(turn * lever));
            whole
        };
        let (turn, lever) = (self.frame.transpose(), self.arm.cross_matrix());
        (blocks(turn, lever), blocks(turn.abs(), lever.abs()))
    }
}

/// Which matrix rows move each node.
struct Layout {
    /// The first row of the node's root, the root's frame, and the arm from the root.
    places: BTreeMap<NodeId, (usize, Matrix3<f64>, Vector3<f64>)>,
    axes: Vec<usize>,
    order: usize,
}

impl Layout {
    fn new(
        nodes: &BTreeMap<NodeId, Node>,
        roots: &BTreeMap<NodeId, NodeId>,
        independent: &[NodeId],
        directions: &[Direction],
    ) -> Self {
        let axes: Vec<usize> = directions.iter().filter_map(|direction| direction.axis()).collect();
        let place = |(&id, root): (&NodeId, &NodeId)| {
            let first_row = axes.len() * independent.partition_point(|other| other < root);
            (id, (first_row, nodes[root].frame, span(&nodes[root].position, &nodes[&id].position)))
        };
        Self { places: roots.iter().map(place).collect(), order: axes.len() * independent.len(), axes }
    }

    /// The first rows of the independent nodes that carry the points, ascending, and how each point follows.
    fn carriers(&self, points: &[Point]) -> (Vec<usize>, Vec<Carrier>) {
        let mut first_rows: Vec<usize> = points.iter().map(|point| self.places[&point.node].0).collect();
        first_rows.sort_unstable();
        first_rows.dedup();
        let carrier = |point: &Point| {
            let (first_row, frame, link) = self.places[&point.node];
            Carrier { frame, arm: span(&-link, &point.arm), slot: first_rows.partition_point(|&row| row < first_row) }
        };
        let carriers = points.iter().map(carrier).collect();
        (first_rows, carriers)
    }

    /// Each row of a form, over the kept DOFs of the carrying nodes in turn.
    fn project(&self, form: &Form, carriers: &[Carrier]) -> Vec<Combination> {
        let transfers: Vec<_> = carriers.iter().map(Carrier::transfer).collect();
        let project_row = |row: &[Vector6<f64>]| {
            let mut sums = vec![(Vector6::<f64>::zeros(), Vector6::<f64>::zeros()); carriers.len()];
            for ((carrier, (transfer, size)), part) in carriers.iter().zip(&transfers).zip(row) {
                sums[carrier.slot].0 += transfer * part;
                sums[carrier.slot].1 += size * part.abs();
            }
            let kept = sums.iter().flat_map(|(sum, size)| self.axes.iter().map(move |&axis| (sum[axis], size[axis])));
            // An overflow is kept, to be reported.
            let counts = |sum: f64, size: f64| sum.abs() > ROUND_OFF * size || !sum.is_finite();
            kept.enumerate().filter(|&(_, (sum, size))| counts(sum, size)).map(|(at, (sum, _))| (at, sum)).collect()
        };
        form.terms.iter().map(|(_, row)| project_row(row)).collect()
    }

    /// The upper triangle of one element's matrix, over the kept DOFs of the carrying nodes in turn.
    fn element_matrix(&self, form: &Form, carriers: &[Carrier]) -> Vec<(usize, usize, f64)> {
        if form.internal && carriers.iter().all(|carrier| carrier.slot == 0) {
            return Vec::new();
        }
        let order = self.axes.len() * carriers.len();
        let mut upper = vec![0.0; order * order];
        for ((weight, _), row) in form.terms.iter().zip(self.project(form, carriers)) {
            for (at, &(i, left)) in row.iter().enumerate() {
                row[at..].iter().for_each(|&(j, right)| upper[i * order + j] += weight * left * right);
            }
        }
        let nonzero = upper.into_iter().enumerate().filter(|entry| entry.1 != 0.0);
        nonzero.map(|(at, value)| (at / order, at % order, value)).collect()
    }

    fn assemble(&self, groups: &[Group]) -> SparseMatrix {
        self.summed(&self.terms(groups))
    }

    /// The upper triangles of the elements' matrices.
    fn terms(&self, groups: &[Group]) -> Vec<Triplet> {
        let mut triplets: Vec<Triplet> = Vec::new();
        for Group { form, points } in groups {
            let Some((_, row)) = form.terms.first() else { continue };
            // Most elements of a mesh have the same matrix as the one before.
            let (mut previous, mut matrix) = (Vec::new(), Vec::new());
            for element in points.chunks(row.len()) {
                let (first_rows, carriers) = self.carriers(element);
                if carriers != previous {
                    matrix = self.element_matrix(form, &carriers);
                    previous = carriers;
                }
                let row = |at: usize| (first_rows[at / self.axes.len()] + at % self.axes.len()) as u32;
                triplets.extend(matrix.iter().map(|&(i, j, value)| (row(i), row(j), value)));
            }
        }
        triplets
    }

    /// Sums one triangle and mirrors it, which makes the matrix exactly symmetric.
    fn summed(&self, terms: &[Triplet]) -> SparseMatrix {
        let upper = SparseMatrix::from_triplets(self.order, self.order, terms);
        upper.plus(1.0, &upper.transpose().map(|i, j, value| if i == j { 0.0 } else { value }))
    }

    /// The kept DOFs of a dependent node, as sums of matrix rows.
    fn follow(&self, id: NodeId, node: &Node) -> Vec<Combination> {
        let mut form = Form::default();
        form.add_diagonal(std::array::from_fn(|axis| f64::from(self.axes.contains(&axis))), &node.frame);
        let (first_rows, carriers) = self.carriers(&[id.into()]);
        let mut combinations = self.project(&form, &carriers);
        combinations.iter_mut().flatten().for_each(|(row, _)| *row += first_rows[0]);
        combinations
    }
}
