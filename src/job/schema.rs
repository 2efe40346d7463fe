//! The JSON Schema of the job file.
