//! The cards that EXTSEOUT writes: EXTRN and SECONCT for the DOFs, and DTI tables for the recovery matrices.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use super::super::limits::MAX_EMPTY;
use super::super::text;
use super::cards::Card;
use crate::model::{Direction, Dof};
use crate::{Code, Error, Result, Warnings};

/// A grid, scalar point or element, and its rows in a recovery matrix.
pub(crate) struct Item {
    /// 1 for a grid and 2 for a scalar point, or the element type.
    pub(crate) kind: i64,
    pub(crate) id: i64,
    /// Counted from 0.
    pub(crate) rows: Range<usize>,
}

#[derive(Default)]
pub(super) struct External {
    extrn: Vec<(RangeInclusive<i64>, Vec<Direction>)>,
    seconct: Vec<RangeInclusive<i64>>,
    superelements: BTreeSet<i64>,
    /// The words of each table's record 2; none if only its other records were seen.
    tables: BTreeMap<String, Option<Vec<String>>>,
}

fn is_thru(word: &str) -> bool {
    word.eq_ignore_ascii_case("THRU")
}

fn range(first: i64, last: i64) -> Result<RangeInclusive<i64>> {
    if first <= last { Ok(first..=last) } else { Err(Error::input(format!("{first} THRU {last} runs backwards"))) }
}

/// From the likes of `123456`; blank or 0 for a scalar point.
fn directions(digits: &str) -> Result<Vec<Direction>> {
    let direction = |digit: char| Direction::from_number(digit.to_digit(10)?.into());
    let digits = if digits.is_empty() { "0" } else { digits };
    let set: Option<BTreeSet<Direction>> = digits.chars().map(direction).collect();
    let valid = set.filter(|set| set.len() == digits.len() && (set.len() == 1 || !set.contains(&Direction::Scalar)));
    valid
        .map(Vec::from_iter)
        .ok_or_else(|| Error::input(format!("{} is not a list of components", text::quoted(digits))))
}

impl External {
    pub(super) fn add_extrn(&mut self, card: &Card<'_>) -> Result<()> {
        for at in (0..card.fields.len()).step_by(2).filter(|&at| !card.text(at).is_empty()) {
            match self.extrn.last_mut() {
                Some((ids, _)) if is_thru(card.text(at)) => *ids = range(*ids.start(), card.integer(at + 1)?)?,
                _ => self.extrn.push((card.integer(at)?..=card.integer(at)?, directions(card.text(at + 1))?)),
            }
        }
        Ok(())
    }

    /// Pairs of ids, the superelement's own and the assembly's. The GRID cards beside them use the second.
    pub(super) fn add_seconct(&mut self, card: &Card<'_>) -> Result<()> {
        self.superelements.insert(card.integer(0)?);
        let words: Vec<&str> = (8..card.fields.len()).map(|at| card.text(at)).filter(|word| !word.is_empty()).collect();
        let mut rest = &words[..];
        while !rest.is_empty() {
            let (first, last, used) = match *rest {
                [_, a, _, first, b, last, ..] if is_thru(a) && is_thru(b) => (first, last, 6),
                [_, id, ..] => (id, id, 2),
                _ => return Err(Error::input("the last id has no partner")),
            };
            self.seconct.push(range(text::integer(first)?, text::integer(last)?)?);
            rest = &rest[used..];
        }
        Ok(())
    }

    pub(super) fn add_table(&mut self, card: &Card<'_>) -> Result<()> {
        let table = self.tables.entry(card.text(0).to_ascii_uppercase()).or_default();
        if card.text(1) == "2" {
            let words = card.fields.iter().skip(2).filter(|word| !word.is_empty());
            *table = Some(words.map(|word| word.to_ascii_uppercase()).collect());
        }
        Ok(())
    }

    pub(super) fn has_extrn(&self) -> bool {
        !self.extrn.is_empty()
    }

