// The parsers are compiled into each target from the library's sources. So only they are instrumented,
// and neither faer nor HDF5 is built.

#[path = "../crates/diagnostics/src/lib.rs"]
mod error;
#[path = "harness.rs"]
mod formats;
#[path = "../crates/mechanics/src/model"]
mod model {
    mod dof;
    mod node;

    pub use dof::{Direction, Dof, NodeId};
    pub use node::Node;
}

use error::{Code, Error, Result, Warnings};
