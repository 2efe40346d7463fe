//! Components known only by their modes.

use nalgebra::{Matrix3, Vector3};

use super::{Blame, Resolver};
use crate::formats;
use crate::job::spec::{BranchDataSpec, Dofs, FileSpec, InertiaPointSpec, ModalDataSpec, NodeSpec, Numbers, SignsSpec};
use crate::job::yaml::{At, Named, Shaped, Short};
use crate::linalg::Matrix;
use crate::model::{Component, Direction, Dof, ModalData};
use crate::{Code, Error, Result};

impl Resolver<'_> {
    fn numbers(&mut self, spec: &Numbers) -> Result<Matrix> {
        let file = match &**spec {
            Shaped::Scalar(text) => match formats::parse_number(text) {
                Some(number) => return Ok(Matrix::repeat(1, 1, number)),
                None => &FileSpec { file: text.clone(), ..FileSpec::default() },
            },
            Shaped::Map(file) => file,
            Shaped::List(rows) => {
                let width = rows.first().map_or(0, |row| row.len());
                return match rows.iter().find(|row| row.len() != width) {
                    Some(row) => self.refuse(
                        row,
                        Error::input(format!("this row has {} numbers, but the first has {width}", row.len())),
                    ),
                    None => Ok(Matrix::from_fn(rows.len(), width, |i, j| rows[i][j])),
                };
            }
        };
        let source = self.table_request(file, spec)?.source;
        let whole = formats::read_numbers(&source, &mut self.warnings).at(self, spec)?;
        let Some(columns) = &file.columns else { return Ok(whole) };
        let index = |text: &String| {
            text.parse::<usize>().ok().filter(|number| (1..=whole.ncols()).contains(number)).map(|number| number - 1)
        };
        match columns.iter().map(index).collect::<Option<Vec<usize>>>() {
            Some(columns) => Ok(whole.select_columns(&columns)),
            None => {
                self.refuse(spec, Error::input(format!("here `columns` takes numbers from 1 to {}", whole.ncols())))
            }
        }
    }

    /// A list; with `count`, one value stands for that many.
    fn list(&mut self, spec: &Numbers, count: Option<usize>) -> Result<Vec<f64>> {
        let values = self.numbers(spec)?;
        match (values.nrows().min(values.ncols()), count) {
            (1, Some(count)) if values.len() == 1 => Ok(vec![values[0]; count]),
            (0 | 1, None) => Ok(values.data.into()),
            (0 | 1, Some(count)) if values.len() == count => Ok(values.data.into()),
            (0 | 1, Some(count)) => {
                self.refuse(spec, Error::input(format!("there are {count} modes, but {} values", values.len())))
            }
            _ => self.refuse(
                spec,
                Error::input("expected one row or one column of numbers").help("`columns` picks one of a file's"),
            ),
        }
    }

    /// DOFs x modes, from a row for each mode.
    fn by_mode(&mut self, spec: &Numbers, dofs: usize, modes: usize) -> Result<Matrix> {
        let rows = self.numbers(spec)?;
        match rows.shape() {
            shape if shape == (modes, dofs) => Ok(rows.transpose()),
            shape if modes == 1 && shape == (dofs, 1) => Ok(rows),
            (found, width) => {
                let message = format!(
                    "expected a row for each of {modes} modes and a column for each of {dofs} DOFs, but found {found} x {width}"
                );
                self.refuse(spec, Error::input(message))
            }
        }
    }

    /// DOFs that the data bring into being: a bare node has all six.
    fn new_dofs(&self, list: &[At<String>]) -> Result<Vec<Dof>> {
        let mut dofs = Vec::new();
        for text in list {
            let (node, rest) = text.split_once('.').unwrap_or((text, "123456"));
            let node = node.parse().at(self, text)?;
            dofs.extend(
                super::names::directions(rest).at(self, text)?.into_iter().map(|direction| Dof { node, direction }),
            );
        }
        Ok(dofs)
    }

    /// DOFs and their values in each mode, which come together or not at all.
    fn paired(
        &mut self,
        dofs: &Option<At<Dofs>>,
        values: &Option<Numbers>,
        keys: &str,
        modes: usize,
    ) -> Result<Option<(Vec<Dof>, Matrix)>> {
        let alone = || Error::input(format!("{keys} go together"));
        match (dofs, values) {
            (Some(dofs), Some(values)) => {
                let dofs = self.new_dofs(dofs)?;
                Ok(Some((dofs.clone(), self.by_mode(values, dofs.len(), modes)?)))
            }
            (Some(dofs), None) => self.refuse(dofs, alone()),
            (None, Some(values)) => self.refuse(values, alone()),
            (None, None) => Ok(None),
        }
    }

    fn add_nodes(&self, data: &mut ModalData, nodes: &Named<At<Short<NodeSpec>>>) -> Result<()> {
        for (id, node) in nodes {
            data.nodes.insert(id.parse().at(self, id)?, self.node(node)?);
        }
        Ok(())
    }

    /// The modes themselves, from the file and from the keys. An unknown modal mass is NaN.
    fn listed_modes(&mut self, spec: &At<Short<ModalDataSpec>>) -> Result<ModalData> {
        let mut data = ModalData::default();
        if let Some(file) = &spec.file {
            let source = self.source(file)?;
            let read = formats::read_modes(&source, &mut self.warnings).at(self, file)?;
            (data.frequency_hz, data.damping_ratio, data.nodes) = (read.frequency_hz, read.damping_ratio, read.nodes);
            (data.points, data.shapes) = (read.dofs, read.shapes);
            data.modal_mass = read.modal_mass.into_iter().map(|mass| mass.unwrap_or(f64::NAN)).collect();
        }
        match (&spec.frequency_hz, &spec.file) {
            (Some(given), file) => {
                data.frequency_hz = self.list(given, file.as_ref().map(|_| data.frequency_hz.len()))?
            }
            (None, None) => return self.refuse(spec, Error::input("modal data need `frequency_hz`, or a `file`")),
            (None, Some(_)) => {}
        }
        let count = data.frequency_hz.len();
        data.modal_mass.resize(count, f64::NAN);
        for (values, given) in
            [(&mut data.modal_mass, &spec.modal_mass), (&mut data.damping_ratio, &spec.damping_ratio)]
        {
            if let Some(given) = given {
                *values = self.list(given, Some(count))?;
            }
        }
        data.damping_ratio.resize(count, 0.0);
        let none = || (Vec::new(), Matrix::zeros(0, count));
        match self.paired(&spec.points, &spec.shapes, "`points` and `shapes`", count)? {
            Some(given) => (data.points, data.shapes) = given,
            None if spec.file.is_none() => (data.points, data.shapes) = none(),
            None => {}
        }
        (data.fixed, data.reactions) =
            self.paired(&spec.fixed, &spec.reactions, "`fixed` and `reactions`", count)?.unwrap_or_else(none);
        if spec.shapes.is_none() {
            // A test file may list the supports among its points.
            let free: Vec<usize> =
                (0..data.points.len()).filter(|&row| !data.fixed.contains(&data.points[row])).collect();
            (data.points, data.shapes) =
                (free.iter().map(|&row| data.points[row]).collect(), data.shapes.select_rows(&free));
        }
        if let Some(wanted) = &spec.use_modes {
            let kept: Vec<usize> = (0..count).filter(|mode| wanted.contains(&(mode + 1))).collect();
            if kept.len() != wanted.len() {
                return self
                    .refuse(wanted, Error::input(format!("`use_modes` lists numbers from 1 to {count}, each once")));
            }
            for values in [&mut data.frequency_hz, &mut data.modal_mass, &mut data.damping_ratio] {
                *values = kept.iter().map(|&mode| values[mode]).collect();
            }
            (data.shapes, data.reactions) = (data.shapes.select_columns(&kept), data.reactions.select_columns(&kept));
        }
        if data.modal_mass.iter().any(|mass| mass.is_nan()) {
            let error =
                Code::ModalData.input("the modal masses are not known, and every response is in proportion to them");
            return self.refuse(spec, error.help("give `modal_mass`; it is 1 for mass-normalised shapes"));
        }
        Ok(data)
    }

    pub(super) fn modal_data(&mut self, spec: &At<Short<ModalDataSpec>>) -> Result<Component> {
        let mut data = self.listed_modes(spec)?;
        self.add_nodes(&mut data, &spec.nodes)?;
        if let Some(given) = &spec.flexibility {
            let dofs = given.dofs.as_ref().map_or_else(|| Ok(data.points.clone()), |dofs| self.new_dofs(dofs))?;
            data.flexibility = Some((dofs, self.numbers(&given.matrix)?));
        }
        let matrices = [&mut data.static_shapes, &mut data.support_stiffness, &mut data.support_mass];
        for (matrix, given) in
            matrices.into_iter().zip([&spec.static_shapes, &spec.support_stiffness, &spec.support_mass])
        {
            *matrix = given.as_ref().map(|given| self.numbers(given)).transpose()?;
        }
        data.rigid_mass = match (&spec.mass, &spec.centre, &spec.inertia) {
            (Some(mass), Some(centre), Some(inertia)) => {
                Some(ModalData::rigid_body(**mass, **centre, self.inertia(inertia)?))
            }
            (None, None, None) => None,
            _ => return self.refuse(spec, Error::input("`mass`, `centre` and `inertia` go together")),
        };
        let can_move = data.rigid_mass.is_some() || !data.fixed.is_empty() || data.frequency_hz.contains(&0.0);
        match spec.grounded.as_ref().filter(|grounded| ***grounded) {
            Some(grounded) if can_move => {
                return self.refuse(
                    grounded,
                    Error::input("a `grounded` component has no `mass`, `fixed` DOFs or modes at 0 Hz"),
                );
            }
            None if !can_move => self.warnings.push(Code::Grounding.warning(
                "its modes include no rigid motion, so it acts as if held to the ground; if it is free give its \
                 `mass`, `centre` and `inertia`, and if not say `grounded: true`",
            )),
            _ => {}
        }
        data.build(&mut self.warnings).at(self, spec)
    }

    pub(super) fn branch_data(&mut self, spec: &At<BranchDataSpec>) -> Result<Component> {
        let mut data = ModalData::new(self.list(&spec.frequency_hz, None)?);
        let count = data.frequency_hz.len();
        self.add_nodes(&mut data, &spec.nodes)?;
        data.modal_mass = self.list(&spec.modal_mass, Some(count))?;
        data.damping_ratio =
            spec.damping_ratio.as_ref().map_or(Ok(Vec::new()), |given| self.list(given, Some(count)))?;
        let directions =
            spec.directions.as_ref().map_or(Ok(Direction::SPATIAL.to_vec()), |list| self.direction_list(list))?;
        data.fixed = directions.iter().map(|&direction| Dof::new(spec.node, direction)).collect();
        let is_turned = |row: usize| spec.signs == Some(SignsSpec::Modsyn) && directions[row].axis() >= Some(3);
        data.reactions = self
            .by_mode(&spec.base_forces, directions.len(), count)?
            .map_with_location(|i, _, f| if is_turned(i) { -f } else { f });
        if let Some(given) = self.paired(&spec.points, &spec.shapes, "`points` and `shapes`", count)? {
            (data.points, data.shapes) = given;
        }
        let Some(attachment) = data.nodes.get(&crate::model::NodeId(spec.node)) else {
            return self
                .refuse(spec, Error::input(format!("`nodes` does not place the attachment, node {}", spec.node)));
        };
        let mut inertia: Matrix3<f64> = self.inertia(&spec.inertia)?;
        if spec.inertia_about == Some(InertiaPointSpec::Attachment) {
            inertia += spec.mass * (Vector3::from(spec.centre) - attachment.position).cross_matrix().pow(2);
        }
        data.rigid_mass = Some(ModalData::rigid_body(spec.mass, spec.centre, inertia));
        data.build(&mut self.warnings).at(self, spec)
    }
}
