//! Interrupted, resumed and concurrent runs, and stored files of each format version.