    pub(super) fn boundary(&self, is_grid: impl Fn(i64) -> bool, warnings: &mut Warnings) -> Result<Option<Vec<Dof>>> {
        // A few THRU ranges could claim any number.
        let most = MAX_EMPTY + 6 * (self.extrn.len() + self.seconct.len());
        let dofs: Vec<Dof> = if !self.extrn.is_empty() {
            let points = self.extrn.iter().flat_map(|(ids, directions)| ids.clone().map(move |id| (id, directions)));
            points
                .flat_map(|(id, directions)| directions.iter().map(move |&d| Dof::new(id, d)))
                .take(most + 1)
                .collect()
        } else if self.superelements.len() > 1 {
            return Err(
                Error::input("the SECONCT cards are of several superelements").help("give this one's .pch file")
            );
        } else {
            let of = |id: i64| if is_grid(id) { Dof::all(id).to_vec() } else { vec![Dof::scalar(id)] };
            self.seconct.iter().cloned().flatten().flat_map(of).take(most + 1).collect()
        };
        if dofs.len() > most {
            return Err(Error::input(format!("THRU ranges list more DOFs than the limit, {MAX_EMPTY}")));
        }
        if self.extrn.is_empty() && !dofs.is_sorted() {
            warnings.push(Code::DataAssumed.warning(
                "the matrices' rows are taken in the order of SECONCT, whose ids do not ascend; the .pch file's EXTRN is surer",
            ));
        }
        Ok((!dofs.is_empty()).then_some(dofs))
    }

    /// Record 2 is a line of headings, then type, id, number of rows and first row for each item.
    pub(super) fn items(&self, table: &str, nrows: usize) -> Result<Vec<Item>> {
        let Some(record) = self.tables.get(table) else { return Ok(Vec::new()) };
        let whole = record.as_ref().and_then(|words| words.split_last()).filter(|(last, _)| *last == "ENDREC");
        let (_, words) = whole.ok_or_else(|| text::cut_off("before record 2 has its ENDREC"))?;
        let words = words.iter().skip_while(|word| word.starts_with(char::is_alphabetic));
        let numbers: Vec<i64> = words.map(|word| text::integer(word)).collect::<Result<_>>()?;
        let mut listed = 0;
        let item = |numbers: &[i64]| match *numbers {
            [kind, id, count @ 0..=0xffff_ffff, first @ 1..=0xffff_ffff] => {
                listed += count as usize;
                let rows = first as usize - 1..(first + count) as usize - 1;
                if rows.end.max(listed) <= nrows {
                    return Ok(Item { kind, id, rows });
                }
                Err(Error::input(format!("the table lists {} rows, but its matrix has {nrows}", rows.end.max(listed)))
                    .help("the matrices and the bulk data must come from one run"))
            }
            _ => Err(Error::input(format!("{numbers:?} are not a type, an id, a number of rows and a first row"))),
        };
        numbers.chunks(4).map(item).collect()
    }
}

/// What this program notes in comments when it writes a superelement, for want of a card.
#[derive(Default)]
pub(crate) struct Notes {
    /// DOFs that fill up a grid's six rows in MUG1, but do not exist.
    pub(crate) absent: BTreeSet<Dof>,
    /// The names of each recovery matrix's rows.
    pub(crate) labels: BTreeMap<String, Vec<String>>,
    pub(crate) precision: Option<f64>,
}

impl Notes {
    pub(super) fn add(&mut self, note: &str) -> Result<()> {
        match note.split_once(' ') {
            Some(("ABSENT", dof)) => self.absent.extend([dof.parse::<Dof>()?]),
            Some(("LABEL", rest)) => {
                let (matrix, label) = rest.split_once(' ').unwrap_or((rest, ""));
                self.labels.entry(matrix.to_owned()).or_default().push(label.to_owned());
            }
            Some(("PRECISION", value)) => self.precision = Some(text::real(value)?).filter(|p| (0.0..1.0).contains(p)),
            _ => {}
        }
        Ok(())
    }
}
