//! What makes two runs the same run, so that cases of one may stand for cases of the other.
//!
//! No computed number is part of it, since round-off differs between nodes.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::provenance::hex;
use super::{RunOptions, Shard, Task, cache};
use crate::Result;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Identity {
    version: String,
    build: Option<String>,
    /// The SHA-256 of the job's text.
    text: String,
    /// Each input file's name and SHA-256.
    pub(super) files: Vec<(String, String)>,
    /// The SHA-256 of the names of the cases, over all the shards.
    cases: String,
    estimates_error: bool,
    pub(super) is_single: bool,
    pub(super) shard: Option<Shard>,
}

impl Task<'_> {
    /// Hashes the inputs.
    pub(crate) fn identity(&self, options: &RunOptions) -> Result<Identity> {
        let mut names = Sha256::new();
        self.chosen(&options.cases)?
            .iter()
            .for_each(|&index| names.update(format!("{}\n", self.analysis.cases[index].name)));
        Ok(Identity {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            build: cache::this_build(),
            text: hex(&Sha256::digest(self.text)),
            files: self.fingerprints()?,
            cases: hex(&names.finalize()),
            estimates_error: self.estimates_error(options),
            is_single: options.storage.is_single,
            shard: options.shard,
        })
    }
}

impl Identity {
    pub(crate) fn of_shard(&self, shard: Shard) -> Self {
        Self { shard: Some(shard), ..self.clone() }
    }

    pub(crate) fn shard_count(&self) -> Option<u32> {
        self.shard.map(|shard| shard.count)
    }

    pub(super) fn to_json(&self) -> String {
        serde_json::json!(self).to_string()
    }

    /// What keeps the other from being a shard of the same run, as a clause. Nodes may each have
    /// their own build of a release, and may reach the inputs by different paths.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        let changed = self.files.iter().zip(&other.files).find(|(ours, theirs)| ours.1 != theirs.1);
        Some(if self.version != other.version {
            format!("the program differs: modeweld {} and {}", self.version, other.version)
        } else if self.text != other.text {
            "the job file differs".to_owned()
        } else if self.files.len() != other.files.len() {
            "the set of input files differs".to_owned()
        } else if let Some(((name, _), _)) = changed {
            format!("the input {name} differs")
        } else if self.cases != other.cases {
            "the choice of cases (`--case`) differs".to_owned()
        } else if self.estimates_error != other.estimates_error {
            "`--estimate-error` differs".to_owned()
        } else if self.is_single != other.is_single {
            "`--precision` differs".to_owned()
        } else if self.shard_count() != other.shard_count() {
            "the number of shards differs".to_owned()
        } else {
            return None;
        })
    }

    /// What keeps this run from going on where the one with this header stopped, as a clause.
    pub(crate) fn difference_from_checkpoint(&self, header: &str) -> Option<String> {
        let other = serde_json::from_str::<Self>(header).ok();
        match other.filter(|other| other.build.is_some() && other.build == self.build) {
            None => Some("the program differs: it is another build of modeweld".to_owned()),
            Some(other) if self.shard != other.shard => Some("`--shard` differs".to_owned()),
            Some(other) => self.difference(&other),
        }
    }
}
