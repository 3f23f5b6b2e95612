//! The solids around one block, cell by cell, while the solver is set up. Indices are global, and may lie beyond a periodic face.

use super::cut::{Aperture, Bodies, Cut, Facet, corner};
use crate::geometry::{Line, difference};
use crate::grid::{Region, Side};
use crate::simd::dot;
use std::collections::HashMap;

/// A step in the aperture from one side of a face to the other that is no facet, but a surface crossing it.
const SLIGHT: f64 = 1e-3;

/// One cell of the chart.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// A bit for each corner that lies in a solid.
    corners: u8,
    /// Whether its centre does.
    solid: bool,
    has_facets: bool,
    is_near: bool,
}

pub struct Chart<'a> {
    pub bodies: &'a dyn Bodies,
    pub axes: usize,
    pub cells: [isize; 3],
    pub periodic: [bool; 3],
    /// How deep the cells lie that mirror the flow.
    pub depth: f64,
    window: Region,
    marks: Vec<Mark>,
    cuts: HashMap<[isize; 3], Cut>,
    facets: HashMap<[isize; 3], Vec<Facet>>,
}

/// `cell` + `offset`.
pub fn beside(cell: [isize; 3], offset: [isize; 3]) -> [isize; 3] {
    [0, 1, 2].map(|a| cell[a] + offset[a])
}

/// The cell beyond one `side` of `cell` along `axis`.
pub fn across(mut cell: [isize; 3], axis: usize, side: Side) -> [isize; 3] {
    cell[axis] += side.outward();
    cell
}

pub fn centre(cell: [isize; 3]) -> [f64; 3] {
    cell.map(|i| i as f64 + 0.5)
}

impl<'a> Chart<'a> {
    /// Around the block `owned` of a grid with these `cells`.
    pub fn new(
        bodies: &'a dyn Bodies,
        owned: Region,
        (axes, cells, periodic): (usize, [usize; 3], [bool; 3]),
        depth: f64,
    ) -> Self {
        let (cells, reach) = (cells.map(|n| n as isize), depth.ceil() as isize + 1);
        let window = (0..3).filter(|&a| !periodic[a]).fold(owned.grown(axes, reach + 3), |window, a| {
            window.with(a, window.start[a].max(0)..window.end[a].min(cells[a]))
        });
        let (marks, cuts, facets) = (vec![Mark::default(); window.count()], HashMap::new(), HashMap::new());
        let mut chart = Self { bodies, axes, cells, periodic, depth, window, marks, cuts, facets };
        window.rows().for_each(|(y, z)| chart.mark_row(y, z));
        // Where the centre alone differs, it decides.
        let all = chart.all_corners();
        chart
            .marks
            .iter_mut()
            .filter(|mark| mark.corners == if mark.solid { 0 } else { all })
            .for_each(|mark| mark.corners ^= all);
        for (cell, Mark { corners, .. }) in window.cells().zip(&chart.marks) {
            if *corners != 0 && *corners != chart.all_corners() {
                chart.cuts.insert(cell, Cut::of(bodies, chart.wrapped(cell), axes, *corners));
            }
        }
        let inner = owned.grown(axes, reach + 2).intersection(window);
        for cell in inner.cells() {
            let facets = chart.find_facets(cell);
            if !facets.is_empty() || chart.is_cut(cell) {
                let index = chart.index(cell);
                chart.marks[index].has_facets = true;
                chart.facets.insert(cell, facets);
                let near = Region::of([1; 3]).moved(cell).grown(axes, reach).intersection(window);
                for (y, z) in near.rows() {
                    let first = chart.index([near.start[0], y, z]);
                    chart.marks[first..][..near.shape()[0]].iter_mut().for_each(|mark| mark.is_near = true);
                }
            }
        }
        chart
    }

    fn all_corners(&self) -> u8 {
        u8::MAX >> (8 - (1 << self.axes))
    }

    fn is_cut(&self, cell: [isize; 3]) -> bool {
        ![0, self.all_corners()].contains(&self.marks[self.index(cell)].corners)
    }

