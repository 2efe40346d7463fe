//! The nodes of an Abaqus or CalculiX input deck.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{Matrix3, Rotation3, Unit};

use super::geometry::{self, Kind, Nodes, Point, System};
use super::{Deck, Include, text};
use crate::model::Node;
use crate::{Code, Error, Result, Warnings};

pub(super) fn recognise(text: &str) -> bool {
    let keywords = text.lines().filter_map(|line| line.trim_start().strip_prefix('*'));
    keywords.map(Keyword::parse).any(|keyword| ["node", "include", "heading"].contains(&keyword.name.as_str()))
}

struct Keyword<'a> {
    /// In lower case, without blanks.
    name: String,
    parameters: &'a str,
}

impl<'a> Keyword<'a> {
    fn parse(line: &'a str) -> Self {
        let (name, parameters) = line.split_once(',').unwrap_or((line, ""));
        Self { name: name.to_ascii_lowercase().split_whitespace().collect(), parameters }
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        let mut pairs = self.parameters.split(',').filter_map(|pair| pair.split_once('='));
        pairs.find(|(name, _)| name.trim().eq_ignore_ascii_case(key)).map(|(_, value)| value.trim().trim_matches('"'))
    }
}

/// What the data lines being read are.
#[derive(Default)]
enum Block {
    #[default]
    Other,
    /// With the letter of their SYSTEM parameter.
    Nodes(char),
    /// The numbers of `*SYSTEM` so far.
    System(Vec<f64>),
    /// The placing of an instance: first a translation, then a rotation.
    Placing,
}

/// A part or an instance that is still open.
#[derive(Default)]
struct Scope {
    name: String,
    nodes: Nodes,
    placing: System,
}

/// What is needed of a deck.
#[derive(Default)]
pub(crate) struct AbaqusDeck {
    nodes: Nodes,
    parts: BTreeMap<String, Nodes>,
    scope: Option<Scope>,
    system: System,
    block: Block,
    /// The parts of which there is an instance.
    placed: BTreeSet<String>,
    /// Keywords that bear on nodes and are not followed.
    ignored: BTreeSet<String>,
}

impl Deck for AbaqusDeck {
    fn add(&mut self, text: &str, include: Include<'_, Self>) -> Result<()> {
        let mut lines = text::numbered(text).map(|(number, line)| (number, line.trim())).peekable();
        while let Some((number, line)) = lines.next() {
            let taken = match line.strip_prefix('*') {
                Some(rest) if rest.starts_with('*') => Ok(()),
                Some(rest) => {
                    let mut whole = rest.to_owned();
                    let continues = |next: &(usize, &str)| next.1.starts_with(char::is_alphabetic);
                    while let Some((_, more)) = lines.next_if(|next| whole.ends_with(',') && continues(next)) {
                        whole.push_str(more);
                    }
                    self.keyword(&Keyword::parse(&whole), include)
                }
                None if line.is_empty() => Ok(()),
                None => self.data(line),
            };
            taken.map_err(|error| error.on_line(number))?;
        }
        Ok(())
    }
}

impl AbaqusDeck {
    fn keyword(&mut self, keyword: &Keyword<'_>, include: Include<'_, Self>) -> Result<()> {
        let lower = |key: &str| keyword.get(key).unwrap_or_default().to_lowercase();
        if keyword.name == "include" {
            return include(self, keyword.get("input").ok_or_else(|| Error::input("*INCLUDE has no INPUT"))?);
        }
        self.block = Block::Other;
        match keyword.name.as_str() {
            "node" => {
                self.block = Block::Nodes(lower("system").chars().next().unwrap_or('r'));
                keyword.get("input").map_or(Ok(()), |file| include(self, file))?;
            }
            "system" => (self.system, self.block) = (System::default(), Block::System(Vec::new())),
            "part" => self.scope = Some(Scope { name: lower("name"), ..Scope::default() }),
            "instance" => {
                let name = lower("part");
                let nodes = self.parts.remove(&name).unwrap_or_default();
                if !nodes.is_empty() {
                    self.placed.insert(name.clone());
                } else if self.placed.contains(&name) {
                    return Err(renumbered(Error::input(format!("part `{name}` has a second instance"))));
                }
                (self.scope, self.block) = (Some(Scope { name, nodes, ..Scope::default() }), Block::Placing);
            }
            "endpart" | "endinstance" => self.close_scope(keyword.name == "endpart")?,
            "transform" | "ngen" | "nfill" | "ncopy" | "nmap" => {
                self.ignored.insert(keyword.name.to_uppercase());
            }
            _ => {}
        }
        Ok(())
    }

