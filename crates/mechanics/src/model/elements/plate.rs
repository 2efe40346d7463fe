//! A thin rectangular plate: Adini, Clough and Melosh's 12-term element in bending, and a bilinear membrane.
//!
//! An element spans `2a` by `2b`. Let s and t run from -1 to 1 across it, towards one corner. The shapes of the
//! deflection w for that corner's own deflection, and for its slopes along s and t, are
//!
//! ```text
//! ((1 + t)(2 + 3 s - s^3) + (1 + s)(t - t^3))/8     g(s)(1 + t)/8     g(t)(1 + s)/8     g(s) = (1 + s)^2 (s - 1)
//! ```
//!
//! All integrals are exact. Plate theory has no stiffness about the normal, so a weak spring ties that rotation to
//! the membrane's own: a tilted plate then has no singular direction, and rigid motion still strains nothing.

use nalgebra::{Matrix3, SVector, Vector3};

use super::form::{Form, Group, Point, gauss_3, gauss_4, span};
use super::mesh::check_divisions;
use super::{Elements, MassForm, non_negative, positive, require};
use crate::model::NodeId;
use crate::{Code, Result};

/// An element's stiffness about its normal, over its bending rigidity.
const DRILLING: f64 = 1e-4;
/// How far a corner can be from a true rectangle's, over the shorter side.
const MISFIT: f64 = 1e-4;
const MAX_ELEMENTS: usize = 100_000;
/// The corners of an element, as steps along the plate's first and second sides.
const CORNERS: [(usize, usize); 4] = [(0, 0), (1, 0), (1, 1), (0, 1)];

/// A thin, flat, isotropic rectangle in any plane.
///
/// It has next to no stiffness against a moment about its normal at a single node.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plate {
    /// The corners, in order round the edge.
    pub corners: [NodeId; 4],
    /// The thickness.
    pub thickness: f64,
    /// E.
    pub youngs_modulus: f64,
    /// Poisson's ratio, above -1 and at most 0.5.
    pub poissons_ratio: f64,
    /// The mass per volume. It can be zero.
    pub density: f64,
    /// How the mass is spread.
    pub mass: MassForm,
    /// The number of elements from the first corner to the second, and from the second to the third:
    /// each from 1 to 1,000, and at most 100,000 in all.
    pub divisions: [usize; 2],
    /// The number of the first new node. The others count up in rows parallel to the first side, starting at
    /// the first corner and skipping the four corners.
    pub first_node: Option<NodeId>,
}

impl Plate {
    /// One element with consistent mass.
    pub fn new(corners: [NodeId; 4], thickness: f64, youngs_modulus: f64, poissons_ratio: f64, density: f64) -> Self {
        let mass = MassForm::default();
        Self { corners, thickness, youngs_modulus, poissons_ratio, density, mass, divisions: [1, 1], first_node: None }
    }

    fn check(&self) -> Result<()> {
        positive("thickness", self.thickness)?;
        positive("youngs_modulus", self.youngs_modulus)?;
        let nu = self.poissons_ratio;
        require(nu > -1.0 && nu <= 0.5, "poissons_ratio", "above -1 and at most 0.5", nu)?;
        non_negative("density", self.density)?;
        self.divisions.into_iter().try_for_each(check_divisions)?;
        let count = self.divisions[0] * self.divisions[1];
        if count > MAX_ELEMENTS {
            return Err(Code::TooLarge.input(format!("`divisions` makes {count} elements; the most is {MAX_ELEMENTS}")));
        }
        Ok(())
    }
}

impl Elements {
    /// Adds a plate.
    ///
    /// # Errors
    /// If a node is unknown, the corners are not a rectangle, a property or `divisions` is out of range,
    /// another element divides one of its edges differently, or a new node's number is taken.
    pub fn plate(&mut self, plate: Plate) -> Result<()> {
        let (origin, axes, sides) = self.rectangle(plate.corners)?;
        plate.check()?;
        let [nx, ny] = plate.divisions;
        let (dx, dy) = (sides[0] / nx as f64, sides[1] / ny as f64);
        let nodes = self.divide(&plate.corners, plate.divisions, plate.first_node, dx.min(dy))?;

        // Rigid arms take up the misfit between the nodes and the true rectangle, or rigid motion would strain it.
        let mut points = Vec::with_capacity(4 * nx * ny);
        for cell in 0..nx * ny {
            for (i, j) in CORNERS.map(|(i, j)| (cell % nx + i, cell / nx + j)) {
                let node = nodes[j * (nx + 1) + i];
                let arm = axes * Vector3::new(i as f64 * dx, j as f64 * dy, 0.0) - (self.position(node)? - origin);
                points.push(if arm.norm() > 1e-10 * dx.min(dy) { Point { node, arm } } else { node.into() });
            }
        }
        let element = Element { plate: &plate, axes, a: 0.5 * dx, b: 0.5 * dy };
        self.mass.push(match plate.mass {
            MassForm::Consistent => Group { form: element.consistent_mass(), points: points.clone() },
            MassForm::Lumped => {
                Group { form: element.corner_mass(), points: points.iter().map(|point| point.node.into()).collect() }
            }
        });
        self.stiffness.push(Group { form: element.stiffness(), points });
        Ok(())
    }

