//! Shards, and their merge.
