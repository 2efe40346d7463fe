//! The table of codes. Scripts match the names, so none may be changed or removed. `docs/messages.md` lists them.

use std::fmt;

macro_rules! codes {
    ($($(#[$meaning:meta])+ $variant:ident = $name:literal,)+) => {
        /// The kind of trouble that an error or a warning tells of. Unlike the words of a message, it is stable.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$meaning])+ $variant,)+
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$variant,)+];

            /// The name that `--json` prints and a results file stores, such as `load-jump`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
    };
}

codes! {
    // The command and the job
    /// The command line is wrong.
    Usage = "usage",
    /// The job is not valid YAML, a value has the wrong form, or a required key is missing.
    JobSyntax = "job-syntax",
    /// The job has a key that does not exist in that place.
    UnknownKey = "unknown-key",
    /// No component, node, DOF, case, unit, matrix or choice has that name.
    UnknownName = "unknown-name",
    /// A value is out of range, or settings contradict each other.
    InvalidInput = "invalid-input",
    /// A case has no loads, or there are no outputs or histories, so a result is zero or absent.
    EmptyResult = "empty-result",

    // Files
    /// A file does not exist.
    FileNotFound = "file-not-found",
    /// A file cannot be read, is damaged, or does not hold what is needed.
    BadFile = "bad-file",
    /// Part of a file is not used.
    DataIgnored = "data-ignored",
    /// A file leaves something open, and one reading of it was taken.
    DataAssumed = "data-assumed",
    /// An input is not what it was when the work began.
    InputChanged = "input-changed",
    /// The output would replace an input, or a file that modeweld did not write.
    FileProtected = "file-protected",
    /// An output cannot be written.
    WriteFailed = "write-failed",

    // The model
    /// A built-in element, node or section is impossible.
    InvalidElement = "invalid-element",
    /// Modal data are incomplete or inconsistent.
    ModalData = "modal-data",
    /// A mass, stiffness or damping matrix is not symmetric.
    AsymmetricMatrix = "asymmetric-matrix",
    /// Some motion has negative stiffness, mass or damping.
    Definiteness = "definiteness",
    /// The work needs the DOFs' directions or the nodes' coordinates, which a component lacks.
    MissingGeometry = "missing-geometry",
    /// Units seem to disagree, or are not converted.
    Units = "units",
    /// A component's mass differs between directions, or one DOF has nearly all of it.
    Mass = "mass",
    /// Some DOFs have neither mass nor stiffness.
    NullDofs = "null-dofs",
    /// Some DOFs have no mass, which limits what can be computed for them.
    MasslessDofs = "massless-dofs",
    /// A component is held to the ground, or is taken to be.
    Grounding = "grounding",
    /// The number or the shape of the rigid-body modes is in doubt.
    RigidModes = "rigid-modes",
    /// Part of the structure can move without strain.
    Mechanism = "mechanism",
    /// The matrices' digits are too few for a result.
    RoundOff = "round-off",
    /// A connection cannot be made as it is given.
    Connection = "connection",
    /// Joined nodes are not at the same place.
    Coincidence = "coincidence",
    /// Nothing joins a component or a DOF to the rest.
    Unconnected = "unconnected",
    /// A driven DOF is not a support, or the drive does not move the structure as is likely meant.
    BaseDrive = "base-drive",
    /// Damping is missing, has no effect, or is implausibly large.
    Damping = "damping",
    /// Damping is represented only approximately in this analysis.
    DampingApproximated = "damping-approximated",
    /// The method of reduction does not suit the component.
    Reduction = "reduction",
    /// The modes cannot be chosen as asked, or the choice splits repeated modes.
    ModeChoice = "mode-choice",
    /// The kept modes hold little of the mass, or much of it is on fixed DOFs.
    EffectiveMass = "effective-mass",
    /// A reaction or an interface force is statically indeterminate.
    IndeterminateForce = "indeterminate-force",

    // Cases
    /// A load jumps, where its table starts or ends or at a nonlinear joint.
    LoadJump = "load-jump",
    /// A load lies partly or wholly outside the times or frequencies of its case.
    LoadRange = "load-range",
    /// The modes that are left out change a peak or an RMS by over 2 %.
    LoadContent = "load-content",
    /// The corners of a sampled base displacement may change a peak by over 2 %.
    SampledRecord = "sampled-record",
    /// A transient's samples miss a peak, or do not suit its duration or its shock spectrum.
    TimeStep = "time-step",
    /// A transient ends before its response peaks.
    Duration = "duration",
    /// The samples or the end of a run change a shock spectrum by over 2 %, or it lacks a jump in displacement.
    ShockSpectrum = "shock-spectrum",
    /// The frequencies of a sweep or a random case miss a peak.
    FrequencyStep = "frequency-step",
    /// The initial state cannot be set, or only in part.
    InitialState = "initial-state",
    /// The response has no bound.
    UnboundedResponse = "unbounded-response",
    /// A nonlinear joint's law is doubtful, or its forces cannot be found.
    NonlinearJoint = "nonlinear-joint",
    /// The truncation error is above the accuracy asked for.
    TruncationError = "truncation-error",
    /// The error estimate or `verify` leaves something out.
    NotEstimated = "not-estimated",

    // The numerics
    /// The work is beyond a limit of size or memory.
    TooLarge = "too-large",
    /// A number overflows double precision.
    Overflow = "overflow",
    /// An eigensolver or a factorisation failed.
    NoConvergence = "no-convergence",

    // Runs and results
    /// A signal stopped the command.
    Interrupted = "interrupted",
    /// The interrupted run was of another job, other inputs or another build.
    CannotResume = "cannot-resume",
    /// Shards are missing, repeated, or not of the same run.
    ShardMismatch = "shard-mismatch",
    /// The results are only part of a run or of a family.
    PartialResults = "partial-results",
    /// Histories are in single precision, or do not fit it.
    SinglePrecision = "single-precision",
    /// An export or a report cannot hold all that the results do.
    ExportLimit = "export-limit",
    /// An exported state space leaves out something that the cases have.
    StateSpaceDiffers = "state-space-differs",
    /// Two results files do not match, or differ by more than the threshold.
    ResultsDiffer = "results-differ",
    /// `check` found an error, or with `--strict` a warning.
    CheckFailed = "check-failed",
    /// Slurm could not be reached or refused the work, or the run is queued already.
    Slurm = "slurm",
    /// The work failed for a reason that has no code of its own.
    Failure = "failure",
    /// A warning was stored without a code, or with one that this release does not know.
    Unclassified = "unclassified",
}

impl Code {
    /// The code of this name, or else [`Self::Unclassified`].
    #[doc(hidden)]
    pub fn named(name: &str) -> Self {
        Self::ALL.iter().copied().find(|code| code.name() == name).unwrap_or(Self::Unclassified)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
