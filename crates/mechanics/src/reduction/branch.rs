//! A MODSYN branch (Agrawal): cantilever modes, carried rigidly by one attachment node.
//!
//! ```text
//! u = R a + phi q        M = [M_rigid, L'; L, I]        K = diag(0, w^2)        L = phi' M R
//! ```

use std::sync::Arc;

use super::{Constructor, Interface, Method, ModeChoice, ReducedComponent, Reduction, Request, craig_bampton};
use crate::model::Component;
use crate::{Code, Remedy, Result, Warnings};

pub(super) static METHOD: Method = Method {
    name: "branch",
    summary: "A MODSYN branch: cantilever modes on one attachment node.",
    constructor: Constructor::Modes(Reduction::Branch),
    interface: Interface::Fixed,
    exported_as: None,
    reduce,
};

fn reduce(
    component: &Arc<Component>,
    request: &Request,
    choice: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    let boundary = request.boundary();
    if boundary.is_empty() {
        return Err(Code::Reduction
            .input("a branch needs an attachment, but nothing is connected to it")
            .help(Remedy::UseCraigBampton));
    }
    let mut reduced = craig_bampton::reduce(component, request, choice, warnings)?;
    let (count, rigid) = (boundary.len(), reduced.rigid_motions(boundary.len(), warnings)?.determinate.len());
    if rigid < count {
        return Err(Code::Reduction.input(format!(
            "a branch must follow its attachment rigidly, but of its {count} attached DOFs only {rigid} move without strain"
        ))
        .help(Remedy::UseCraigBampton));
    }
    reduced.stiffness = reduced.stiffness.map(|i, j, k| if i.min(j) < count { 0.0 } else { k });
    reduced.round_off_bound[..count].fill(0.0);
    Ok(reduced)
}