    /// The first corner, the local axes, and the lengths of the two sides.
    fn rectangle(&self, corners: [NodeId; 4]) -> Result<(Vector3<f64>, Matrix3<f64>, [f64; 2])> {
        let origin = self.position(corners[0])?;
        let reach = |corner: usize| self.position(corners[corner]).map(|position| span(&origin, &position));
        let (first, diagonal, second) = (reach(1)?, reach(2)?, reach(3)?);
        let x = first.normalize();
        let across = second - x * x.dot(&second);
        let (y, sides) = (across.normalize(), [first.norm(), across.norm()]);
        let fits = |miss: Vector3<f64>| miss.norm() < MISFIT * sides[0].min(sides[1]);
        if !(fits(second - across) && fits(diagonal - first - across)) {
            let [a, b, c, d] = corners;
            return Err(Code::InvalidElement
                .input(format!("nodes {a}, {b}, {c} and {d} are not the corners of a rectangle"))
                .help("list them in order round the edge, with coordinates good to five digits"));
        }
        Ok((origin, Matrix3::from_columns(&[x, y, x.cross(&y)]), sides))
    }
}

/// A weighted sum of an element's 24 local DOFs.
type Row = SVector<f64, 24>;

struct Element<'a> {
    plate: &'a Plate,
    axes: Matrix3<f64>,
    a: f64,
    b: f64,
}

/// The motion at one place in an element, and its derivatives along local x and y.
#[derive(Default)]
struct Shapes {
    /// u, v and w.
    displacement: [Row; 3],
    /// u_x, v_y and u_y + v_x.
    strain: [Row; 3],
    /// w_xx, w_yy and 2 w_xy.
    curvature: [Row; 3],
    /// The rotation about the normal, less the membrane's (v_x - u_y)/2.
    drill: Row,
}

impl Element<'_> {
    fn shapes(&self, xi: f64, eta: f64) -> Shapes {
        let mut shapes = Shapes::default();
        for (corner, (i, j)) in CORNERS.into_iter().enumerate() {
            let [u, v, w, rx, ry, rz] = std::array::from_fn(|axis| Row::ith(6 * corner + axis, 1.0));
            let (toward_x, toward_y) = (2.0 * i as f64 - 1.0, 2.0 * j as f64 - 1.0);
            // dx = a ds and dy = b dt, with the signs of this corner.
            let (s, t, a, b) = (xi * toward_x, eta * toward_y, self.a * toward_x, self.b * toward_y);

            let (n, n_x, n_y) = ((1.0 + s) * (1.0 + t) / 4.0, (1.0 + t) / (4.0 * a), (1.0 + s) / (4.0 * b));
            shapes.displacement[0] += n * u;
            shapes.displacement[1] += n * v;
            shapes.strain[0] += n_x * u;
            shapes.strain[1] += n_y * v;
            shapes.strain[2] += n_y * u + n_x * v;
            shapes.drill += n * rz - 0.5 * (n_x * v - n_y * u);

            // The slopes are w_x = -ry and w_y = rx.
            let bend = |own: f64, along_s: f64, along_t: f64| (own * w - along_s * a * ry + along_t * b * rx) / 8.0;
            let g = |s: f64| (1.0 + s) * (1.0 + s) * (s - 1.0);
            let g_slope = |s: f64| (1.0 + s) * (3.0 * s - 1.0);
            let own = (1.0 + t) * (2.0 + 3.0 * s - s * s * s) + (1.0 + s) * (t - t * t * t);
            shapes.displacement[2] += bend(own, g(s) * (1.0 + t), g(t) * (1.0 + s));
            shapes.curvature[0] += bend(-6.0 * s, 6.0 * s + 2.0, 0.0) * (1.0 + t) / (a * a);
            shapes.curvature[1] += bend(-6.0 * t, 0.0, 6.0 * t + 2.0) * (1.0 + s) / (b * b);
            shapes.curvature[2] += bend(4.0 - 3.0 * (s * s + t * t), g_slope(s), g_slope(t)) * 2.0 / (a * b);
        }
        shapes
    }

    /// The shapes at each point of a product rule, and the area that the point stands for.
    fn samples<const N: usize>(&self, rule: [(f64, f64); N]) -> impl Iterator<Item = (Shapes, f64)> {
        let points = rule.into_iter().flat_map(move |first| rule.map(|second| (first, second)));
        points.map(|((xi, wx), (eta, wy))| (self.shapes(xi, eta), wx * wy * self.a * self.b))
    }

    fn stiffness(&self) -> Form {
        let Plate { thickness, youngs_modulus, poissons_ratio: nu, .. } = *self.plate;
        let membrane = youngs_modulus * thickness / (1.0 - nu * nu);
        let bending = membrane * thickness * thickness / 12.0;
        let mut form = Form::internal();
        for (shapes, area) in self.samples(gauss_3()) {
            let mut add = |rigidity: f64, strain: Row| form.add(rigidity * area, &self.axes, strain.as_slice());
            // Plane stress, split into dilatation and the two shears.
            for (rigidity, [xx, yy, xy]) in [(membrane, shapes.strain), (bending, shapes.curvature)] {
                add(0.5 * (1.0 + nu) * rigidity, xx + yy);
                add(0.5 * (1.0 - nu) * rigidity, xx - yy);
                add(0.5 * (1.0 - nu) * rigidity, xy);
            }
            add(DRILLING * bending / (4.0 * self.a * self.b), shapes.drill);
        }
        form
    }

    fn consistent_mass(&self) -> Form {
        let mut form = Form::default();
        for (shapes, area) in self.samples(gauss_4()) {
            for shape in shapes.displacement {
                form.add(self.plate.density * self.plate.thickness * area, &self.axes, shape.as_slice());
            }
        }
        form
    }

    /// What an element lumps at each corner.
    fn corner_mass(&self) -> Form {
        let mass = self.plate.density * self.plate.thickness * self.a * self.b;
        let mut form = Form::default();
        form.add_diagonal([mass, mass, mass, 0.0, 0.0, 0.0], &Matrix3::identity());
        form
    }
}
