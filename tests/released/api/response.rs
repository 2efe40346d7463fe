//! `modeweld::response`.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::ops::Range;

use modeweld::nalgebra::{Complex, DMatrix};
use modeweld::response::{
    CrossSpectrum, Harmonic, Initial, Joint, JointLaw, Load, NonlinearSolver, Peaks, Prescribed, Psd, Random,
    RandomResponse, ShockPeaks, ShockRecorder, ShockSpectrum, Signal, Spacing, Sweep, SweepSink, SweepSolver,
    Tolerance, Transient, TransientSolver,
};
use modeweld::state_space::{ModalState, StateSpace};
use modeweld::{Result, Warnings};

use super::Auto;

fn load<E>(value: Load<E>) {
    implements!(Load<Signal>: Clone + Debug + Auto);
    let Load { input, excitation, scale, delay, prescribed, .. } = value;
    typed!(input as usize, excitation as E, scale as Vec<f64>, delay as f64, prescribed as Prescribed);
    let _: fn(usize, E) -> Load<E> = Load::new;
}

fn prescribed(value: Prescribed) {
    implements!(Prescribed: Clone + Copy + Debug + Default + PartialEq + Eq + Auto);
    match value {
        Prescribed::Input => {}
        Prescribed::Velocity => {}
        Prescribed::Displacement => {}
        _ => {}
    }
}

fn joint(value: Joint) {
    implements!(Joint: Clone + Debug + Auto);
    let Joint { name, law, input, stretch, force_outputs, .. } = value;
    typed!(name as String, law as JointLaw, input as usize, stretch as usize, force_outputs as Vec<usize>);
    fn new(name: impl Into<String>, law: JointLaw, input: usize, stretch: usize) -> Joint {
        Joint::new(name, law, input, stretch)
    }
}

fn joint_law() {
    implements!(JointLaw: Clone + Debug + Default + PartialEq + Auto);
    let _: fn(Option<f64>, Option<f64>, f64) -> Result<JointLaw> = JointLaw::gap;
    let _: fn(f64) -> Result<JointLaw> = JointLaw::friction;
    let _: fn(&[f64], &[f64]) -> Result<JointLaw> = JointLaw::force_displacement;
    let _: fn(&[f64], &[f64]) -> Result<JointLaw> = JointLaw::force_velocity;
    let _: fn(&JointLaw, &JointLaw) -> JointLaw = JointLaw::plus;
}

fn nonlinear_solver<'a>() {
    implements!(NonlinearSolver<'static>: Auto);
    let _: fn(&'a StateSpace, &'a [Joint]) -> Result<NonlinearSolver<'a>> = NonlinearSolver::new;
    let _: fn(
        &NonlinearSolver<'a>,
        &Transient,
        Tolerance,
        &mut (dyn FnMut(usize, &[f64]) -> Result<()> + Send),
        &mut Warnings,
    ) -> Result<Peaks> = NonlinearSolver::run;
}

fn tolerance() {
    implements!(Tolerance: Clone + Copy + Debug + PartialEq + Default + Auto);
    let _: fn(f64) -> Result<Tolerance> = Tolerance::new;
}

fn peaks(value: Peaks) {
    implements!(Peaks: Clone + Debug + PartialEq + Auto);
    let Peaks { max, min, at_max, at_min, .. } = value;
    typed!(max as Vec<f64>, min as Vec<f64>, at_max as Vec<f64>, at_min as Vec<f64>);
}

fn cross_spectrum() {
    implements!(CrossSpectrum: Clone + Debug + Auto);
    let _: fn([usize; 2], f64, f64) -> Result<CrossSpectrum> = CrossSpectrum::coherent;
    let _: fn([usize; 2], Vec<f64>, Vec<f64>, Vec<f64>) -> Result<CrossSpectrum> = CrossSpectrum::tabulated;
}

fn psd() {
    implements!(Psd: Clone + Debug + PartialEq + Auto);
    let _: fn(Vec<f64>, Vec<f64>) -> Result<Psd> = Psd::new;
    let _: fn(&Psd) -> usize = Psd::width;
}

fn random(value: Random) {
    implements!(Random: Clone + Debug + Default + Auto);
    let Random { loads, cross_spectra, from_hz, to_hz, .. } = value;
    typed!(loads as Vec<Load<Psd>>, cross_spectra as Vec<CrossSpectrum>, from_hz as Option<f64>, to_hz as Option<f64>);
    let _: fn(Random, Load<Psd>) -> Random = Random::with_load;
}

fn random_response(value: RandomResponse) {
    implements!(RandomResponse: Clone + Debug + Auto);
    let RandomResponse { hz, psd, rms, crossing_hz, .. } = value;
    typed!(hz as Vec<f64>, psd as DMatrix<f64>, rms as Vec<f64>, crossing_hz as Vec<f64>);
}

fn shock_peaks(value: ShockPeaks) {
    implements!(ShockPeaks: Clone + Debug + Auto);
    let ShockPeaks { max, min, relative_displacement, .. } = value;
    typed!(max as DMatrix<f64>, min as DMatrix<f64>, relative_displacement as DMatrix<f64>);
}

