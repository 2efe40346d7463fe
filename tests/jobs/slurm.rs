//! Campaigns on Slurm.
