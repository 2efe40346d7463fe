//! Nonlinear joints: their laws, their ports on the state space, and what they rule out.

use super::{Blame, Resolver};
use crate::job::spec::{CaseSpec, IntegratorSpec, NonlinearSpec, OutputSpec, TableSpec};
use crate::job::units::Reading;
use crate::job::yaml::{At, Named};
use crate::linalg::SparseMatrix;
use crate::model::{Direction, Dof};
use crate::response::{Joint, JointLaw, Tolerance};
use crate::state_space::{Input, Output};
use crate::system::{PartId, Selection};
use crate::{Code, Error, Result};

/// A joint that has its input, but no outputs yet.
pub(super) struct OpenJoint {
    name: String,
    law: JointLaw,
    input: usize,
    pub(super) stretch: Selection,
    direction: Direction,
    is_grounded: bool,
}

impl OpenJoint {
    /// An empty channel, which the solver fills with the force.
    fn force_output(&self) -> Output {
        Output::displacement(self.stretch.mixed(&SparseMatrix::zeros(1, 1), vec![self.name.clone()]))
    }
}

impl Resolver<'_> {
    pub(super) fn nonlinear_joints(&mut self, specs: &Named<At<NonlinearSpec>>) -> Result<()> {
        for (name, spec) in specs {
            self.check_name(name, "joint", &[])?;
            let joint = self.within(&format!("joint {}", **name), |this| this.open_joint(name, spec))?;
            self.joints.push(joint);
        }
        Ok(())
    }

    fn open_joint(&mut self, name: &At<String>, spec: &At<NonlinearSpec>) -> Result<OpenJoint> {
        let [first, second] = &spec.between;
        if first.as_str() == "ground" {
            return self.refuse(first, Error::input("`ground` comes second in `between`"));
        }
        let mut ends = vec![self.joint_end(first)?];
        if second.as_str() != "ground" {
            ends.push(self.joint_end(second)?);
        }
        if ends.get(1) == ends.first() {
            return self.refuse(second, Error::input("both of its ends are the same DOF"));
        }
        let turns = |end: &(PartId, Dof)| end.1.direction.axis().map(|axis| axis >= 3);
        if ends.get(1).and_then(turns).zip(turns(&ends[0])).is_some_and(|(a, b)| a != b) {
            return self.refuse(second, Error::input("it joins a translation to a rotation"));
        }
        let difference = SparseMatrix::from_columns(ends.len(), [(0..ends.len()).zip([1.0, -1.0])]);
        let stretch = self.assembly.select(&ends).at(self, spec)?.mixed(&difference, vec![name.to_string()]);
        Ok(OpenJoint {
            name: name.to_string(),
            law: self.joint_law(spec)?,
            input: self.input(Input::Force(stretch.clone()))?.0,
            stretch,
            direction: ends[0].1.direction,
            is_grounded: ends.len() == 1,
        })
    }

    fn joint_end(&self, text: &At<String>) -> Result<(PartId, Dof)> {
        match self.dofs(std::slice::from_ref(text))?[..] {
            [dof] => Ok(dof),
            ref dofs => self.refuse(
                text,
                Error::input(format!("`{}` is {} DOFs, but a nonlinear joint acts in one", **text, dofs.len()))
                    .help("name the direction, as in `a.1.x`, and give each direction a joint of its own"),
            ),
        }
    }

    fn joint_law(&mut self, spec: &At<NonlinearSpec>) -> Result<JointLaw> {
        let mut laws = Vec::new();
        if let Some(gap) = &spec.gap {
            laws.push(JointLaw::gap(gap.below, gap.above, gap.stiffness).at(self, gap)?);
        }
        if let Some(friction) = &spec.friction {
            laws.push(JointLaw::friction(friction.force).at(self, friction)?);
        }
        if let Some(table) = &spec.force_displacement {
            laws.push(self.tabulated_law(table, JointLaw::force_displacement)?);
        }
        if let Some(table) = &spec.force_velocity {
            laws.push(self.tabulated_law(table, JointLaw::force_velocity)?);
        }
        let none = || Error::input("it needs a `gap`, `friction`, `force_displacement` or `force_velocity`");
        laws.into_iter().reduce(|sum, law| sum.plus(&law)).ok_or_else(none).at(self, spec)
    }

    fn tabulated_law(&mut self, table: &TableSpec, law: fn(&[f64], &[f64]) -> Result<JointLaw>) -> Result<JointLaw> {
        let (at, force) = self.table(table)?;
        if force.last() < force.first() {
            self.warnings.push(
                Code::NonlinearJoint
                    .warning("its table's force falls, so it feeds the motion; a force that resists is positive"),
            );
        }
        law(&at, &force).at(self, table)
    }

    /// A `joint_force` or `joint_stretch`, and what its channel holds.
    pub(super) fn joint_output(
        &self,
        spec: &At<OutputSpec>,
        name: &At<String>,
    ) -> Result<(Output, Option<Vec<Reading>>)> {
        if spec.relative.is_some() || spec.about.is_some() || spec.rigid_motion.is_some() {
            return self.refuse(spec, Error::input("a joint's output takes no `relative`, `about` or `rigid_motion`"));
        }
        let Some(joint) = self.joints.iter().find(|joint| joint.name == **name) else {
            let error = Code::UnknownName.input(format!("there is no joint `{}` under `nonlinear`", **name));
            let names = self.joints.iter().map(|joint| &joint.name);
            return self.refuse(name, if self.joints.is_empty() { error } else { error.suggest(name, names) });
        };
        Ok(match spec.joint_force {
            Some(_) => (joint.force_output(), Some(vec![Reading::Force(joint.direction)])),
            None => (Output::displacement(joint.stretch.clone()), Some(vec![Reading::Motion(joint.direction, 0)])),
        })
    }

    /// Appends each joint's stretch to the job's outputs.
    pub(super) fn close_joints(&mut self, outputs: &mut Vec<Output>) -> Vec<Joint> {
        let close = |open: OpenJoint| {
            let force = open.force_output();
            let mut joint = Joint::new(open.name, open.law, open.input, outputs.len());
            let is_force = |&output: &usize| outputs[output].selections().eq(force.selections());
            joint.force_outputs = (0..outputs.len()).filter(is_force).collect();
            joint.force_scales = joint.force_outputs.iter().map(|&output| outputs[output].scale(0)).collect();
            outputs.push(Output::displacement(open.stretch));
            joint
        };
        self.joints.drain(..).map(close).collect()
    }

    /// The tolerance, if a case is integrated by dopri5. Refuses what needs a linear system.
    pub(super) fn dopri5(&mut self, name: &At<String>, spec: &CaseSpec) -> Result<Option<Tolerance>> {
        let nonlinear = |why: &str| {
            let joint = self.joints.first()?;
            Some(Error::input(format!("{why}, and joint {} is nonlinear", joint.name)))
        };
        let Some(times) = &spec.transient else {
            if let Some(integrator) = &spec.integrator {
                return self.refuse(integrator, Error::input("`integrator` is for transients"));
            }
            let help = "run a `transient` under a `sine` or a `chirp`, or put a linear connection in the joint's place";
            let error = nonlinear("a sweep or a random case adds up responses, which needs a linear system");
            return error.map_or(Ok(None), |error| self.refuse(name, error.help(help)));
        };
        if let Some((given, error)) = spec.uncertainty.as_ref().zip(nonlinear(
            "`uncertainty` splits the response into a static and a dynamic part, which needs a linear system",
        )) {
            return self.refuse(given, error.help("put the factor on the loads, with `scale`"));
        }
        if let (Some(_), Some(again)) = (&times.integrator, &spec.integrator) {
            return self.refuse(again, Error::input("`integrator` is given twice"));
        }
        let chosen = times.integrator.as_ref().or(spec.integrator.as_ref());
        let exact = chosen.filter(|chosen| ***chosen == IntegratorSpec::Exact);
        if let Some((exact, error)) = exact.zip(nonlinear("the exact integrator needs a linear system")) {
            return self.refuse(exact, error.help("use `integrator: dopri5`, or leave the key out"));
        }
        if self.joints.is_empty() && (chosen.is_none() || exact.is_some()) {
            let error = Error::input("`tolerance` goes with `integrator: dopri5`; the exact integrator has none");
            return times.tolerance.as_ref().map_or(Ok(None), |tolerance| self.refuse(tolerance, error));
        }
        let drives_base = spec.loads.iter().any(|load| {
            load.base_acceleration.is_some() || load.base_velocity.is_some() || load.base_displacement.is_some()
        });
        for joint in self.joints.iter().filter(|joint| joint.is_grounded && drives_base) {
            self.warnings.push(Code::NonlinearJoint.warning(format!(
                "joint {} goes to `ground`, which stays still while the supports move; to move with them, end it on a support",
                joint.name
            )));
        }
        let given = times.tolerance.as_ref().map(|tolerance| Tolerance::new(**tolerance).at(self, tolerance));
        Ok(Some(given.transpose()?.unwrap_or_default()))
    }
}
