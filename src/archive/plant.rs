//! A state space in a file, for control design.
