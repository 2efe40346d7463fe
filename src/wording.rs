//! The mechanics' remedies and settings, in the keys of the job file.

use modeweld_diagnostics::{Phrase, Remedy, Setting};

use crate::Error;

/// The wording for whoever wrote a job.
pub(crate) fn in_job(phrase: &Phrase) -> String {
    match phrase {
        Phrase::Remedy(remedy) => remedy_in_job(remedy),
        Phrase::Setting(setting) => setting_in_job(setting),
    }
}

/// An error as it leaves a job.
pub(crate) fn job_error(error: Error) -> Error {
    error.worded(in_job)
}

fn remedy_in_job(remedy: &Remedy) -> String {
    match remedy {
        Remedy::StateRigidModes => "state the number with `system: {rigid_modes: N}`".into(),
        Remedy::AcceptRigidModes { count } => format!("say `system: {{rigid_modes: {count}}}`"),
        Remedy::ChooseRigidModes { if_free, if_held } => format!(
            "if the structure is free, say `system: {{rigid_modes: {if_free}}}`; if it is softly \
             held, say `rigid_modes: {if_held}`"
        ),
        Remedy::SupportOrDeclareGrounded => "give it `supports` or `grounded: true`".into(),
        Remedy::DeclareGrounded => "say `grounded: true`".into(),
        Remedy::DeclareFree => "say `grounded: false`".into(),
        Remedy::GiveOwnGeometry => "give its `dofs` and `nodes`".into(),
        Remedy::GiveComponentGeometry => "give the component's `dofs` and `nodes`".into(),
        Remedy::GiveGeometry => "give `dofs` and `nodes`".into(),
        Remedy::GiveDirectionsOrWeight => "give its `dofs`, or apply the weight as a `force`".into(),
        Remedy::GiveDirectionsToLocate => "`dofs` would show where".into(),
        Remedy::GiveDirections => "give `dofs`".into(),
        Remedy::GiveCoordinates => "give `nodes`".into(),
        Remedy::GiveMassProperties => "give `mass`, `centre` and `inertia`".into(),
        Remedy::ReplacePenalty => "use `supports` and `connections` in its place".into(),
        Remedy::HoldBySupports => "hold the nodes with `supports`".into(),
        Remedy::Support { dof, component } => format!("list {dof} in the `supports` of component {component}"),
        Remedy::StateUnits => "state the `units` of both components, and they are converted to the job's".into(),
        Remedy::CheckStatedUnits => "check the `units` that both state".into(),
        Remedy::Connect => "add it to `connections`".into(),
        Remedy::ReplaceStiffSpring => {
            "replace the very stiff spring by a rigid link, or by a joint in `connections`".into()
        }
        Remedy::NameNodes { first, second } => format!("name the nodes, as in `between: [{first}.1, {second}.1]`"),
        Remedy::NameDofs => "name one DOF of each, as in `between: [a.1.x, b.7]`".into(),
        Remedy::NameDirections => "name the directions, as in `{x: 1e6, y: 2e6}`".into(),
        Remedy::ListInterface => {
            "list the true interface in `nodes`, or give `placement` or `units` if the models differ \
             in those"
                .into()
        }
        Remedy::Place => "use `placement`, or a rigid link".into(),
        Remedy::CheckPlacement => "check the node ids and the components' `units` and `placement`".into(),
        Remedy::MatchCloser => "lower `tolerance`".into(),
        Remedy::FewerModes => "ask for fewer modes with `modes` or `cutoff_hz`".into(),
        Remedy::CountModes => "give `modes` or `cutoff_hz`".into(),
        Remedy::UseChosenCount => "`run` prints the number of modes to put in its place".into(),
        Remedy::PickGivenModes => "`use_modes` picks among its modes".into(),
        Remedy::UseCraigBampton => "`craig-bampton` takes any boundary".into(),
        Remedy::UseHurty => "reduce the stiffest component with `hurty`".into(),
        Remedy::KeepLargeMass => {
            "put that node in `boundary`, or make it a support and drive it with `base_acceleration`".into()
        }
        Remedy::KeepDamperNodes => "put the dampers' nodes in `boundary`".into(),
        Remedy::KeepStrongestDamperNodes => "Put the nodes of the strongest dampers in `boundary`".into(),
        Remedy::UseResidualVectors => "use `residual: vectors`".into(),
        Remedy::UseResidualFlexibility => "use `residual: static`".into(),
        Remedy::DropHighModes => "drop high or heavily damped modes with `system: {cutoff_hz}`".into(),
        Remedy::AddDamping => "give the system some, as in `damping: {ratio: 0.01}`".into(),
        Remedy::DampTheSystem => "give the ratio as `system: {damping}` instead, or use `rayleigh`".into(),
        Remedy::UseReaction => "use `reaction`".into(),
        Remedy::LeaveOutRigidMotion => {
            "give the output `rigid_motion: false` (`relative: true` under base drive)".into()
        }
        Remedy::DriveSupport => "drive it with `base_velocity` or `base_displacement`".into(),
        Remedy::MatchColumns => "give one column for each, or one for all; `columns` picks among a file's".into(),
        Remedy::HoldLastValue => "`after: hold` keeps the last value".into(),
        Remedy::CheckLoadTimes => "check its times and `delay` against `start` and `duration`".into(),
        Remedy::Lengthen { beyond } => format!("lengthen `duration` beyond {beyond}"),
        Remedy::StartFromRest => "start from `rest`".into(),
        Remedy::UseFriction => "a jump at zero velocity is `friction`".into(),
        Remedy::SignStops => "both are values of the stretch, with their signs: `below: -0.001, above: 0.001`".into(),
        Remedy::KeepMassOrResidual => "keep more modes, or leave out `residual: none`".into(),
        Remedy::KeepModesOrResidual => {
            "keep more modes, by `modes` or `cutoff_hz`, or leave out `residual: none`".into()
        }
        Remedy::KeepModesAboveLoads => {
            "keep modes to about twice the highest frequency of the loads, by `modes` or `cutoff_hz`".into()
        }
        Remedy::KeepModesOrSoften => {
            "keep more modes, by `modes` or `cutoff_hz`; a load that jumps, or an initial motion, excites every \
             mode, so give it a rise time"
                .into()
        }
        Remedy::KeepModesAndEstimate => {
            "keep more modes, by `modes` or `cutoff_hz`; `run --estimate-error` tells whose".into()
        }
        Remedy::ChooseModes => "let `modes: auto` choose them".into(),
        Remedy::Refine => "add `refine: true`".into(),
        Remedy::RefineOrShortenStep { step } => format!("add `refine: true`, or use a `dt` of {step} or less"),
        Remedy::RefineOrAddPoints { spacing } => {
            format!("add `refine: true`, or use more `points`: {spacing} apart at the resonances")
        }
        Remedy::DifferentiateRecord => {
            "differentiate the record, and give it as `base_acceleration` or `base_velocity`".into()
        }
        Remedy::RunToCheckAll => "`run` checks each case as it goes".into(),
    }
}

fn setting_in_job(setting: &Setting) -> String {
    match setting {
        Setting::RigidModes { count } => format!("`rigid_modes: {count}`"),
        Setting::AutomaticModes => "`modes: auto`".into(),
        Setting::Reduction => "`reduction`".into(),
        Setting::ResidualVectors => "`residual: vectors`".into(),
        Setting::Damping => "`damping`".into(),
        Setting::MassProportionalDamping => "Rayleigh `alpha`".into(),
        Setting::TimeStep => "`dt`".into(),
        Setting::Duration => "`duration`".into(),
        Setting::Tolerance => "`tolerance`".into(),
        Setting::StaticStart => "`initial: static`".into(),
        Setting::Stops => "`above`, `below` or both".into(),
        Setting::UpperStop => "`above`".into(),
        Setting::LowerStop => "`below`".into(),
        Setting::VelocityTable => "`force_velocity`".into(),
        Setting::NoResidual => "`residual: none`".into(),
        Setting::Refinement => "`refine`".into(),
        Setting::StepColumn => "`step`".into(),
    }
}