    fn close_scope(&mut self, is_part: bool) -> Result<()> {
        self.system = System::default();
        let Some(Scope { name, nodes, placing }) = self.scope.take() else { return Ok(()) };
        if is_part {
            self.parts.insert(name, nodes);
            return Ok(());
        }
        nodes.into_iter().try_for_each(|(id, node)| {
            let placed = Node::at(placing.to_basic(node.position).into());
            geometry::define(&mut self.nodes, id.0, placed).map_err(renumbered)
        })
    }

    fn data(&mut self, line: &str) -> Result<()> {
        let reals = |fields: &str| -> Result<Vec<f64>> {
            let real = |field: &str| if field.trim().is_empty() { Ok(0.0) } else { text::real(field) };
            fields.trim_end_matches(',').split(',').map(real).collect()
        };
        let point = |values: &[f64], at: usize| Point::from_fn(|i, _| values.get(at + i).copied().unwrap_or(0.0));
        match (&mut self.block, &mut self.scope) {
            (Block::Nodes(letter), scope) => {
                let (id, rest) = line.split_once(',').unwrap_or((line, ""));
                let (id, p) = (text::integer(id)?, point(&reals(rest)?, 0));
                let local = match letter {
                    'c' => Kind::Cylindrical.to_rectangular(p),
                    // Abaqus gives the angle about z, then the elevation.
                    's' => Kind::Spherical.to_rectangular(Point::new(p.x, 90.0 - p.z, p.y)),
                    _ => p,
                };
                let nodes = scope.as_mut().map_or(&mut self.nodes, |scope| &mut scope.nodes);
                geometry::define(nodes, id, Node::at(self.system.to_basic(local).into())).map_err(renumbered)?;
            }
            (Block::System(values), _) => {
                values.extend(reals(line)?);
                let (origin, on_x) = (point(values, 0), point(values, 3));
                self.system.origin = origin;
                if values.len() > 3 {
                    // Given two points only, z stays as it is and x is projected.
                    let (x, y) = if values.len() > 6 {
                        geometry::perpendiculars(on_x - origin, point(values, 6) - origin)?
                    } else {
                        let flat = Point::new(on_x.x - origin.x, on_x.y - origin.y, 0.0);
                        geometry::perpendiculars(flat, Point::z().cross(&flat)).unwrap_or((Point::x(), Point::y()))
                    };
                    self.system.axes = Matrix3::from_columns(&[x, y, x.cross(&y)]);
                }
            }
            (Block::Placing, Some(Scope { placing, .. })) => match reals(line)?[..] {
                ref values @ [_, _, _, _, _, _, degrees] => {
                    let (from, to) = (point(values, 0), point(values, 3));
                    let axis = Unit::try_new(to - from, 0.0).ok_or_else(|| Error::input("the axis has no length"))?;
                    let turn = Rotation3::from_axis_angle(&axis, degrees.to_radians());
                    (placing.origin, placing.axes) = (from + turn * (placing.origin - from), turn.into_inner());
                }
                ref values => placing.origin = point(values, 0),
            },
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn nodes(self, warnings: &mut Warnings) -> Nodes {
        for keyword in &self.ignored {
            warnings.push(Code::DataIgnored.warning(match keyword.as_str() {
                "TRANSFORM" => "*TRANSFORM is not followed: every node's DOFs are taken along the global axes".into(),
                _ => format!("*{keyword} is not followed: only the nodes under *NODE are read, as they stand"),
            }));
        }
        self.nodes
    }
}

fn renumbered(error: Error) -> Error {
    error.help("node numbers must be unique: write the deck without parts and assemblies")
}