fn shock_recorder() {
    implements!(ShockRecorder: Auto);
    let _: fn(&mut ShockRecorder, &[f64], usize) = ShockRecorder::feed;
    let _: fn(&ShockRecorder) -> ShockPeaks = ShockRecorder::peaks;
}

fn shock_spectrum() {
    implements!(ShockSpectrum: Clone + Debug + PartialEq + Auto);
    let _: fn(Vec<f64>, f64) -> Result<ShockSpectrum> = ShockSpectrum::new;
    let _: fn(&ShockSpectrum) -> &[f64] = ShockSpectrum::hz;
    let _: fn(&ShockSpectrum) -> f64 = ShockSpectrum::ratio;
    let _: fn(&ShockSpectrum, f64, Range<usize>) -> ShockRecorder = ShockSpectrum::recorder;
}

fn signal() {
    implements!(Signal: Clone + Debug + PartialEq + Auto);
    let _: fn(Vec<f64>, Vec<f64>) -> Result<Signal> = Signal::table;
    let _: fn(Signal) -> Signal = Signal::held;
    let _: fn(f64) -> Result<Signal> = Signal::constant;
    let _: fn(f64) -> Result<Signal> = Signal::step;
    let _: fn(f64, f64) -> Result<Signal> = Signal::ramp;
    let _: fn(f64, f64) -> Result<Signal> = Signal::half_sine;
    let _: fn(f64, f64, f64, Option<f64>) -> Result<Signal> = Signal::sine;
    let _: fn(f64, f64, f64, f64, Spacing) -> Result<Signal> = Signal::chirp;
    let _: fn(&Signal) -> usize = Signal::width;
}

fn spacing(value: Spacing) {
    implements!(Spacing: Clone + Copy + Debug + Default + PartialEq + Eq + Auto);
    match value {
        Spacing::Linear => {}
        Spacing::Log => {}
        _ => {}
    }
}

fn harmonic() {
    implements!(Harmonic: Clone + Debug + PartialEq + Auto);
    let _: fn(f64, f64) -> Harmonic = Harmonic::new;
    let _: fn(Harmonic, Vec<f64>, Vec<f64>, Spacing) -> Result<Harmonic> = Harmonic::shaped;
    let _: fn(&Harmonic) -> usize = Harmonic::width;
}

fn sweep(value: Sweep) {
    implements!(Sweep: Clone + Debug + Auto);
    let Sweep { loads, .. } = value;
    typed!(loads as Vec<Load<Harmonic>>);
    let _: fn(Vec<f64>) -> Result<Sweep> = Sweep::at;
    let _: fn(f64, f64, usize, Spacing) -> Result<Sweep> = Sweep::between;
    let _: fn(Sweep, Load<Harmonic>) -> Sweep = Sweep::with_load;
    let _: fn(&Sweep) -> &[f64] = Sweep::hz;
}

fn sweep_sink<'a>() {
    let _: PhantomData<*mut SweepSink<'a>> =
        PhantomData::<*mut (dyn FnMut(usize, &[f64], &[f64]) -> Result<()> + Send + 'a)>;
}

fn sweep_solver<'a>() {
    implements!(SweepSolver<'static>: Auto);
    let _: fn(&SweepSolver<'a>, &Random, &mut Warnings) -> Result<RandomResponse> = SweepSolver::random;
    let _: fn(&'a StateSpace) -> SweepSolver<'a> = SweepSolver::new;
    let _: fn(&SweepSolver<'a>, &Sweep, &mut SweepSink<'_>, &mut Warnings) -> Result<Peaks> = SweepSolver::run;
    let _: fn(&SweepSolver<'a>, &Sweep, &mut Warnings) -> Result<DMatrix<Complex<f64>>> = SweepSolver::response;
}

fn initial(value: Initial) {
    implements!(Initial: Clone + Debug + Default + PartialEq + Auto);
    match value {
        Initial::Rest => {}
        Initial::Static => {}
        Initial::State(inner) => typed!(inner as ModalState),
        _ => {}
    }
}

fn transient(value: Transient) {
    implements!(Transient: Clone + Debug + Auto);
    let Transient { loads, initial, .. } = value;
    typed!(loads as Vec<Load<Signal>>, initial as Initial);
    let _: fn(f64, f64, f64) -> Result<Transient> = Transient::new;
    let _: fn(Transient, Load<Signal>) -> Transient = Transient::with_load;
    let _: fn(&Transient) -> usize = Transient::samples;
    let _: fn(&Transient) -> f64 = Transient::dt;
    let _: fn(&Transient, usize) -> f64 = Transient::time;
}

fn transient_solver<'a>() {
    implements!(TransientSolver<'static>: Send + Sync + Unpin);
    let _: fn(&'a StateSpace) -> Result<TransientSolver<'a>> = TransientSolver::new;
    let _: fn(
        &TransientSolver<'a>,
        &Transient,
        &mut (dyn FnMut(usize, &[f64]) -> Result<()> + Send),
        &mut Warnings,
    ) -> Result<Peaks> = TransientSolver::run;
    let _: fn(&TransientSolver<'a>, &Transient, &mut Warnings) -> Result<DMatrix<f64>> = TransientSolver::history;
}
