//! A straight prismatic beam, after Euler and Bernoulli or after Timoshenko.
//!
//! In each plane of bending an element of length L, with end deflections v1, v2 and section rotations
//! r1, r2, has two strains: `bow = r2 - r1` and `sway = (r1 + r2)/2 - (v2 - v1)/L`. With
//! `mu = 1/(1 + 12 EI/(G As L^2))`, which is 1 without shear, and s from 0 to 1, the static solution is
//!
//! ```text
//! x' K x = EI/L (bow^2 + 12 mu sway^2)
//! v(s) = (1 - s) v1 + s v2 + L s (1 - s) (mu (1 - 2 s) sway - bow/2)
//! r(s) = (1 - s) r1 + s r2 - 6 mu s (1 - s) sway
//! ```
//!
//! and the consistent mass is the integral of these shapes.

use nalgebra::{Matrix3, SVector, Vector3};

use super::form::{Form, Group, Point, gauss_4, span};
use super::mesh::check_divisions;
use super::{Elements, MassForm, non_negative, positive};
use crate::model::NodeId;
use crate::{Code, Result};

/// A beam's material and cross-section, in its local axes: x along it, y and z the principal axes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// E.
    pub youngs_modulus: f64,
    /// G.
    pub shear_modulus: f64,
    /// The area.
    pub area: f64,
    /// The second moment of area about local y, which resists deflection along z.
    pub iy: f64,
    /// The second moment of area about local z, which resists deflection along y.
    pub iz: f64,
    /// J, in the torsional stiffness GJ.
    pub torsion_constant: f64,
    /// The mass per length. It can be zero.
    pub mass_per_length: f64,
    /// The mass moment of inertia about the beam's axis, per length; by default `mass_per_length (iy + iz)/area`.
    pub polar_inertia_per_length: Option<f64>,
    /// The effective areas for shear along local y and z. With them the beam is Timoshenko's: it shears, and its
    /// consistent mass has rotary inertia in bending, the polar inertia shared in the ratio of `iy` to `iz`.
    pub shear_areas: Option<[f64; 2]>,
}

impl Section {
    /// The section of an Euler-Bernoulli beam.
    pub fn new(
        youngs_modulus: f64,
        shear_modulus: f64,
        area: f64,
        iy: f64,
        iz: f64,
        torsion_constant: f64,
        mass_per_length: f64,
    ) -> Self {
        let (polar_inertia_per_length, shear_areas) = (None, None);
        Self {
            youngs_modulus,
            shear_modulus,
            area,
            iy,
            iz,
            torsion_constant,
            mass_per_length,
            polar_inertia_per_length,
            shear_areas,
        }
    }

    fn check(&self) -> Result<()> {
        positive("youngs_modulus", self.youngs_modulus)?;
        non_negative("shear_modulus", self.shear_modulus)?;
        non_negative("area", self.area)?;
        non_negative("iy", self.iy)?;
        non_negative("iz", self.iz)?;
        non_negative("torsion_constant", self.torsion_constant)?;
        non_negative("mass_per_length", self.mass_per_length)?;
        if let Some(areas) = self.shear_areas {
            positive("shear_modulus", self.shear_modulus)?;
            areas.into_iter().try_for_each(|area| positive("shear_areas", area))?;
        }
        match self.polar_inertia_per_length {
            Some(inertia) => non_negative("polar_inertia_per_length", inertia),
            None if self.polar_inertia().is_finite() => Ok(()),
            None => Err(Code::InvalidElement
                .input("with no `area`, the section's polar inertia cannot be worked out")
                .help("give `area` or `polar_inertia_per_length`")),
        }
    }

    fn polar_inertia(&self) -> f64 {
        let moment = self.mass_per_length * (self.iy + self.iz);
        self.polar_inertia_per_length.unwrap_or(if moment == 0.0 { 0.0 } else { moment / self.area })
    }
}

/// A straight beam between two nodes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Beam {
    /// The node where local x starts.
    pub from: NodeId,
    /// The node that local x points to.
    pub to: NodeId,
    /// The material and cross-section.
    pub section: Section,
    /// A vector in the local x-y plane, in basic axes; by default basic y, or basic -x for a beam along y.
    pub y_axis: Option<Vector3<f64>>,
    /// The number of equal elements, from 1 to 1,000.
    pub divisions: usize,
    /// How the mass is spread.
    pub mass: MassForm,
    /// The number of the inner node next to `from`; the others count up from it.
    pub first_node: Option<NodeId>,
}

impl Beam {
    /// One element with consistent mass.
    pub fn new(from: NodeId, to: NodeId, section: Section) -> Self {
        Self { from, to, section, y_axis: None, divisions: 1, mass: MassForm::default(), first_node: None }
    }
}

