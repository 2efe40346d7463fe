//! A component from built-in elements.

use nalgebra::{Matrix3, Vector3};

use super::{Blame, Resolver};
use crate::job::spec::{BeamSpec, ElementsSpec, InertiaSpec, MassFormSpec, NodeSpec, PlateSpec, Rates, SectionSpec};
use crate::job::yaml::{At, Shaped};
use crate::model::{
    Beam, Component, Connector, Direction, Elements, MassForm, Node, NodeId, Plate, PointMass, Section,
};
use crate::{Code, Error, Result};

fn mass_form(spec: MassFormSpec) -> MassForm {
    if spec == MassFormSpec::Lumped { MassForm::Lumped } else { MassForm::Consistent }
}

fn section(spec: &SectionSpec) -> Result<Section> {
    let shear_modulus = match (spec.shear_modulus, spec.poissons_ratio) {
        (Some(modulus), None) => modulus,
        (None, Some(ratio)) if ratio > -1.0 && ratio <= 0.5 => spec.youngs_modulus / (2.0 * (1.0 + ratio)),
        _ => {
            return Err(Error::input(
                "a section needs either `shear_modulus`, or a `poissons_ratio` between -1 and 0.5",
            ));
        }
    };
    let masses = [spec.density.map(|density| density * spec.area), spec.mass_per_length];
    if masses == [None; 2] || masses.iter().flatten().any(|&mass| mass < 0.0) {
        return Err(Error::input("a section needs a `density` or a `mass_per_length`, of zero or more"));
    }
    let mass_per_length = masses.iter().flatten().sum();
    let mut section = Section::new(
        spec.youngs_modulus,
        shear_modulus,
        spec.area,
        spec.iy,
        spec.iz,
        spec.torsion_constant,
        mass_per_length,
    );
    (section.polar_inertia_per_length, section.shear_areas) = (spec.polar_inertia_per_length, spec.shear_areas);
    Ok(section)
}

fn plate(spec: &PlateSpec) -> Plate {
    let mut plate =
        Plate::new(spec.nodes.map(NodeId), spec.thickness, spec.youngs_modulus, spec.poissons_ratio, spec.density);
    (plate.divisions, plate.first_node) = (spec.divisions.unwrap_or([1; 2]), spec.first_node.map(NodeId));
    plate.mass = spec.mass.map_or(MassForm::Consistent, mass_form);
    plate
}

