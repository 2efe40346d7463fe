//! Guyan's static condensation, `u_i = -K_ii^-1 K_ib u_b`: Craig and Bampton's reduction with no modes.

use super::{Constructor, Interface, Method, Reduction, craig_bampton};

pub(super) static METHOD: Method = Method {
    name: "guyan",
    summary: "Static condensation to the boundary.",
    constructor: Constructor::Plain(|| Reduction::Guyan),
    interface: Interface::Fixed,
    exported_as: None,
    reduce: craig_bampton::reduce,
};
