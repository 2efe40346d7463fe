//! Responses of a state space, streamed in blocks so that memory does not grow with their length.

mod bounds;
mod content;
mod enriched;
mod inspect;
mod load;
mod nonlinear;
mod outlook;
mod output_matrix;
mod peaks;
mod pipeline;
mod random;
mod record;
mod shock;
mod signal;
mod spectral;
mod sweep;
mod transient;
mod wave;

pub use bounds::ResponseBounds;
pub(crate) use enriched::RunPeaks;
pub(crate) use load::mixing;
pub use load::{Load, Prescribed};
pub use nonlinear::{Joint, JointLaw, NonlinearSolver, Tolerance};
pub use peaks::Peaks;
pub use peaks::{Between, MAX_MISSED};
pub use random::{CrossSpectrum, Psd, Random, RandomResponse};
pub(crate) use shock::CaseRecorder;
pub use shock::{ShockPeaks, ShockRecorder, ShockSpectrum};
pub use signal::{Signal, Spacing};
pub use sweep::{Harmonic, Sweep, SweepSink, SweepSolver};
pub(crate) use transient::warn as transient_warnings;
pub use transient::{Initial, Transient, TransientSolver};
