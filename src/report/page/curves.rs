//! Reads the curves that a page has room for.

use serde_json::{Value, json};

use super::choice::Choice;
use super::plan::{Batch, Source, batches, points_that_fit};
use super::store::Store;
use super::thin::Thinner;
use crate::archive::Results;
use crate::archive::reader::{Axis, Curves, ShockSpectra};
use crate::{Code, Result};

/// Numbers of curves. A sweep's magnitude and phase are one, as are the parts of a shock spectrum.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) kept: usize,
    pub(super) thinned: usize,
    pub(super) left_out: usize,
    pub(super) governing_left_out: usize,
}

/// One channel's axis, and its values: one part after the other.
struct Curve {
    axis: Vec<f64>,
    values: Vec<f64>,
}

struct Gatherer<'a> {
    results: &'a Results,
    choice: &'a Choice,
    store: &'a mut Store,
    entries: Vec<Value>,
    tally: Tally,
}

/// Fills the store, and returns an entry for each curve in it: whether it is a shock spectrum, its
/// case, output and channel, the places of its axis and values, and its number of points and of parts.
pub(super) fn gather(
    results: &Results,
    choice: &Choice,
    nearness: &[f64],
    most_points: usize,
    store: &mut Store,
) -> Result<(Vec<Value>, Tally)> {
    let [governing, others] = batches(results, choice, nearness)?;
    // The governing curves may be finer than the others, for up to half of the room.
    let alike = points_that_fit(governing.iter().chain(&others), most_points, store.room());
    let fine = alike.max(points_that_fit(governing.iter(), most_points, store.room() / 2));
    let mut gatherer = Gatherer { results, choice, store, entries: Vec::new(), tally: Tally::default() };
    governing.iter().try_for_each(|batch| gatherer.add(batch, fine))?;
    gatherer.tally.governing_left_out = gatherer.tally.left_out;
    let coarse = points_that_fit(others.iter(), fine, gatherer.store.room());
    others.iter().try_for_each(|batch| gatherer.add(batch, coarse))?;
    Ok((gatherer.entries, gatherer.tally))
}

impl<'a> Gatherer<'a> {
    fn add(&mut self, batch: &Batch, points: usize) -> Result<()> {
        let fitting = batch.channels.len().min(self.store.room() / batch.cost_of_one(points));
        self.tally.left_out += batch.channels.len() - fitting;
        if fitting == 0 {
            return Ok(());
        }
        let (channels, run, (axis, parts)) = (&batch.channels[..fitting], batch.run_length(points), self.open(batch)?);
        let curves = if run == 1 { whole(&axis, &parts, channels)? } else { thinned(&axis, &parts, channels, run)? };
        let (is_shock, case) = match batch.source {
            Source::Response(case) => (false, Some(case)),
            Source::Shock(case) => (true, case),
        };
        for (channel, Curve { axis, values }) in channels.iter().zip(curves) {
            let Some([x, y]) = self.store.add_curve(&axis, &values) else {
                self.tally.left_out += 1;
                continue;
            };
            self.entries.push(json!([is_shock, case, batch.output, channel, x, y, axis.len(), parts.len()]));
            self.tally.kept += 1;
            self.tally.thinned += usize::from(run > 1);
        }
        Ok(())
    }

    fn open(&self, batch: &Batch) -> Result<(Axis<'a>, Vec<Curves<'a>>)> {
        let (results, cases, output) = (self.results, &self.choice.cases, &self.choice.outputs[batch.output]);
        let opened = match batch.source {
            Source::Response(case) => {
                results.histories(&cases[case].name, cases[case].kind, output)?.map(|all| (all.axis, all.parts))
            }
            Source::Shock(Some(case)) => results
                .shock_spectra(&cases[case].name, output)?
                .filter(|all| all.parts.len() == ShockSpectra::PARTS.len())
                .map(|all| (all.axis, all.parts)),
            Source::Shock(None) => results.shock_envelope(output)?.map(|all| (all.axis, all.parts)),
        };
        let missing = || format!("the file is damaged: a case lacks some of the curves of output {}", output.name);
        opened.ok_or_else(|| Code::BadFile.input(missing()).in_file(&results.path))
    }
}

/// Calls `take` with each block's axis, each part's rows, and their width: they run from the first
/// wanted channel to the last.
fn each_block(
    axis: &Axis<'_>,
    parts: &[Curves<'_>],
    channels: &[usize],
    mut take: impl FnMut(&[f64], &[Vec<f64>], usize),
) -> Result<()> {
    let span = channels[0]..channels[channels.len() - 1] + 1;
    for rows in parts[0].row_blocks() {
        let read = |part: &Curves<'_>| Ok(part.read(rows.clone(), span.clone())?.into_raw_vec_and_offset().0);
        take(&axis.read(rows.clone())?, &parts.iter().map(read).collect::<Result<Vec<_>>>()?, span.len());
    }
    Ok(())
}

fn whole(axis: &Axis<'_>, parts: &[Curves<'_>], channels: &[usize]) -> Result<Vec<Curve>> {
    let mut columns = vec![vec![Vec::new(); parts.len()]; channels.len()];
    each_block(axis, parts, channels, |_, blocks, width| {
        for (own, channel) in columns.iter_mut().zip(channels) {
            for (column, block) in own.iter_mut().zip(blocks) {
                column.extend(block[channel - channels[0]..].iter().step_by(width).copied());
            }
        }
    })?;
    let axis = axis.all()?;
    Ok(columns.iter().map(|own| Curve { axis: axis.clone(), values: own.concat() }).collect())
}

/// A history or a PSD is judged by its value; a sweep, which has two parts, by its magnitude.
fn thinned(axis: &Axis<'_>, parts: &[Curves<'_>], channels: &[usize], run: usize) -> Result<Vec<Curve>> {
    let mut thinners = Vec::from_iter(channels.iter().map(|_| Thinner::new(axis.len(), run)));
    each_block(axis, parts, channels, |axis, blocks, width| {
        for (row, &x) in axis.iter().enumerate() {
            for (thinner, channel) in thinners.iter_mut().zip(channels) {
                let at = row * width + channel - channels[0];
                match blocks {
                    [real, imag] => thinner.push(real[at].hypot(imag[at]), [x, real[at], imag[at]]),
                    _ => thinner.push(blocks[0][at], [x, blocks[0][at], 0.0]),
                }
            }
        }
    })?;
    let curve = |thinner: &Thinner<[f64; 3]>| {
        let column = |column: usize| thinner.kept.iter().map(move |sample| sample[column]);
        Curve { axis: column(0).collect(), values: (1..=parts.len()).flat_map(column).collect() }
    };
    Ok(thinners.iter().map(curve).collect())
}
