//! What produced a results file, and each of its cases.

use hdf5::types::VarLenUnicode;

use super::{Results, optional_text};
use crate::Result;
use crate::archive::record::WARNING_CODES;
use crate::archive::statistics::CHOSEN_VALUES;
use crate::archive::{Layout, h5};
use crate::cases::{CaseKind, Parameter};

/// What a results file says of the run that wrote it.
pub(crate) struct Origin {
    pub(crate) program_version: String,
    pub(crate) job_text: String,
    /// Each input file's name and SHA-256.
    pub(crate) inputs: Vec<(String, String)>,
}

/// What a results file says of one case.
pub(crate) struct StoredCase {
    pub(crate) name: String,
    pub(crate) kind: CaseKind,
    pub(crate) method: String,
    pub(crate) family: Option<String>,
    /// What this member of a family has for each thing that varies.
    pub(crate) parameters: Vec<(String, Parameter)>,
    /// In a random case, the multiple of the RMS that stands as the peak.
    pub(crate) sigma: Option<f64>,
    /// The length of its histories; `None` if it kept only its peaks.
    pub(crate) samples: Option<usize>,
}

impl StoredCase {
    /// Its own name, and its family's.
    pub(crate) fn names(&self) -> Vec<&String> {
        [&self.name].into_iter().chain(&self.family).collect()
    }
}

/// The attributes of a case that are not a member's values.
const NOT_PARAMETERS: [&str; 9] =
    ["analysis", "method", "warnings", WARNING_CODES, "family", "probability", "confidence", "sigma", CHOSEN_VALUES];

impl Results {
    pub(crate) fn origin(&self) -> Result<Origin> {
        self.read(|file| {
            let (names, hashes) = (h5::read_texts(file, "job/input_file")?, h5::read_texts(file, "job/input_sha256")?);
            Ok(Origin {
                program_version: h5::text(file, "program_version")?,
                job_text: h5::read_texts(file, "job/text")?.concat(),
                inputs: names.into_iter().zip(hashes).collect(),
            })
        })
    }

    pub(crate) fn stored_cases(&self) -> Result<Vec<StoredCase>> {
        self.cases()?.into_iter().map(|name| self.stored_case(name)).collect()
    }

    pub(crate) fn stored_case(&self, name: String) -> Result<StoredCase> {
        self.read(|file| {
            let case = file.group(&format!("cases/{name}"))?;
            let (kind, family) = (CaseKind::of(&case)?, optional_text(&case, "family")?);
            let parameter = |name: String| {
                let attribute = case.attr(&name).ok().filter(|_| !NOT_PARAMETERS.contains(&&name[..]))?;
                let file = || attribute.read_scalar::<VarLenUnicode>().map(|file| Parameter::File(file.to_string()));
                Some((name, attribute.read_scalar().map(Parameter::Number).or_else(|_| file()).ok()?))
            };
            let names = if family.is_some() { case.attr_names()? } else { Vec::new() };
            let axis = case.link_exists(kind.axis()).then(|| case.dataset(kind.axis())).transpose()?;
            Ok(StoredCase {
                method: h5::text(&case, "method")?,
                parameters: names.into_iter().filter_map(parameter).collect(),
                sigma: (kind == CaseKind::Random).then(|| case.attr("sigma")?.read_scalar()).transpose()?,
                samples: axis.map(|axis| axis.size()),
                name,
                kind,
                family,
            })
        })
    }
}
