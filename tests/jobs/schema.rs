//! The schema, completions and help.