    fn index(&self, cell: [isize; 3]) -> usize {
        self.window.index_of(cell)
    }

    fn mark_row(&mut self, y: isize, z: isize) {
        let (first, row, range) =
            (self.index([self.window.start[0], y, z]), self.wrapped([0, y, z]), self.window.range(0));
        let within =
            if range.start < 0 || range.end > self.cells[0] { [0, self.cells[0]] } else { [range.start, range.end] };
        let lines = (0..1 << self.axes).step_by(2).map(|bits| (Some(bits), corner(row, bits, self.axes)));
        for (bits, through) in lines.chain([(None, centre(row))]) {
            let passages = self.bodies.passages(Line { axis: 0, through }, within.map(|x| x as f64));
            let inside = |x: f64| passages.iter().any(|passage| passage.span[0] <= x && x <= passage.span[1]);
            for (x, mark) in range.clone().zip(&mut self.marks[first..]).take_while(|_| !passages.is_empty()) {
                let cell = [x.rem_euclid(self.cells[0]), 0, 0];
                match bits {
                    None => mark.solid = inside(centre(cell)[0]),
                    Some(bits) => (0..2)
                        .for_each(|side| mark.corners |= u8::from(inside(corner(cell, side, 1)[0])) << (bits + side)),
                }
            }
        }
    }

    /// Its own facet, and those that lie on its faces.
    fn find_facets(&self, cell: [isize; 3]) -> Vec<Facet> {
        let corners = self.marks[self.index(cell)].corners;
        let is_like =
            |(axis, side): (usize, Side)| self.mark(across(cell, axis, side)).is_none_or(|other| other.corners == 0);
        if corners == self.all_corners() || (corners == 0 && Side::of_axes(self.axes).all(is_like)) {
            return vec![];
        }
        let cut = self.cut(cell);
        let on_faces = Side::of_axes(self.axes).filter_map(|(axis, side)| {
            let area = cut.apertures[axis][side as usize].area - self.aperture(cell, axis, side).area;
            let normal = [0, 1, 2].map(|a| if a == axis { -side.outward() as f64 } else { 0.0 });
            (area > SLIGHT).then(|| {
                let behind = self.wrapped(across(cell, axis, side));
                let solid = self
                    .cut(across(cell, axis, side))
                    .facet
                    .map(|facet| facet.solid)
                    .or_else(|| self.solid_at(behind, axis, side));
                Facet { centre: normal.map(|n| -0.5 * n), normal, area, solid: solid.unwrap_or(0) }
            })
        });
        cut.facet.into_iter().chain(on_faces).collect()
    }

    /// The solid that a line along `axis` has met, when it comes to the centre of `cell` going towards `side`.
    fn solid_at(&self, cell: [isize; 3], axis: usize, side: Side) -> Option<usize> {
        let place = centre(cell)[axis];
        let passages = self.bodies.passages(Line { axis, through: centre(cell) }, [place; 2]);
        let passage = passages.iter().find(|passage| passage.span[0] <= place && place <= passage.span[1])?;
        Some(passage.solids[side.opposite() as usize])
    }

    fn mark(&self, cell: [isize; 3]) -> Option<Mark> {
        self.window.contains(cell).then(|| self.marks[self.index(cell)])
    }

    /// The cell of the domain that stands for `cell`.
    pub fn wrapped(&self, cell: [isize; 3]) -> [isize; 3] {
        [0, 1, 2].map(|a| {
            if self.periodic[a] { cell[a].rem_euclid(self.cells[a]) } else { cell[a].clamp(0, self.cells[a] - 1) }
        })
    }

    pub fn is_in_domain(&self, cell: [isize; 3]) -> bool {
        (0..3).all(|a| self.periodic[a] || (0..self.cells[a]).contains(&cell[a]))
    }

