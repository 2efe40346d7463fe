//! What a joint's force is: piecewise linear in its stretch, plus piecewise linear in its rate.

use crate::{Code, Remedy, Result, Setting, text};

/// `force = slope * x + offset`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Line {
    pub(super) slope: f64,
    pub(super) offset: f64,
}

/// One straight part of a law's graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    /// The stretches, or the rates, between which it holds.
    pub(super) range: [f64; 2],
    pub(super) line: Line,
    /// Where friction sticks the graph is vertical: the force is anywhere within this of the line.
    pub(super) grip: Option<f64>,
}

/// A continuous function. Line i holds before knot i.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Curve {
    knots: Vec<f64>,
    lines: Vec<Line>,
    /// Where all of its tables have rows.
    pub(super) known: [f64; 2],
}

impl Default for Curve {
    fn default() -> Self {
        Self { knots: Vec::new(), lines: vec![Line::default()], known: [f64::NEG_INFINITY, f64::INFINITY] }
    }
}

impl Curve {
    fn table(name: &str, at: &[f64], force: &[f64]) -> Result<Self> {
        if at.len() < 2 || at.len() != force.len() {
            return Err(
                Code::NonlinearJoint.input(format!("the table needs two rows or more, each of a {name} and one force"))
            );
        }
        let line = |row: usize| {
            let slope = (force[row] - force[row - 1]) / (at[row] - at[row - 1]);
            let offset = force[row] - slope * at[row];
            if at[row] > at[row - 1] && slope.is_finite() && offset.is_finite() {
                return Ok(Line { slope, offset });
            }
            Err(Code::NonlinearJoint
                .input(format!("the {name} must rise from row to row, and does not in row {}", row + 1))
                .help(text!["a table cannot jump; ", Remedy::UseFriction]))
        };
        let last = at.len() - 1;
        let lines = (1..=last).map(line).collect::<Result<_>>()?;
        Ok(Self { knots: at[1..last].to_vec(), lines, known: [at[0], at[last]] })
    }

    /// The line that holds just above `x`.
    fn above(&self, x: f64) -> Line {
        self.lines[self.knots.partition_point(|&knot| knot <= x)]
    }

    fn plus(&self, other: &Self) -> Self {
        let mut knots = [&self.knots[..], &other.knots].concat();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let sum = |&from: &f64| {
            let (a, b) = (self.above(from), other.above(from));
            Line { slope: a.slope + b.slope, offset: a.offset + b.offset }
        };
        let lines = [f64::NEG_INFINITY].iter().chain(&knots).map(sum).collect();
        Self { knots, lines, known: [self.known[0].max(other.known[0]), self.known[1].min(other.known[1])] }
    }

    pub(super) fn slopes(&self) -> impl Iterator<Item = f64> + '_ {
        self.lines.iter().map(|line| line.slope)
    }

    /// The force at zero.
    pub(super) fn preload(&self) -> f64 {
        self.above(0.0).offset
    }

    /// The graph of this function plus `friction * sign(x)`, from left to right.
    pub(super) fn pieces(&self, friction: f64) -> Vec<Piece> {
        let mut ends = [&[f64::NEG_INFINITY, f64::INFINITY], &self.knots[..]].concat();
        ends.extend((friction > 0.0).then_some(0.0));
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let mut pieces = Vec::new();
        for range in ends.windows(2) {
            let mut line = self.above(range[0]);
            if range[0] == 0.0 && friction > 0.0 {
                pieces.push(Piece { range: [0.0; 2], line: Line { slope: 0.0, ..line }, grip: Some(friction) });
            }
            line.offset += if range[0] < 0.0 { -friction } else { friction };
            pieces.push(Piece { range: [range[0], range[1]], line, grip: None });
        }
        pieces
    }
}

/// The piece that holds `x`; the vertical one, if that does.
pub(super) fn piece_at(pieces: &[Piece], x: f64) -> usize {
    let stuck = pieces.iter().position(|piece| piece.grip.is_some() && x == 0.0);
    stuck.unwrap_or_else(|| pieces.partition_point(|piece| piece.range[1] < x))
}

/// A joint's force as a function of its stretch and of that stretch's rate. A positive force
/// resists a positive stretch. The default is no force.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct JointLaw {
    pub(super) elastic: Curve,
    pub(super) viscous: Curve,
    pub(super) friction: f64,
}

impl JointLaw {
    /// Stops of this stiffness, met when the stretch is `below` one value or `above` another.
    ///
    /// # Errors
    /// If there is no stop, they are in the wrong order, or the stiffness is not positive.
    pub fn gap(below: Option<f64>, above: Option<f64>, stiffness: f64) -> Result<Self> {
        if !(stiffness > 0.0 && stiffness.is_finite()) {
            return Err(Code::NonlinearJoint.input(format!("a gap's stiffness must be positive, not {stiffness}")));
        }
        if below.or(above).is_none() || below.iter().chain(&above).any(|at| !(at * stiffness).is_finite()) {
            return Err(Code::NonlinearJoint.input(text![
                "a gap needs ",
                Setting::Stops,
                ": the stretch at which it closes"
            ]));
        }
        if let Some((below, above)) = below.zip(above).filter(|(below, above)| below > above) {
            return Err(Code::NonlinearJoint
                .input(text![
                    "a gap's ",
                    Setting::LowerStop,
                    format!(", {below}, is more than its "),
                    Setting::UpperStop,
                    format!(", {above}")
                ])
                .help(Remedy::SignStops));
        }
        let stop = |at: f64| Line { slope: stiffness, offset: -stiffness * at };
        let lines = below.map(stop).into_iter().chain([Line::default()]).chain(above.map(stop)).collect();
        let stops = Curve { knots: below.into_iter().chain(above).collect(), lines, ..Curve::default() };
        Ok(Self { elastic: stops.plus(&Curve::default()), ..Self::default() })
    }

    /// Coulomb friction: the joint sticks until it carries this force, and slides against it.
    ///
    /// # Errors
    /// If the force is negative.
    pub fn friction(force: f64) -> Result<Self> {
        if !(force >= 0.0 && force.is_finite()) {
            return Err(Code::NonlinearJoint.input(format!("a friction force cannot be {force}; give its size")));
        }
        Ok(Self { friction: force, ..Self::default() })
    }

    /// A force that is linear in the stretch between rows, and keeps the end slopes beyond them.
    ///
    /// # Errors
    /// If there are fewer than two rows, or the stretch does not rise.
    pub fn force_displacement(stretch: &[f64], force: &[f64]) -> Result<Self> {
        Ok(Self { elastic: Curve::table("displacement", stretch, force)?, ..Self::default() })
    }

    /// The same in the rate of stretch.
    ///
    /// # Errors
    /// If there are fewer than two rows, or the rate does not rise.
    pub fn force_velocity(rate: &[f64], force: &[f64]) -> Result<Self> {
        Ok(Self { viscous: Curve::table("velocity", rate, force)?, ..Self::default() })
    }

    /// Both laws side by side: their forces add up.
    #[must_use]
    pub fn plus(&self, other: &Self) -> Self {
        Self {
            elastic: self.elastic.plus(&other.elastic),
            viscous: self.viscous.plus(&other.viscous),
            friction: self.friction + other.friction,
        }
    }
}
