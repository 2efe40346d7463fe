//! Jobs run through the real binary, and checked against closed forms, other programs' answers,
//! and direct solutions of the unreduced equations.

mod accuracy;
mod archive;
mod base_drive;
mod cache;
mod calculix;
mod chain;
mod check;
mod commands;
mod common;
mod compare;
mod coupling;
mod damping;
mod exchange;
mod export;
mod families;
mod family;
mod field_reports;
mod files;
mod methods;
mod mistakes;
mod modal_data;
mod nastran;
mod nonlinear;
mod oracle;
mod properties;
mod random;
mod report;
mod schema;
mod shards;
mod shock;
mod signals;
mod slurm;
mod storage;
mod structures;
mod units;
