//! The names and units of a plant's inputs and outputs.

use std::collections::{HashMap, HashSet};

use crate::Result;
use crate::archive::plant::Port;
use crate::cases::Case;
use crate::job::Job;
use crate::job::resolve::own_dofs;
use crate::job::spec::{JobSpec, LoadSpec};
use crate::job::yaml::Shaped;
use crate::model::Direction;
use crate::state_space::{Input, StateSpace};

/// An input of the plant.
pub(super) struct Column {
    /// Its column in the job's state space.
    pub(super) index: usize,
    pub(super) port: Port,
    /// Where the job first names it.
    pub(super) source: String,
    /// The joint whose force it is.
    pub(super) joint: Option<usize>,
}

/// An output of the plant.
pub(super) struct Row {
    /// Its channel in the job's state space.
    pub(super) channel: usize,
    pub(super) port: Port,
    /// The joint whose force it repeats.
    pub(super) force_of: Option<usize>,
    /// The factor on that force.
    pub(super) scale: f64,
}

/// Puts ` #2`, ` #3` and so on after a name that is taken.
fn make_distinct<'a>(ports: impl Iterator<Item = &'a mut Port>) {
    let (mut taken, mut counts) = (HashSet::new(), HashMap::<String, usize>::new());
    for port in ports {
        let plain = port.name.clone();
        while !taken.insert(port.name.clone()) {
            let count = counts.entry(plain.clone()).or_insert(1);
            *count += 1;
            port.name = format!("{plain} #{count}");
        }
    }
}

impl Job {
    /// The loads of `cases` and the channels of `outputs`; then each nonlinear joint's force and stretch.
    pub(super) fn plant_ports(
        &self,
        model: &StateSpace,
        cases: &[&Case],
        outputs: &[usize],
    ) -> Result<(Vec<Column>, Vec<Row>)> {
        let spec: JobSpec = self.document.parse()?;
        let (mut columns, mut rows) = (self.load_columns(model, &spec, cases), Vec::new());
        for &output in outputs {
            let (info, channels) = (&self.analysis.outputs[output], model.output_channels(output).unwrap_or_default());
            let force_of = self.analysis.ports.joints.iter().position(|joint| joint.force_outputs.contains(&output));
            rows.extend(channels.zip(&info.labels).zip(&info.units).map(|((channel, label), unit)| Row {
                channel,
                port: Port { name: format!("{}/{label}", info.name), unit: unit.clone() },
                force_of,
                scale: self.analysis.ports.outputs[output].scale(0),
            }));
        }
        for (number, (joint, typed)) in self.analysis.ports.joints.iter().zip(spec.nonlinear.values()).enumerate() {
            let direction = self.direction_of(&typed.between[0]).unwrap_or(Direction::Scalar);
            let port = |what: &str, unit: String| Port { name: format!("joint {} {what}", joint.name), unit };
            columns.extend(model.input_columns(joint.input).unwrap_or_default().map(|index| Column {
                index,
                port: port("force", self.units.of_force(direction)),
                source: format!("joint {}", joint.name),
                joint: Some(number),
            }));
            rows.extend(model.output_channels(joint.stretch).unwrap_or_default().map(|channel| Row {
                channel,
                port: port("stretch", self.units.of_motion(direction, 0)),
                force_of: None,
                scale: 1.0,
            }));
        }
        make_distinct(columns.iter_mut().map(|column| &mut column.port));
        make_distinct(rows.iter_mut().map(|row| &mut row.port));
        Ok((columns, rows))
    }

    /// In the order of first use. A force that several lists of DOFs share is one input.
    fn load_columns(&self, model: &StateSpace, spec: &JobSpec, cases: &[&Case]) -> Vec<Column> {
        let typed: HashMap<&str, _> = spec.cases.iter().map(|(name, case)| (name.as_str(), &case.loads)).collect();
        let (mut columns, mut inputs, mut forces) = (Vec::new(), HashSet::new(), HashSet::new());
        for case in cases {
            let name = case.membership.as_ref().map_or(&case.name, |member| &member.family);
            let loads = case.loading.inputs().into_iter().zip(typed[name.as_str()].iter()).enumerate();
            for (number, ((input, _), load)) in loads.filter(|(_, ((input, _), _))| inputs.insert(*input)) {
                for (own, index) in model.input_columns(input).unwrap_or_default().enumerate() {
                    let label = &model.input_labels()[index];
                    if let Input::Force(selection) = &self.analysis.ports.inputs[input] {
                        let pattern = selection.weights.iter().flat_map(|(part, weights)| {
                            weights.column(own).map(|(row, weight)| (part.0, row, weight.to_bits()))
                        });
                        if !forces.insert((label, Vec::from_iter(pattern))) {
                            continue;
                        }
                    }
                    let port = Port { name: label.clone(), unit: self.input_unit(input, load, label) };
                    columns.push(Column {
                        index,
                        port,
                        source: format!("case {name}, load {}", number + 1),
                        joint: None,
                    });
                }
            }
        }
        columns
    }

    /// Empty for a column of a matrix, and for a drive of both translations and rotations.
    fn input_unit(&self, input: usize, load: &LoadSpec, label: &str) -> String {
        let acceleration = |direction| self.units.of_motion(direction, 2);
        let base = [&load.base_acceleration, &load.base_velocity, &load.base_displacement].into_iter().flatten().next();
        match (&self.analysis.ports.inputs[input], base.map(|base| &**base)) {
            (Input::Gravity(_), _) => "1".to_owned(),
            (Input::Force(_), _) if matches!(load.force.as_deref(), Some(Shaped::Map(_))) => String::new(),
            (Input::Force(_), _) => {
                self.direction_of(label).map(|along| self.units.of_force(along)).unwrap_or_default()
            }
            (_, Some(Shaped::Map(rigid))) => {
                acceleration(if rigid.around.is_some() { Direction::Rx } else { Direction::X })
            }
            (Input::Base(dofs), _) => {
                let units: HashSet<String> = dofs.iter().map(|entry| acceleration(entry.1.direction)).collect();
                if units.len() == 1 { units.into_iter().collect() } else { String::new() }
            }
            _ => String::new(),
        }
    }

    /// Of a DOF written `component.node.direction`.
    fn direction_of(&self, text: &str) -> Option<Direction> {
        let (name, dof) = text.split_once('.')?;
        let part = self.analysis.assembly.part(self.analysis.part_named(name).ok()?);
        Some(own_dofs(&part.component, dof).ok()?.first()?.direction)
    }
}
