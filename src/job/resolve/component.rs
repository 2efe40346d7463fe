//! The job's components.

use std::sync::Arc;

use nalgebra::{Rotation3, Unit};

use super::names::as_clamped;
use super::{Blame, Resolver};
use crate::formats::{self, MatrixFiles};
use crate::job::spec::{ComponentSpec, MatricesSpec, MethodSpec, PlacementSpec, ReductionSpec, SuperelementSpec};
use crate::job::yaml::{At, Named, Short};
use crate::model::Component;
use crate::reduction::{Constructor, METHODS, Method, Reduction};
use crate::system::Part;
use crate::{Error, Result};

impl ComponentSpec {
    fn sources(&self) -> [(&'static str, bool); 6] {
        [
            ("matrices", self.matrices.is_some()),
            ("superelement", self.superelement.is_some()),
            ("elements", self.elements.is_some()),
            ("modal_data", self.modal_data.is_some()),
            ("branch_data", self.branch_data.is_some()),
            ("same_as", self.same_as.is_some()),
        ]
    }

    fn has_source_of(&self, other: &Self) -> bool {
        (&self.matrices, &self.superelement, &self.elements) == (&other.matrices, &other.superelement, &other.elements)
            && (&self.modal_data, &self.branch_data) == (&other.modal_data, &other.branch_data)
            && self.units == other.units
    }

    /// `original`, but for what this entry gives itself. A copy never takes its original's place.
    fn inheriting(&self, original: &Self) -> Self {
        let (own, original) = (self.clone(), original.clone());
        Self {
            units: own.units.or(original.units),
            grounded: own.grounded.or(original.grounded),
            supports: own.supports.or(original.supports),
            boundary: own.boundary.or(original.boundary),
            reduction: own.reduction.or(original.reduction),
            damping: own.damping.or(original.damping),
            placement: own.placement,
            ..original
        }
    }
}

impl Resolver<'_> {
    pub(super) fn components(&mut self, specs: &At<Named<At<ComponentSpec>>>) -> Result<()> {
        if specs.is_empty() {
            return self.refuse(specs, Error::input("the job has no components"));
        }
        let mut done: Vec<ComponentSpec> = Vec::new();
        for (name, entry) in specs.iter() {
            self.check_name(name, "component", &["ground"])?;
            let (part, spec) = self.within(&format!("component {}", **name), |this| {
                this.one_of(name, "a component", &entry.sources())?;
                let spec = match &entry.same_as {
                    Some(original) => entry.inheriting(
                        &done[this.part_named(original).map_err(|e| e.within("above it")).at(this, original)?.0],
                    ),
                    None => ComponentSpec::clone(entry),
                };
                let component = match done.iter().position(|other| spec.has_source_of(other)) {
                    Some(twin) => this.assembly.parts[twin].component.clone(),
                    None => {
                        let component = this.read_converted(name, &spec)?;
                        if let Some(files) = &spec.matrices {
                            this.check_not_swapped(&component).at(this, files)?;
                        }
                        Arc::new(component)
                    }
                };
                Ok((this.part(name, component, &spec)?, spec))
            })?;
            self.assembly.add(part).at(self, name)?;
            done.push(spec);
        }
        Ok(())
    }

    pub(super) fn read(&mut self, spec: &ComponentSpec) -> Result<Component> {
        match spec {
            ComponentSpec { matrices: Some(files), .. } => self.matrices(files),
            ComponentSpec { superelement: Some(files), .. } => self.superelement(files),
            ComponentSpec { elements: Some(elements), .. } => self.elements(elements),
            ComponentSpec { modal_data: Some(modes), .. } => self.modal_data(modes),
            ComponentSpec { branch_data: Some(branch), .. } => self.branch_data(branch),
            _ => Err(Error::input("the component has no source")),
        }
    }

    fn matrices(&mut self, spec: &At<MatricesSpec>) -> Result<Component> {
        let mut files = MatrixFiles::new(self.source(&spec.mass)?, self.source(&spec.stiffness)?);
        for (source, file) in
            [(&mut files.damping, &spec.damping), (&mut files.dofs, &spec.dofs), (&mut files.nodes, &spec.nodes)]
        {
            *source = file.as_ref().map(|file| self.source(file)).transpose()?;
        }
        formats::read_component(&files, &mut self.warnings).at(self, spec)
    }

    fn superelement(&mut self, spec: &At<Short<SuperelementSpec>>) -> Result<Component> {
        let matrices = self.path(&spec.matrices, &spec.matrices)?;
        let bulk = spec.bulk.as_ref().map(|bulk| self.path(bulk, bulk)).transpose()?;
        crate::archive::read_component(&matrices, bulk.as_deref(), &mut self.warnings).at(self, spec)
    }

    fn part(&self, name: &str, component: Arc<Component>, spec: &ComponentSpec) -> Result<Part> {
        let dofs =
            |list: &Option<crate::job::spec::Dofs>| self.local_dofs(&component, list.as_deref().unwrap_or_default());
        let reduction = spec.reduction.as_ref().map_or(Ok(Reduction::None), |spec| self.reduction(&component, spec))?;
        let supports = dofs(&spec.supports).map_err(|error| as_clamped(&component, error))?;
        let boundary = dofs(&spec.boundary)?;
        let part = Part::new(name, component).supported(supports).boundary(boundary).reduced(reduction);
        let part = Part { grounded: spec.grounded, ..part.damped(self.damping(spec.damping.as_ref())?) };
        match &spec.placement {
            Some(placement) => Ok(part.placed(self.rotation(placement)?, placement.translation.unwrap_or_default())),
            None => Ok(part),
        }
    }

    fn reduction(&self, component: &Component, spec: &At<Short<ReductionSpec>>) -> Result<Reduction> {
        let choice = self.mode_choice(&spec.modes, &spec.cutoff_hz, &spec.effective_mass)?;
        let MethodSpec(method) = spec.method;
        let is_hybrid = |method: &Method| matches!(method.constructor, Constructor::Hybrid(_));
        let fixed = match &spec.fixed {
            Some(fixed) if !is_hybrid(method) => {
                let hybrid = METHODS.iter().filter(|method| is_hybrid(method)).map(|method| method.name);
                let error = Error::input(format!("only `{}` takes `fixed`", Vec::from_iter(hybrid).join("` or `")));
                return self.refuse(fixed, error.help("`boundary` keeps more DOFs physical"));
            }
            Some(fixed) => self.local_dofs(component, fixed)?,
            None => Vec::new(),
        };
        let reduction = method.with(choice.unwrap_or_default(), fixed);
        match (reduction.modes(), choice) {
            (None, Some(_)) => self
                .refuse(spec, Error::input("this method has no modes to choose").help("did you mean `craig-bampton`?")),
            (Some(_), None) => {
                self.refuse(spec, Error::input("the reduction needs `modes`, `cutoff_hz` or `effective_mass`"))
            }
            (None, None) | (Some(_), Some(_)) => Ok(reduction),
        }
    }

    fn rotation(&self, spec: &PlacementSpec) -> Result<Rotation3<f64>> {
        let mut whole = Rotation3::identity();
        for turn in spec.rotation.iter() {
            whole =
                Rotation3::from_axis_angle(&Unit::new_unchecked(self.axis(&turn.axis)?), turn.angle_deg.to_radians())
                    * whole;
        }
        // Right angles are meant exactly.
        Ok(Rotation3::from_matrix_unchecked(
            whole.matrix().map(|cosine| if cosine.abs() < 1e-14 { 0.0 } else { cosine }),
        ))
    }
}
