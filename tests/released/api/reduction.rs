//! `modeweld::reduction`.

use std::fmt::Debug;

use modeweld::model::Dof;
use modeweld::reduction::{ModeChoice, Reduction};

use super::Auto;

fn mode_choice(value: ModeChoice) {
    implements!(ModeChoice: Clone + Copy + Debug + Default + PartialEq + Auto);
    match value {
        ModeChoice::All => {}
        ModeChoice::Lowest(inner) => typed!(inner as usize),
        ModeChoice::UpToHz(inner) => typed!(inner as f64),
        ModeChoice::EffectiveMass(inner) => typed!(inner as f64),
        ModeChoice::Auto => {}
        _ => {}
    }
}

fn reduction(value: Reduction) {
    implements!(Reduction: Clone + Debug + Default + PartialEq + Auto);
    match value {
        Reduction::None => {}
        Reduction::Guyan => {}
        Reduction::CraigBampton(inner) => typed!(inner as ModeChoice),
        Reduction::Hurty(inner) => typed!(inner as ModeChoice),
        Reduction::MacNeal(a, b) => typed!(a as ModeChoice, b as Vec<Dof>),
        Reduction::Rubin(inner) => typed!(inner as ModeChoice),
        Reduction::Modal(inner) => typed!(inner as ModeChoice),
        Reduction::Branch(inner) => typed!(inner as ModeChoice),
        _ => {}
    }
}
