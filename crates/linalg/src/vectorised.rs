//! Plain loops, compiled for the processor's widest vectors.

/// Runs a closure with those vectors. It, and all that it calls, must be `#[inline(always)]`.
///
/// The bound makes the closure an `FnOnce`. Given straight to pulp it would be an `FnMut`, called
/// through a shim that is not inlined, and so be compiled for the narrowest vectors after all.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
