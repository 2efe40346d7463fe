//! A universal file: a dataset 58, in text and double precision, for each channel of each case.
//!
//! The results are stored by sample and the file goes by channel. Its fields are of fixed width,
//! so each channel's place is known beforehand, and one pass over the results fills them all.

mod fields;
mod header;

use std::fmt::Write as _;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::destination::Destination;
use super::{Choice, unit_of_part};
use crate::analysis::{OutputInfo, Progress};
use crate::archive::reader::StoredCase;
use crate::archive::reader::{Axis, Curves};
use crate::cases::CaseKind;
use crate::job::plant::StoredUnits;
use crate::{Code, Result, Warnings};
use header::{DELIMITER, Function, Header, SIGNATURE};

/// The stored curves of one output in one case.
struct Source<'a> {
    /// With its place among the stored cases.
    case: (usize, &'a StoredCase),
    output: &'a OutputInfo,
    function: Function,
    remark: String,
    axis: &'a Axis<'a>,
    /// One, or the real and the imaginary.
    parts: &'a [Curves<'a>],
}

struct Universal<'a> {
    file: File,
    /// The bytes and the functions so far.
    length: u64,
    functions: usize,
    title: String,
    units: StoredUnits,
    warnings: &'a mut Warnings,
}

/// Returns the number of functions.
pub(crate) fn write_uff(
    choice: &Choice<'_>,
    path: &Path,
    progress: &dyn Progress,
    warnings: &mut Warnings,
) -> Result<usize> {
    let destination = Destination::new(path, choice.results, file_of_export)?;
    choice.warn_of_peaks_only(warnings)?;
    let mut write = || {
        let (title, units) = (choice.results.title()?, StoredUnits::of(choice.results)?);
        let file = File::create_new(destination.draft())?;
        Universal { file, length: 0, functions: 0, title, units, warnings }.fill(choice, progress)
    };
    match write().map_err(|error| destination.blame(error))? {
        0 => Err(Code::EmptyResult
            .input("the chosen cases kept only their peaks, which UFF 58 cannot hold")
            .in_file(&choice.results.path)
            .help("`--format csv` gives the peaks")),
        functions => destination.commit().map(|()| functions),
    }
}

/// The file, if every dataset in it is one that an export wrote.
fn file_of_export(path: &Path) -> Option<Vec<PathBuf>> {
    let mut reader = BufReader::new(File::open(Some(path).filter(|path| path.is_file())?).ok()?);
    let (mut line, mut at, mut functions, mut is_function) = (String::new(), 0, 0, false);
    while (&mut reader).take(82).read_line(&mut line).ok()? > 0 {
        match at {
            0 if line != DELIMITER => return None,
            1 if line == "    58\n" => is_function = true,
            1 if line != "   164\n" || functions > 0 => return None,
            6 if is_function && !line.starts_with(SIGNATURE) => return None,
            6 => functions += 1,
            _ => {}
        }
        at = if at > 0 && line == DELIMITER { 0 } else { at + 1 };
        line.clear();
    }
    (functions > 0).then(|| vec![path.to_owned()])
}

/// The first abscissa and the step, if the points are evenly spaced to round-off.
fn even_spacing(source: &Source<'_>) -> Result<Option<[f64; 2]>> {
    let count = source.axis.len();
    if count < 2 {
        return Ok(None);
    }
    let (first, last) = (source.axis.read(0..1)?[0], source.axis.read(count - 1..count)?[0]);
    let (step, slack) = ((last - first) / (count - 1) as f64, 8.0 * f64::EPSILON * first.abs().max(last.abs()));
    for rows in source.parts[0].row_blocks() {
        if source
            .axis
            .read(rows.clone())?
            .iter()
            .zip(rows)
            .any(|(at, k)| (at - (first + k as f64 * step)).abs() > slack)
        {
            return Ok(None);
        }
    }
    Ok((step > 0.0).then_some([first, step]))
}

