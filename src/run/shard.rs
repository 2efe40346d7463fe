//! A share of a run's cases, and what its file tells the merge.

use std::cmp::Reverse;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Identity, Task};
use crate::analysis::{ErrorSummary, OutputInfo};
use crate::archive::Results;
use crate::{Code, Error, Result};

/// The `index`th of `count` shares, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl std::str::FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err(Code::Usage.input("a shard is I/N with I from 1 to N, as in 2/8")),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Task<'_> {
    /// A shard's cases, in the job's order. They are dealt out like cards, the longest first, so that
    /// shards differ by one case at most and each has its part of the long ones.
    pub(super) fn share(&self, all: &[usize], shard: Shard) -> Vec<usize> {
        let mut dealt = all.to_vec();
        dealt.sort_by_key(|&index| Reverse(self.analysis.cases[index].loading.points()));
        let mut own: Vec<usize> =
            dealt.into_iter().skip(shard.index as usize - 1).step_by(shard.count as usize).collect();
        own.sort_unstable();
        own
    }
}

/// What a merge needs besides a shard's datasets, so that it can do without the job and its inputs.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub(super) identity: Identity,
    pub(super) outputs: Vec<OutputInfo>,
    /// Those of time, frequency, mass and length.
    pub(super) units: [String; 4],
    pub(super) is_compressed: bool,
    /// The place in the job of each of its cases.
    pub(super) places: Vec<usize>,
    /// Those that belong neither to one case nor to the summary of errors.
    pub(super) warnings: Vec<String>,
    #[serde(rename = "verdict")]
    pub(super) errors: ErrorSummary,
    #[serde(default)]
    pub(super) warning_codes: Vec<String>,
}

/// A shard's file, known by its manifest.
pub(crate) struct ShardFile {
    pub(super) path: PathBuf,
    pub(super) shard: Shard,
    pub(super) manifest: Manifest,
}

impl ShardFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Ok(Self::open(path)?.0)
    }

    pub(super) fn open(path: &Path) -> Result<(Self, Results)> {
        if !path.exists() {
            return Err(
                Code::ShardMismatch.input(format!("the shard {} is missing: there is no such file", path.display()))
            );
        }
        let results = Results::open(path)?;
        let whole = || Code::ShardMismatch.input("it is not a shard, but the results of a whole run").in_file(path);
        let manifest = serde_json::from_str::<Manifest>(&results.for_merge()?.ok_or_else(whole)?).ok();
        let known = manifest.and_then(|manifest| Some((manifest.identity.shard?, manifest)));
        let (shard, manifest) = known.ok_or_else(|| {
            Code::BadFile.input("the shard is damaged, or another release of modeweld wrote it").in_file(path)
        })?;
        Ok((Self { path: path.to_owned(), shard, manifest }, results))
    }

    /// Whether it is just the shard that a run with this identity would write.
    pub(crate) fn is_of(&self, identity: &Identity) -> bool {
        identity.shard == Some(self.shard) && identity.difference(&self.manifest.identity).is_none()
    }
}
