//! Every public item of the release, by its path and with its exact type. The test is that this compiles.
//!
//! There is a file for each public module, and in it a function for each type. A plain function is coerced to a pointer.
//! A generic or `const` one is called from a function with the released signature. A pattern has `..` or `_` only
//! where the release made a caller write one, so a field or a variant that would break a caller fails here too.

#![allow(dead_code, reason = "nothing here is called")]
#![allow(clippy::type_complexity, clippy::extra_unused_lifetimes, clippy::single_match, reason = "all is spelt out")]

use std::panic::{RefUnwindSafe, UnwindSafe};

/// Compiles if the type has these traits.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        check::<$type>();
    }};
}

/// Compiles if each variable has exactly this type: nothing is coerced inside an `Option`.
macro_rules! typed {
    ($($variable:ident as $type:ty),+ $(,)?) => {{
        $(let found = Some($variable); let _: Option<$type> = found;)+
    }};
}

mod errors;
mod formats;
mod job;
mod linalg;
mod model;
mod reduction;
mod response;
mod state_space;
mod system;

/// All the traits that the compiler gives a type unasked, and that a new private field can take away.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}