impl Universal<'_> {
    fn fill(mut self, choice: &Choice<'_>, progress: &dyn Progress) -> Result<usize> {
        match header::units(&self.units) {
            Some(dataset) => self.append(&dataset, 0)?,
            None => self.warnings.push(Code::Units.warning(
                "the job's `units` are not stated, not known, or not with seconds, so the file has no dataset 164; \
                 a reader may take its numbers for SI",
            )),
        }
        progress.stage("writing UFF", Some((choice.cases().count() * choice.outputs().count()) as u64));
        for case @ (_, StoredCase { name, kind, .. }) in choice.cases() {
            for (_, output) in choice.outputs() {
                if let Some(stored) = choice.results.histories(name, *kind, output)? {
                    let function = match kind {
                        CaseKind::Transient => Function::Time,
                        CaseKind::Sweep => Function::Spectrum,
                        CaseKind::Random => Function::Psd,
                    };
                    let (axis, parts) = (&stored.axis, &stored.parts[..]);
                    self.add(&Source { case, output, function, remark: String::new(), axis, parts })?;
                }
                if let Some(stored) = choice.results.shock_spectra(name, output)? {
                    let remark = format!("; maximax at a damping ratio of {}", stored.ratio as f32);
                    let (axis, parts) = (&stored.axis, &stored.parts[..1]);
                    self.add(&Source { case, output, function: Function::Shock, remark, axis, parts })?;
                }
                progress.advance(1);
            }
        }
        self.file.sync_all()?;
        Ok(self.functions)
    }

    fn write_at(&mut self, place: u64, text: &str) -> Result<()> {
        self.file.seek(SeekFrom::Start(place))?;
        Ok(self.file.write_all(text.as_bytes())?)
    }

    /// Adds text, and leaves `room` after it.
    fn append(&mut self, text: &str, room: u64) -> Result<()> {
        self.write_at(self.length, text)?;
        self.length += text.len() as u64 + room;
        Ok(())
    }

    /// Adds a function for each channel.
    fn add(&mut self, source: &Source<'_>) -> Result<()> {
        let (points, even, parts) = (source.axis.len(), even_spacing(source)?, source.parts);
        // Record 12 is 4E20.12 if the spacing is even, and else 2(E13.5,E20.12) or E13.5,2E20.12.
        let (width, per_line) =
            if even.is_some() { (20 * parts.len(), 4 / parts.len()) } else { (13 + 20 * parts.len(), 2 / parts.len()) };
        let mut places = Vec::new();
        for (label, unit) in source.output.labels.iter().zip(&source.output.units) {
            self.functions += 1;
            let header = Header {
                function: source.function,
                numbers: [self.functions, source.case.0 + 1],
                title: &self.title,
                case: &source.case.1.name,
                output: &source.output.name,
                label,
                remark: &source.remark,
                points,
                even,
                axis_unit: &source.axis.unit,
                unit: &unit_of_part(parts[0].name, unit, &source.axis.unit).unwrap_or_default(),
                quantity: self.units.quantity(unit),
            };
            let (lines, room) = (header.lines(self.warnings), (points * width + points.div_ceil(per_line)) as u64);
            self.append(&lines, room)?;
            places.push(self.length - room);
            self.append(DELIMITER, 0)?;
        }

        let (mut text, mut blur, mut previous) = (String::new(), 0.0_f64, f64::NAN);
        let written = even.map(|numbers| numbers.map(|number| fields::abscissa(number).1));
        for rows in parts[0].row_blocks() {
            let blocks =
                parts.iter().map(|part| part.read(rows.clone(), 0..part.channels)).collect::<Result<Vec<_>>>()?;
            let mut abscissas = Vec::new();
            for (k, at) in rows.clone().zip(source.axis.read(rows.clone())?) {
                let (field, read) = written
                    .map_or_else(|| fields::abscissa(at), |[first, step]| (String::new(), first + k as f64 * step));
                if at != previous {
                    blur = blur.max((read - at).abs() / (at - previous).abs());
                }
                previous = at;
                abscissas.push(if even.is_some() { field } else { format!("{field:>13}") });
            }
            for (channel, place) in places.iter_mut().enumerate() {
                text.clear();
                for (row, (k, abscissa)) in rows.clone().zip(&abscissas).enumerate() {
                    text += abscissa;
                    for block in &blocks {
                        // Writing to a string cannot fail.
                        let _ = write!(text, "{:>20}", fields::ordinate(block[(row, channel)]));
                    }
                    text.extend(((k + 1) % per_line == 0 || k + 1 == points).then_some('\n'));
                }
                self.write_at(*place, &text)?;
                *place += text.len() as u64;
            }
        }
        if blur > 0.01 {
            self.warnings.push(Code::ExportLimit.warning(format!(
                "case {}: UFF's 13 columns shift its times or frequencies by up to {blur:.2} of a step; CSV keeps them exact",
                source.case.1.name
            )));
        }
        Ok(())
    }
}
