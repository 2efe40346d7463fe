//! Outputs that read acceleration less gravity, and those that should.

use super::Resolver;
use crate::job::spec::{OutputSpec, SelectionSpec};
use crate::job::yaml::{At, Named, Shaped};
use crate::linalg::Matrix;
use crate::state_space::{Input, Output};
use crate::system::Selection;
use crate::system::check::rounded;
use crate::{Code, Error, Result};

/// A matrix's reading of gravity below this fraction of its terms is their rounding, at six digits.
const CANCELLED: f64 = 1e-5;
/// A recovered translation must follow a unit translation to within this.
const FOLLOWS: f64 = 0.01;

impl Resolver<'_> {
    /// The output, less gravity if it asks for that.
    pub(super) fn accelerometer(&mut self, spec: &OutputSpec, output: Output) -> Result<Output> {
        let Some(key) = spec.accelerometer.as_ref().filter(|key| ***key) else { return Ok(output) };
        let Some((typed, selection)) = spec.acceleration.as_ref().zip(output.acceleration_term()) else {
            return self.refuse(key, Error::input("`accelerometer` goes with `acceleration`"));
        };
        let sensitivity = self.sensitivity(typed, selection)?;
        Ok(output.less_gravity(sensitivity))
    }

    /// Channels x 3: what each reads of a unit translation along each of the system's axes.
    fn sensitivity(&mut self, typed: &SelectionSpec, selection: &Selection) -> Result<Matrix> {
        let [mut sensitivity, _] = selection.under_translation(&self.assembly);
        let dofs = match &**typed {
            Shaped::Scalar(one) => self.dofs(std::slice::from_ref(one))?,
            Shaped::List(list) => self.dofs(list)?,
            Shaped::Map(_) => Vec::new(),
        };
        // The rows of a reduced model that is grounded inside cannot make a translation, but a node's frame tells.
        let mut lost = None;
        for (channel, (id, dof)) in dofs.into_iter().enumerate() {
            let part = self.assembly.part(id);
            match (part.node(dof.node), dof.direction.axis()) {
                (Some(node), Some(axis @ 0..3)) => sensitivity.set_row(channel, &node.frame.column(axis).transpose()),
                (_, Some(3..)) => sensitivity.row_mut(channel).fill(0.0),
                (None, Some(_)) if (sensitivity.row(channel).norm() - 1.0).abs() > FOLLOWS => {
                    lost = lost.or(Some((part.label(dof), sensitivity.row(channel).norm())));
                }
                _ => {}
            }
        }
        if let Some((label, share)) = lost {
            self.warnings.push(Code::MissingGeometry.warning(format!(
                "{label} has no known frame, and moves by {} when its component's boundary translates by 1, \
                 so `accelerometer` takes only that share of gravity from it; give the node's position and frame",
                rounded(share)
            )));
        }
        Ok(sensitivity)
    }

    /// Warns of each acceleration matrix that leaves out the weight which the job's gravity causes.
    pub(super) fn warn_of_weight_left_out(&mut self, specs: &Named<At<OutputSpec>>, outputs: &[Output]) {
        let fields = self.inputs.iter().filter_map(|input| if let Input::Gravity(g) = input { Some(*g) } else { None });
        let fields: Vec<f64> = fields.flatten().collect();
        let fields = Matrix::from_column_slice(3, fields.len() / 3, &fields);
        for ((name, spec), output) in specs.iter().zip(outputs).filter(|_| !fields.is_empty()) {
            let is_matrix = matches!(spec.acceleration.as_deref(), Some(Shaped::Map(_)));
            let is_in_doubt = is_matrix && spec.accelerometer.is_none();
            let Some(selection) = output.acceleration_term().filter(|_| is_in_doubt) else { continue };
            let [net, gross] = selection.under_translation(&self.assembly);
            let (net, gross) = (net * &fields, gross * fields.abs());
            let places = (0..net.nrows()).flat_map(|channel| (0..net.ncols()).map(move |field| (channel, field)));
            let real = places.filter(|&at| net[at].abs() > CANCELLED * gross[at]);
            let sizes = real.map(|at| (at.0, (net[at] * output.scale(at.0)).abs()));
            if let Some((channel, size)) = sizes.max_by(|a, b| a.1.total_cmp(&b.1)) {
                self.warnings.push(Code::DataAssumed.warning(format!(
                    "output {}: `gravity` is a load, not an acceleration, so its acceleration matrix leaves out the weight: \
                     {} in {}, for each unit of gravity's signal; say `accelerometer: true` to put it in, or `false` if this is meant",
                    **name,
                    rounded(size),
                    selection.labels[channel]
                )));
            }
        }
    }
}
