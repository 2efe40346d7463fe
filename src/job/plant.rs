//! A job's state space, with named inputs and outputs.
