//! Compression and single precision.