impl Elements {
    /// Adds a beam.
    ///
    /// # Errors
    /// If a node is unknown, the length zero, a property negative or not finite, `y_axis` along the beam,
    /// `divisions` out of range or unlike a plate's on the same edge, or an inner node's number taken.
    pub fn beam(&mut self, beam: Beam) -> Result<()> {
        let along = span(&self.position(beam.from)?, &self.position(beam.to)?);
        if !along.norm().is_normal() {
            let (from, to) = (beam.from, beam.to);
            return Err(Code::InvalidElement
                .input(format!("the beam from node {from} to node {to} has length {}", along.norm()))
                .help("join nodes at one place by a spring or a rigid link"));
        }
        beam.section.check()?;
        check_divisions(beam.divisions)?;
        let axes = local_axes(along.normalize(), beam.y_axis)?;
        let element = Element { section: &beam.section, axes, length: along.norm() / beam.divisions as f64 };
        let nodes = self.divide(&[beam.from, beam.to], [beam.divisions, 0], beam.first_node, element.length)?;
        let points: Vec<Point> = nodes.windows(2).flatten().map(|&node| node.into()).collect();
        let mass = match beam.mass {
            MassForm::Consistent => element.consistent_mass(),
            MassForm::Lumped => element.end_mass(),
        };
        self.mass.push(Group { form: mass, points: points.clone() });
        self.stiffness.push(Group { form: element.stiffness(), points });
        Ok(())
    }
}

fn local_axes(x: Vector3<f64>, y_axis: Option<Vector3<f64>>) -> Result<Matrix3<f64>> {
    let normal = |toward: Vector3<f64>| Some(x.cross(&toward.normalize())).filter(|z| z.norm() > 1e-6);
    let z = match y_axis {
        Some(toward) => normal(toward),
        None => normal(Vector3::y()).or_else(|| normal(-Vector3::x())),
    };
    let z = z.ok_or_else(|| {
        Code::InvalidElement
            .input("`y_axis` does not point away from the beam's axis")
            .help("give a finite vector across the beam, towards the section's y axis")
    })?;
    let y = z.cross(&x).normalize();
    Ok(Matrix3::from_columns(&[x, y, x.cross(&y)]))
}

/// A weighted sum of an element's twelve local DOFs.
type Row = SVector<f64, 12>;

/// One local direction at both ends.
fn ends(axis: usize) -> [Row; 2] {
    [Row::ith(axis, 1.0), Row::ith(axis + 6, 1.0)]
}

struct Element<'a> {
    section: &'a Section,
    axes: Matrix3<f64>,
    length: f64,
}

/// One plane of bending, in the symbols of the module's equations.
struct Plane {
    v: [Row; 2],
    r: [Row; 2],
    bow: Row,
    sway: Row,
    ei: f64,
    mu: f64,
    rotary_inertia: f64,
}

impl Element<'_> {
    fn planes(&self) -> [Plane; 2] {
        let Self { section, length, .. } = *self;
        // A positive slope of z along x is a negative rotation about y.
        [(0, ends(5), section.iz), (1, ends(4).map(|row| -row), section.iy)].map(|(plane, r, moment)| {
            let (v, ei) = (ends(plane + 1), section.youngs_modulus * moment);
            let (mu, rotary_inertia) = match section.shear_areas {
                Some(areas) if moment > 0.0 => (
                    1.0 / (1.0 + 12.0 * ei / (section.shear_modulus * areas[plane] * length * length)),
                    section.polar_inertia() * moment / (section.iy + section.iz),
                ),
                _ => (1.0, 0.0),
            };
            Plane { v, r, bow: r[1] - r[0], sway: 0.5 * (r[0] + r[1]) - (v[1] - v[0]) / length, ei, mu, rotary_inertia }
        })
    }

    fn stiffness(&self) -> Form {
        let mut form = Form::internal();
        let mut add = |rigidity: f64, strain: Row| form.add(rigidity / self.length, &self.axes, strain.as_slice());
        let change = |[first, second]: [Row; 2]| second - first;
        add(self.section.youngs_modulus * self.section.area, change(ends(0)));
        add(self.section.shear_modulus * self.section.torsion_constant, change(ends(3)));
        for Plane { bow, sway, ei, mu, .. } in self.planes() {
            add(ei, bow);
            add(12.0 * mu * ei, sway);
        }
        form
    }

    fn consistent_mass(&self) -> Form {
        let mut form = Form::default();
        for (x, weight) in gauss_4() {
            let (s, share) = (0.5 * (1.0 + x), 0.5 * weight * self.length);
            let mut add = |density: f64, shape: Row| form.add(density * share, &self.axes, shape.as_slice());
            let linear = |[first, second]: [Row; 2]| (1.0 - s) * first + s * second;
            add(self.section.mass_per_length, linear(ends(0)));
            add(self.section.polar_inertia(), linear(ends(3)));
            for Plane { v, r, bow, sway, mu, rotary_inertia, .. } in self.planes() {
                let bulge = self.length * s * (1.0 - s) * (mu * (1.0 - 2.0 * s) * sway - 0.5 * bow);
                add(self.section.mass_per_length, linear(v) + bulge);
                add(rotary_inertia, linear(r) - 6.0 * mu * s * (1.0 - s) * sway);
            }
        }
        form
    }

    /// What an element lumps at either end.
    fn end_mass(&self) -> Form {
        let [mass, polar] = [self.section.mass_per_length, self.section.polar_inertia()].map(|x| 0.5 * self.length * x);
        let mut form = Form::default();
        form.add_diagonal([mass, mass, mass, 0.0, 0.0, 0.0], &Matrix3::identity());
        form.add_diagonal([0.0, 0.0, 0.0, polar, 0.0, 0.0], &self.axes);
        form
    }
}
