//! `modeweld compare`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use crate::analysis::Progress;
use crate::archive::Results;
use crate::report::Comparison;
use crate::{Code, Result, Warnings};

/// Fewer than the console prints, so that the last warning can say where the rest are.
const MOST_MISMATCHES: usize = 30;

#[derive(Args)]
#[command(after_help = "\
Cases, outputs and channels are matched by name. A peak's change is (new - old) / |old|.

Examples:
  modeweld compare cycle1.h5 cycle2.h5
  modeweld compare cycle1.h5 cycle2.h5 --threshold 5%
  modeweld compare cycle1.h5 cycle2.h5 --threshold 0.05 --floor 1e-4 --json")]
pub(super) struct Compare {
    /// The earlier results file
    old: PathBuf,
    /// The later results file
    new: PathBuf,
    /// Exit with 1 if a peak changes by more than this, as 0.05 or 5%, or if anything cannot be compared
    #[arg(long, value_name = "FRACTION", value_parser = fraction)]
    threshold: Option<Fraction>,
    /// Count no difference below this share of the case's largest peak in the same output or unit
    #[arg(long, value_name = "FRACTION", default_value = "1e-10", value_parser = floor)]
    floor: f64,
    /// Print every peak, not just the largest changes
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy)]
struct Fraction {
    value: f64,
    is_percent: bool,
}

fn fraction(typed: &str) -> Result<Fraction, &'static str> {
    let percent = typed.strip_suffix('%');
    let number = percent.unwrap_or(typed).trim().parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0);
    let number = number.ok_or("give a fraction that is not negative, such as 0.05 or 5%")?;
    Ok(Fraction { value: if percent.is_some() { number / 100.0 } else { number }, is_percent: percent.is_some() })
}

fn floor(typed: &str) -> Result<f64, &'static str> {
    Some(fraction(typed)?.value).filter(|&floor| floor > 0.0 && floor < 1.0).ok_or("it must be above 0 and below 1")
}

pub(super) fn compare(arguments: &Compare, console: &Console) -> Result<()> {
    console.stage("comparing", None);
    let (old, new) = (Results::open(&arguments.old)?, Results::open(&arguments.new)?);
    let comparison = Comparison::new([&old, &new], arguments.floor, arguments.threshold.map(|typed| typed.value))?;
    let mut warnings = Warnings::new();
    if let Some(Fraction { value: value @ 1.0.., is_percent: false }) = arguments.threshold {
        warnings.push(
            Code::Usage.warning(format!(
                "a threshold of {value} is {} %; for {value} per cent, write {value}%",
                100.0 * value
            )),
        );
    }
    comparison.warn(&mut warnings, MOST_MISMATCHES);
    console.warnings(&warnings);
    console.print(|| Ok(comparison.text(arguments.all)), || Ok(comparison.json()))?;
    comparison.failure().map_or(Ok(()), |reason| Err(Code::ResultsDiffer.failure(reason)))
}