impl Resolver<'_> {
    pub(super) fn elements(&self, spec: &At<ElementsSpec>) -> Result<Component> {
        let mut model = Elements::new();
        let directions = spec.directions.as_deref().map(|list| self.direction_list(list)).transpose()?;
        directions.iter().for_each(|directions| model.directions(directions));
        for (id, node) in &spec.nodes {
            model.node(id.parse::<NodeId>().at(self, id)?.0, self.node(node)?).at(self, id)?;
        }
        for beam in spec.beams.iter() {
            self.beams(&mut model, beam, spec)?;
        }
        for entry in spec.plates.iter() {
            model.plate(plate(entry)).at(self, entry)?;
        }
        for entry in spec.masses.iter() {
            for &node in entry.node.iter() {
                let mut mass = PointMass::new(NodeId(node), entry.mass);
                mass.inertia = entry.inertia.as_ref().map_or(Ok(Matrix3::zeros()), |inertia| self.inertia(inertia))?;
                mass.offset = entry.offset.unwrap_or_default().into();
                model.mass(mass).at(self, entry)?;
            }
        }
        let only = directions.filter(|directions| directions.len() == 1).map(|directions| directions[0]);
        for entry in spec.springs.iter() {
            let spring = self.connector(&entry.nodes, &entry.stiffness, entry.rigid_arms, only);
            spring.and_then(|spring| model.spring(spring)).at(self, entry)?;
        }
        for entry in spec.dampers.iter() {
            let damper = self.connector(&entry.nodes, &entry.damping, entry.rigid_arms, only);
            damper.and_then(|damper| model.damper(damper)).at(self, entry)?;
        }
        for entry in spec.rigid_links.iter() {
            entry.to.iter().try_for_each(|&to| model.rigid_link(NodeId(entry.from), NodeId(to))).at(self, entry)?;
        }
        model.build().at(self, spec)
    }

    pub(super) fn node(&self, spec: &NodeSpec) -> Result<Node> {
        match (&spec.x_axis, &spec.y_axis) {
            (None, None) => Ok(Node::at(spec.at)),
            (Some(x_axis), Some(y_axis)) => {
                let x = self.axis(x_axis)?;
                let z = x.cross(&self.axis(y_axis)?).try_normalize(1e-6);
                let z = z.ok_or_else(|| Error::input("`y_axis` is along `x_axis`")).at(self, y_axis)?;
                Ok(Node::at(spec.at).with_frame(Matrix3::from_columns(&[x, z.cross(&x), z])))
            }
            (Some(one), _) | (_, Some(one)) => {
                self.refuse(one, Error::input("a node's frame needs both `x_axis` and `y_axis`"))
            }
        }
    }

    pub(super) fn inertia(&self, spec: &InertiaSpec) -> Result<Matrix3<f64>> {
        match **spec {
            [Shaped::Scalar(x), Shaped::Scalar(y), Shaped::Scalar(z)] => {
                Ok(Matrix3::from_diagonal(&Vector3::new(x, y, z)))
            }
            [Shaped::List(x), Shaped::List(y), Shaped::List(z)] => Ok([x, y, z].into()),
            _ => self.refuse(spec, Error::input("an inertia is three moments, or three rows of the tensor")),
        }
    }

    fn beams(&self, model: &mut Elements, spec: &At<BeamSpec>, all: &ElementsSpec) -> Result<()> {
        let section = match &*spec.section {
            Shaped::Map(own) => section(own).at(self, &spec.section)?,
            Shaped::Scalar(name) => match all.sections.iter().find(|entry| **entry.0 == *name) {
                Some((_, named)) => section(named).at(self, named)?,
                None => {
                    let error = Code::UnknownName.input(format!("there is no section `{name}`"));
                    return self
                        .refuse(&spec.section, error.suggest(name, all.sections.keys().map(|key| key.as_str())));
                }
            },
            Shaped::List(never) => match *never {},
        };
        if spec.nodes.len() < 2 {
            return self.refuse(spec, Error::input("a beam needs at least two nodes"));
        }
        let (divisions, mut first_node) = (spec.divisions.unwrap_or(1), spec.first_node);
        for ends in spec.nodes.windows(2) {
            let mut beam = Beam::new(NodeId(ends[0]), NodeId(ends[1]), section.clone());
            beam.y_axis = spec.y_axis.as_ref().map(|axis| self.axis(axis)).transpose()?;
            (beam.divisions, beam.first_node) = (divisions, first_node.map(NodeId));
            beam.mass = spec.mass.map_or(MassForm::Consistent, mass_form);
            model.beam(beam).at(self, spec)?;
            first_node = first_node.map(|first| first.saturating_add(divisions as i64 - 1));
        }
        Ok(())
    }

    /// `only` is the direction of a one-dimensional model, which a bare number then means.
    fn connector(
        &self,
        nodes: &[i64],
        rates: &Rates,
        rigid_arms: Option<bool>,
        only: Option<Direction>,
    ) -> Result<Connector> {
        let mut six = [0.0; 6];
        for (direction, rate) in self.rates(rates)? {
            let axis = direction.axis().or(only.and_then(Direction::axis));
            six[axis
                .ok_or_else(|| Error::input("say in which directions it acts, as in `{x: 1e6}`"))
                .at(self, rates)?] = rate;
        }
        let mut connector = match *nodes {
            [from] => Connector::new(NodeId(from), None, six),
            [from, to] => Connector::new(NodeId(from), Some(NodeId(to)), six),
            _ => return Err(Error::input("`nodes` names two nodes, or one for a connection to the ground")),
        };
        connector.rigid_arms = rigid_arms.unwrap_or(true);
        Ok(connector)
    }
}
