//! Binary OP4 as Nastran writes it by default: little-endian, 32-bit, double precision, sparse BIGMAT.

use std::io::{self, Write};

use super::super::parse::limits::MAX_ORDER;
use crate::linalg::SparseMatrix;
use crate::{Code, Result};

const REAL_DOUBLE: i32 = 2;

pub(super) fn check(name: &str, matrix: &SparseMatrix) -> Result<()> {
    let plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if !plain || name.len() > 8 || !name.starts_with(char::is_alphabetic) {
        return Err(Code::ExportLimit
            .input(format!("OP4 cannot hold the name `{name}`"))
            .help("use a letter, then up to seven letters, digits and underscores"));
    }
    // This also keeps every record's length within 32 bits.
    if matrix.nrows().max(matrix.ncols()) > MAX_ORDER {
        return Err(Code::ExportLimit.input(format!("`{name}` has more than {MAX_ORDER} rows or columns")));
    }
    Ok(())
}

fn record(out: &mut dyn Write, integers: &[i32], rest: &[u8]) -> io::Result<()> {
    let length = ((4 * integers.len() + rest.len()) as u32).to_le_bytes();
    out.write_all(&length)?;
    integers.iter().try_for_each(|integer| out.write_all(&integer.to_le_bytes()))?;
    out.write_all(rest)?;
    out.write_all(&length)
}

pub(super) fn write(out: &mut dyn Write, name: &str, matrix: &SparseMatrix) -> io::Result<()> {
    let (nrows, ncols) = (matrix.nrows() as i32, matrix.ncols() as i32);
    let form = match nrows == ncols {
        true if *matrix == matrix.transpose() => 6,
        true => 1,
        false => 2,
    };
    record(out, &[ncols, -nrows, form, REAL_DOUBLE], format!("{name:8}").as_bytes())?;
    for j in (0..matrix.ncols()).filter(|&j| matrix.column(j).len() > 0) {
        let entries: Vec<(usize, f64)> = matrix.column(j).collect();
        let mut strings = Vec::new();
        for run in entries.chunk_by(|a, b| a.0 + 1 == b.0) {
            strings.extend([2 * run.len() + 1, run[0].0 + 1].into_iter().flat_map(|word| (word as i32).to_le_bytes()));
            strings.extend(run.iter().flat_map(|entry| entry.1.to_le_bytes()));
        }
        record(out, &[j as i32 + 1, 0, strings.len() as i32 / 4], &strings)?;
    }
    record(out, &[ncols + 1, 1, 2], &1.0_f64.to_le_bytes())
}
