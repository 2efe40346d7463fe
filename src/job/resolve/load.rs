//! Where a load acts.

use nalgebra::Vector6;

use super::drive::{BaseMotion, UNCLAMP};
use super::{Blame, Resolver};
use crate::job::spec::{BaseSpec, LoadSpec, RigidBaseSpec};
use crate::job::yaml::{At, Shaped};
use crate::model::{Dof, Node};
use crate::response::{Load, Prescribed};
use crate::state_space::Input;
use crate::system::PartId;
use crate::{Code, Error, Result};

impl Resolver<'_> {
    /// A load of an `excitation` with `width` columns, with its input, scale and delay.
    pub(super) fn load<E>(&mut self, spec: &At<LoadSpec>, excitation: E, width: usize) -> Result<Load<E>> {
        let bases = [
            ("base_acceleration", &spec.base_acceleration, Prescribed::Input),
            ("base_velocity", &spec.base_velocity, Prescribed::Velocity),
            ("base_displacement", &spec.base_displacement, Prescribed::Displacement),
        ];
        let others = [("force", spec.force.is_some()), ("gravity", spec.gravity.is_some())];
        self.one_of(spec, "a load", &[&others[..], &bases.map(|base| (base.0, base.1.is_some()))].concat())?;
        let base = bases.into_iter().find_map(|(_, base, prescribed)| Some((base.as_ref()?, prescribed)));
        let input = match (&spec.force, base) {
            (Some(force), _) => Input::Force(self.selection(force, false)?.0),
            (_, Some((base, _))) => Input::Base(self.base(base)?),
            _ => Input::Gravity(spec.gravity.unwrap_or_default()),
        };
        let known = self.inputs.len();
        let (input, columns) = self.input(input).at(self, spec)?;
        if let Some((Input::Base(driven), (base, _))) = self.inputs.get(known).cloned().zip(base) {
            let rigid = if let Shaped::Map(rigid) = &**base { Some(self.base_motion(base, rigid)?) } else { None };
            self.check_drive(&driven, rigid).at(self, base)?;
        }
        let mut load = Load::new(input, excitation);
        load.prescribed = base.map_or(Prescribed::Input, |base| base.1);
        match spec.delay.as_ref().map(|delay| (delay, &**delay)) {
            Some((_, Shaped::Scalar(delay))) => load.delay = *delay,
            Some((delay, _)) => {
                return self.refuse(
                    delay,
                    Error::input("a delay is one number").help("`{values: [...]}` makes a case for each"),
                );
            }
            None => {}
        }
        let scale = match spec.scale.as_deref() {
            Some(Shaped::Scalar(factor)) => std::slice::from_ref(factor),
            Some(Shaped::List(factors)) => factors,
            _ => &[1.0],
        };
        for factors in [scale].into_iter().chain(spec.amplitude.as_ref().map(|amplitude| &amplitude[..])) {
            let earlier = std::mem::replace(&mut load.scale, factors.to_vec());
            load.check_width(1, columns)
                .map_err(|error| error.help("`{values: [...]}` makes a case for each"))
                .at(self, spec)?;
            let count = earlier.len().max(factors.len());
            load.scale = (0..count).map(|i| earlier[i % earlier.len()] * factors[i % factors.len()]).collect();
        }
        load.check_width(width, columns).at(self, spec)?;
        Ok(load)
    }

    /// The place of an input among the distinct ones, and its number of columns.
    pub(super) fn input(&mut self, input: Input) -> Result<(usize, usize)> {
        let labels = input.labels(&self.assembly)?;
        let columns = labels.len();
        let alike = self.inputs_by_label.entry(labels).or_default();
        if let Some(&known) = alike.iter().find(|&&known| self.inputs[known] == input) {
            return Ok((known, columns));
        }
        alike.push(self.inputs.len());
        self.inputs.push(input);
        Ok((self.inputs.len() - 1, columns))
    }

    fn base(&mut self, spec: &BaseSpec) -> Result<Vec<(PartId, Dof, f64)>> {
        let alike = |dofs: Vec<(PartId, Dof)>| dofs.into_iter().map(|(part, dof)| (part, dof, 1.0)).collect();
        let mut driven: Vec<(PartId, Dof, f64)> = match &**spec {
            Shaped::Scalar(one) => alike(self.supports(std::slice::from_ref(one))?),
            Shaped::List(list) => alike(self.supports(list)?),
            Shaped::Map(rigid) => self.rigid_base(spec, rigid)?,
        };
        driven.sort_by_key(|entry| (entry.0, entry.1));
        driven.dedup_by_key(|entry| (entry.0, entry.1));
        let is_rotation = |entry: &(PartId, Dof, f64)| entry.1.direction.axis().is_some_and(|axis| axis >= 3);
        if !matches!(**spec, Shaped::Map(_)) && driven.iter().any(is_rotation) && !driven.iter().all(is_rotation) {
            self.warnings.push(Code::BaseDrive.warning(
                "one signal drives both translations and rotations of the supports; name the direction, as in `a.1.x`",
            ));
        }
        self.used_supports.extend(driven.iter().map(|entry| (entry.0, entry.1)));
        Ok(driven)
    }

    /// A rigid base's unit motion.
    fn base_motion(&self, at: &BaseSpec, spec: &RigidBaseSpec) -> Result<BaseMotion> {
        self.one_of(at, "a rigid base motion", &[("along", spec.along.is_some()), ("around", spec.around.is_some())])?;
        let mut motion = Vector6::zeros();
        for (first, axis) in [(0, &spec.along), (3, &spec.around)] {
            if let Some(axis) = axis {
                motion.fixed_rows_mut::<3>(first).copy_from(&self.axis(axis)?);
            }
        }
        Ok(BaseMotion { motion, pivot: spec.through.unwrap_or_default().into() })
    }

    fn rigid_base(&self, at: &BaseSpec, spec: &RigidBaseSpec) -> Result<Vec<(PartId, Dof, f64)>> {
        let BaseMotion { motion, pivot } = self.base_motion(at, spec)?;
        if self.assembly.parts.iter().all(|part| part.supports.is_empty()) && spec.supports.is_none() {
            let error = Code::BaseDrive.input("no supports are driven, since no component has `supports`");
            let help = format!("list the DOFs at the base there. If the model was clamped in its deck, {UNCLAMP}");
            return self.refuse(at, error.help(help));
        }
        let parts = self.assembly.parts.iter().enumerate();
        let all = || {
            parts
                .flat_map(|(index, part)| part.supports.iter().map(move |&dof| (self.assembly.ids()[index], dof)))
                .collect()
        };
        let mut driven = Vec::new();
        for (id, dof) in spec.supports.as_ref().map_or_else(|| Ok(all()), |list| self.supports(list))? {
            let part = self.assembly.part(id);
            let anywhere = || spec.along.as_ref().map(|_| Node::at([0.0; 3]).with_frame(part.frame(dof.node)));
            let Some((node, axis)) = part.node(dof.node).or_else(anywhere).zip(dof.direction.axis()) else {
                let error = Code::MissingGeometry
                    .input(format!("a rigid base motion needs the position and direction of {}", part.label(dof)));
                return self.refuse(at, error.help("give the component's `dofs` and `nodes`, or list the driven DOFs"));
            };
            let weight = (node.rigid_motion(&pivot) * motion)[axis];
            driven.extend((weight != 0.0).then_some((id, dof, weight)));
        }
        if driven.is_empty() {
            let error = Code::BaseDrive
                .input("no supports are driven, since this motion moves none of them in a direction that it holds");
            return self
                .refuse(at, error.help("drive along a supported direction, or add that direction to `supports`"));
        }
        Ok(driven)
    }
}
