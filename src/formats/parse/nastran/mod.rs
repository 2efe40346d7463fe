//! Nastran bulk data: grids and coordinate systems, DMIG matrices, and the cards of an external superelement.

mod cards;
mod dmig;
mod external;
mod grids;

pub(crate) use self::cards::NOTE;
use self::cards::{Card, Statement};
pub(crate) use self::external::Item;
use self::external::{External, Notes};
use super::geometry::Nodes;
use super::stored::Stored;
use super::{Deck, Include, text};
use crate::model::Dof;
use crate::{Result, Warnings};

/// Whether a line is one of the cards that are read, and not a table's heading such as `Grid, X, Y, Z`.
pub(super) fn recognise(text: &str) -> bool {
    text.lines().map(str::trim_start).filter(|line| line.starts_with(char::is_alphabetic)).any(|line| {
        let starts = |word: &&str| text::starts_with_word(line, word);
        let after = |word: &str| line[word.len()..].trim_start_matches(['*', ',', ' ', '\t']);
        let numbered = ["GRID", "EXTRN", "SECONCT", "SPOINT", "CORD2R", "CORD2C", "CORD2S"].into_iter().find(starts);
        numbered.is_some_and(|word| after(word).starts_with(|c: char| c.is_ascii_digit()))
            || ["DMIG ", "DMIG*", "DMIG,", "DMIG\t", "BEGIN BULK", "BEGIN SUPER", "INCLUDE '"].iter().any(starts)
    })
}

/// What is needed of a deck. Other cards are passed over.
#[derive(Default)]
pub(crate) struct Bulk {
    grids: grids::Grids,
    dmig: dmig::Matrices,
    external: External,
    pub(crate) notes: Notes,
}

impl Deck for Bulk {
    fn add(&mut self, text: &str, include: Include<'_, Self>) -> Result<()> {
        cards::read(text, &mut |statement| match statement {
            Statement::Include(file) => include(self, file),
            Statement::Note(note) => self.notes.add(note),
            Statement::Card(card) => self.add_card(card).map_err(|error| error.within(&card.name)),
        })
    }
}

impl Bulk {
    fn add_card(&mut self, card: &Card<'_>) -> Result<()> {
        match card.name.as_str() {
            "GRID" => self.grids.add_grid(card),
            "GRDSET" => self.grids.add_defaults(card),
            "CORD1R" | "CORD1C" | "CORD1S" | "CORD2R" | "CORD2C" | "CORD2S" => self.grids.add_system(card),
            "DMIG" => self.dmig.add(card),
            "EXTRN" => self.external.add_extrn(card),
            "SECONCT" => self.external.add_seconct(card),
            "DTI" => self.external.add_table(card),
            _ => Ok(()),
        }
    }

    pub(crate) fn nodes(&self) -> Result<Nodes> {
        self.grids.nodes()
    }

    pub(crate) fn matrices(self) -> Result<Vec<Stored>> {
        self.dmig.finish()
    }

    /// Whether an EXTRN card lists a superelement's DOFs one by one.
    pub(crate) fn has_extrn(&self) -> bool {
        self.external.has_extrn()
    }

    /// A superelement's DOFs in the order of its matrices, if cards list them.
    pub(crate) fn boundary(&self, warnings: &mut Warnings) -> Result<Option<Vec<Dof>>> {
        self.external.boundary(|id| self.grids.has(id), warnings)
    }

    /// What a table such as TUG1 says of the rows of its recovery matrix; nothing if there is no such table.
    pub(crate) fn items(&self, table: &str, nrows: usize) -> Result<Vec<Item>> {
        self.external.items(table, nrows).map_err(|error| error.within(format_args!("DTI {table}")))
    }
}