    /// Whether the scheme runs in `cell`, which may lie anywhere: whether its centre is in the fluid.
    pub fn is_fluid(&self, cell: [isize; 3]) -> bool {
        let cell = [0, 1, 2].map(|a| if self.periodic[a] { cell[a] } else { cell[a].clamp(0, self.cells[a] - 1) });
        self.mark(cell).map_or_else(|| self.solid_at(self.wrapped(cell), 0, Side::Low).is_none(), |mark| !mark.solid)
    }

    /// Whether a facet lies within the depth of the mirror from `cell`, or a little further.
    pub fn is_near(&self, cell: [isize; 3]) -> bool {
        self.mark(cell).is_some_and(|mark| mark.is_near)
    }

    pub fn cut(&self, cell: [isize; 3]) -> Cut {
        match self.marks[self.index(cell)].corners {
            0 => Cut::whole(1.0),
            corners if corners == self.all_corners() => Cut::whole(0.0),
            _ => self.cuts[&cell],
        }
    }

    /// The open part of one face of `cell`, which its neighbour agrees on.
    pub fn aperture(&self, cell: [isize; 3], axis: usize, side: Side) -> Aperture {
        let (own, other) = (self.cut(cell).apertures[axis][side as usize], across(cell, axis, side));
        let other =
            if self.is_in_domain(other) { self.cut(other).apertures[axis][side.opposite() as usize] } else { own };
        if (own.area, own.moment) < (other.area, other.moment) { own } else { other }
    }

    pub fn facets(&self, cell: [isize; 3]) -> &[Facet] {
        self.facets.get(&cell).map_or(&[], Vec::as_slice)
    }

    /// The facets within `layers` of `cell`, each after its squared distance. Their centres are counted from that of `cell`.
    pub fn facets_around(&self, cell: [isize; 3], layers: isize) -> Vec<(f64, Facet)> {
        let (around, mut found) =
            (Region::of([1; 3]).moved(cell).grown(self.axes, layers).intersection(self.window), vec![]);
        for (y, z) in around.rows() {
            let marks = &self.marks[self.index([around.start[0], y, z])..];
            for (x, _) in around.range(0).zip(marks).filter(|(_, mark)| mark.has_facets) {
                let offset = difference(centre([x, y, z]), centre(cell));
                for facet in self.facets([x, y, z]) {
                    let centre = [0, 1, 2].map(|a| offset[a] + facet.centre[a]);
                    found.push((dot(centre, centre), Facet { centre, ..*facet }));
                }
            }
        }
        found
    }

    /// The surface nearest to the centre of `cell`, as a plane: its centre is counted from there.
    ///
    /// It is the mean of the facets around the nearest one that face about the same way, so it turns smoothly along a curved
    /// surface, and keeps sharp edges.
    pub fn nearest(&self, cell: [isize; 3], reach: f64) -> Option<Facet> {
        let found = self.facets_around(cell, reach.ceil() as isize + 1);
        let &(least, first) = found.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mean = |of: &dyn Fn(&(f64, Facet)) -> f64| {
            let (mut normal, mut distance, mut total) = ([0.0; 3], 0.0, 0.0);
            for entry @ (_, facet) in &found {
                let weight = of(entry);
                normal = crate::geometry::along(normal, facet.normal, weight);
                (distance, total) = (distance + weight * dot(facet.centre, facet.normal), total + weight);
            }
            let size = crate::geometry::length(normal);
            (size > 1e-3 * total).then(|| (normal.map(|part| part / size), distance / total))
        };
        // Facets that are equally near count alike, so that a symmetric body stays so.
        let facing = mean(&|&(squared, _)| f64::from(squared < least + 1e-4)).map_or(first.normal, |mean| mean.0);
        let weight = |&(squared, facet): &(f64, Facet)| {
            facet.area * (1.0 - (squared - least) / 2.0).max(0.0).powi(2) * (dot(facet.normal, facing) - 0.8).max(0.0)
        };
        let (normal, distance) = mean(&weight).unwrap_or((facing, dot(first.centre, first.normal)));
        (least.sqrt() < reach + 0.3).then(|| Facet { centre: normal.map(|part| part * distance), normal, ..first })
    }
}
