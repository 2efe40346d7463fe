//! The internal nodes of CalculiX's incompatible-mode brick, C3D8I.
//!
//! Each brick has three, numbered in a row, whose DOFs are the amplitudes of its bending shapes.
//! The `.dof` file lists them like any other node, but they have no place, and rigid motion leaves
//! them at zero. They get negative numbers here, as Abaqus gives its own, so that they are never
//! moved by gravity or joined to another component.
//!
//! They are told from the matrices, since a deck may not be given, or may be another mesh's too.

use std::collections::BTreeSet;

use crate::linalg::SparseMatrix;
use crate::model::{Component, Direction, Dof, NodeId};

/// A sum below this fraction of its terms has cancelled. It allows for six printed digits.
const CANCELLED: f64 = 1e-4;

/// Three nodes in a row that only translate: the matrix rows of their x, y and z.
struct Triple<'a> {
    component: &'a Component,
    rows: [usize; 9],
}

/// The same component, with each internal node `n` renamed `-n`.
pub(super) fn set_apart(mut component: Component) -> Component {
    let internal = find(&component);
    for (row, dof) in component.dofs.iter_mut().enumerate().filter(|entry| internal.contains(&entry.1.node)) {
        component.rows.remove(dof);
        dof.node.0 = -dof.node.0;
        component.rows.insert(*dof, row);
    }
    component
}

fn find(component: &Component) -> BTreeSet<NodeId> {
    let mut found = BTreeSet::new();
    // CalculiX has neither rotations nor numbers below 1.
    if component.dofs.iter().any(|dof| dof.node.0 < 1 || !matches!(dof.direction.axis(), Some(0..3))) {
        return found;
    }
    let sorted: Vec<(&Dof, &usize)> = component.rows.iter().collect();
    let mut rest = &sorted[..];
    while let Some(nine) = rest.first_chunk::<9>() {
        let (first, last) = (nine[0].0.node.0, nine[8].0.node.0);
        let is_triple = nine[0].0.direction == Direction::X && last - first == 2;
        if is_triple && (Triple { component, rows: nine.map(|entry| *entry.1) }).is_internal() {
            found.extend((first..=last).map(NodeId));
            rest = &rest[9..];
        } else {
            rest = &rest[1..];
        }
    }
    found
}

impl Triple<'_> {
    fn is_internal(&self) -> bool {
        self.stays_behind() || self.shares_one_inertia() && !self.rows.iter().all(|&row| self.is_balanced(row, true))
    }

    /// Whether the other nodes, which it is coupled to, can translate without it.
    fn stays_behind(&self) -> bool {
        let is_coupled = |row: usize| {
            let stiffness = &self.component.stiffness;
            let mut others = stiffness.column(row).filter(|entry| !self.rows.contains(&entry.0));
            others.any(|(_, k)| k.abs() > CANCELLED * stiffness.get(row, row))
        };
        self.rows.iter().all(|&row| self.is_balanced(row, false) && is_coupled(row))
    }

    /// Whether no force acts on a row when the other nodes translate, with or without the triple.
    fn is_balanced(&self, row: usize, with_triple: bool) -> bool {
        let (mut net, mut gross) = ([0.0; 3], 0.0);
        for (other, k) in self.component.stiffness.column(row) {
            if let Some(axis) = self.component.dofs[other].direction.axis()
                && (with_triple || !self.rows.contains(&other))
            {
                net[axis] += k;
                gross += k.abs();
            }
        }
        net.iter().all(|force| force.abs() <= CANCELLED * gross)
    }

    /// A brick with clamped corners cannot translate. But its three shapes are equal at every
    /// Gauss point, so that the three nodes have the same columns of mass, as no real ones do.
    fn shares_one_inertia(&self) -> bool {
        let mass: &SparseMatrix = &self.component.mass;
        (0..3).all(|axis| {
            let rows = [0, 3, 6].map(|node| self.rows[node + axis]);
            let own = mass.get(rows[0], rows[0]);
            own > 0.0 && rows.iter().all(|&i| rows.iter().all(|&j| (mass.get(i, j) - own).abs() <= CANCELLED * own))
        })
    }
}
