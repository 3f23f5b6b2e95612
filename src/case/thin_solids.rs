//! Warnings of solids, and of gaps beside them, that are too thin for the grid. Lengths are in cells.

use super::Case;
use super::solids::{Solid, lines};
use crate::geometry::{Line, Span, along, length};
use crate::grid::{Region, Side};
use crate::solver::{Bodies, Boundary};

/// What widens by more than this in a cell is a sharp edge, and is not thin.
const TAPER: f64 = 0.25;
/// What lies within this distance on a line nearby may belong to the same part or gap.
const NEAR: f64 = 4.0;
/// Lengths that differ by less than this are the same.
const SLACK: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Part,
    Gap,
    /// A solid over an open face.
    Lining,
}

impl Kind {
    /// The least thickness that the grid can hold.
    fn limit(self) -> f64 {
        if self == Self::Part { 4.0 } else { 3.0 }
    }
}

/// A stretch of a line that is all solid, or all fluid.
#[derive(Clone, Copy)]
struct Stretch {
    span: Span,
    /// One in it, or beside it.
    solid: usize,
    /// None where it may be as thin as it likes.
    kind: Option<Kind>,
}

impl Stretch {
    fn length(&self) -> f64 {
        self.span[1] - self.span[0]
    }

    fn middle(&self) -> f64 {
        0.5 * (self.span[0] + self.span[1])
    }

    /// Negative where they overlap.
    fn distance(&self, other: &Self) -> f64 {
        (other.span[0] - self.span[1]).max(self.span[0] - other.span[1])
    }
}

impl Case {
    /// The stretches of solid, or else of fluid, along `line`, up to the faces of the box.
    fn bare_stretches(&self, line: Line, of_solid: bool) -> Vec<Stretch> {
        let (end, mut stretches) = (self.domain.cells[line.axis] as f64, vec![]);
        let mut gap = Stretch { span: [0.0, end], solid: 0, kind: Some(Kind::Gap) };
        for passage in self.passages(line, [0.0, end]) {
            let (span, solid) = (passage.span.map(|x| x.clamp(0.0, end)), passage.solids[0]);
            stretches.push(if of_solid {
                Stretch { span, solid, kind: Some(Kind::Part) }
            } else {
                Stretch { span: [gap.span[0], span[0]], solid, ..gap }
            });
            gap = Stretch { span: [span[1], end], solid: passage.solids[1], ..gap };
        }
        stretches.extend((!of_solid).then_some(gap));
        stretches.retain(|stretch| stretch.length() > SLACK);
        stretches
    }

    /// Whether fluid can pass the face on one `side` of `line`, where that meets it.
    fn is_open_at(&self, line: Line, side: Side) -> bool {
        let cell = line.through.map(|x| x.floor() as isize);
        match self.open_faces.iter().find(|face| (face.axis, face.side) == (line.axis, side)) {
            Some(face) => !face.patch_at(&self.domain, cell).rule.is_sealed(),
            None => !matches!(self.boundaries[line.axis][side as usize], Boundary::Wall(_) | Boundary::Symmetry),
        }
    }

    /// What `stretch` amounts to, as it ends on the face on one `side` of `line`.
    fn against_face(&self, mut stretch: Stretch, line: Line, side: Side) -> Stretch {
        let (end, is_part) = (side as usize, stretch.kind == Some(Kind::Part));
        let is_axis = self.domain.axisymmetric && (line.axis, end) == (1, 0);
        if self.is_open_at(line, side) {
            stretch.kind = is_part.then_some(Kind::Lining);
        } else if is_part && !is_axis {
            stretch.kind = None;
        } else if is_axis || self.boundaries[line.axis][end] == Boundary::Symmetry {
            stretch.span[end] += stretch.span[end] - stretch.span[1 - end];
        }
        stretch
    }

    /// The stretches of solid, or else of fluid, along `line`, with what the faces make of them.
    fn stretches(&self, line: Line, of_solid: bool) -> Vec<Stretch> {
        let (end, mut stretches) = (self.domain.cells[line.axis] as f64, self.bare_stretches(line, of_solid));
        let Some(last) = stretches.len().checked_sub(1) else { return stretches };
        let touches = [stretches[0].span[0] < SLACK, stretches[last].span[1] > end - SLACK];
        if touches == [true; 2] && last == 0 {
            stretches[0].kind = None;
        } else if !self.periodic()[line.axis] {
            for (_, side) in Side::of_axes(1).filter(|&(_, side)| touches[side as usize]) {
                let i = last * side as usize;
                stretches[i] = self.against_face(stretches[i], line, side);
            }
        } else if touches == [true; 2] {
            stretches[0].span[0] = stretches[last].span[0] - end;
            stretches[last].span[1] = stretches[0].span[1] + end;
        }
        stretches
    }

    /// What has become of `stretch` where `line` is moved by `offset`, if it reaches there.
    fn sequel(&self, stretch: &Stretch, line: Line, offset: [f64; 3]) -> Option<Stretch> {
        let moved = Line { through: along(line.through, offset, 1.0), ..line };
        let others = self.stretches(moved, stretch.kind != Some(Kind::Gap)).into_iter();
        let nearest = others.min_by(|a, b| stretch.distance(a).total_cmp(&stretch.distance(b)));
        nearest.filter(|other| stretch.distance(other) < NEAR)
    }

    /// Whether `stretch` lies in a sharp edge or a tip: it widens fast one way and narrows the other, or it is the
    /// base of one, which narrows fast and far.
    fn tapers(&self, stretch: &Stretch, line: Line) -> bool {
        let across = [0, 1, 2].map(|a| isize::from(a != line.axis && self.domain.cells[a] > 1));
        // A slender tip can pass between the nearest lines of a grid with three axes.
        let reach = across.map(|is_across| is_across * across.iter().sum::<isize>());
        let growth = |offset: [f64; 3], times: f64| {
            Some(self.sequel(stretch, line, offset.map(|x| x * times))?.length() - stretch.length())
        };
        let offsets = Region { start: reach.map(|n| -n), end: reach.map(|n| n + 1) }.cells();
        offsets.map(|offset| offset.map(|n| n as f64)).any(|offset| {
            match (growth(offset, 1.0), TAPER * length(offset)) {
                (Some(next), fast) if next > fast => growth(offset, -1.0).is_none_or(|back| back < -SLACK),
                (Some(next), fast) if next < -fast => growth(offset, NEAR).is_some_and(|far| far < -NEAR * fast),
                _ => false,
            }
        })
    }

    /// The length of `stretch`; or if it crosses a slanted sheet, the thickness of that.
    fn thickness(&self, stretch: &Stretch, line: Line) -> f64 {
        let slope = |across: usize| {
            let next = self.sequel(stretch, line, [0, 1, 2].map(|a| f64::from(a == across)))?;
            let slope = next.middle() - stretch.middle();
            ((next.length() - stretch.length()).abs() < TAPER && slope.abs() < 2.0).then_some(slope)
        };
        let slopes = (0..3).filter(|&a| a != line.axis && self.domain.cells[a] > 1).filter_map(slope);
        stretch.length() / (1.0 + slopes.map(|slope| slope * slope).sum::<f64>()).sqrt()
    }

    /// The thickness at `stretch`, if that is under `limit` and no sharp edge.
    fn thinness(&self, stretch: &Stretch, line: Line, limit: f64) -> Option<f64> {
        // Some axis meets a sheet within 55° of its normal.
        let thickness = (stretch.length() < limit * 3_f64.sqrt()).then(|| self.thickness(stretch, line))?;
        (thickness < limit - SLACK && !self.tapers(stretch, line)).then_some(thickness)
    }

    /// The warning of the first stretch of solid, or else of fluid, that is too thin on `line`.
    fn thin_warning(&self, line: Line, of_solid: bool) -> Option<String> {
        self.stretches(line, of_solid).iter().find_map(|stretch| {
            let (kind, path) = (stretch.kind?, &self.solids[stretch.solid].path);
            let thickness = self.thinness(stretch, line, kind.limit())?;
            let place = line.at(stretch.middle()).map(|x| (x * self.domain.spacing) as f32);
            let (what, effect) = match kind {
                Kind::Part => ("a part of", "the flow on its two sides is not kept apart"),
                Kind::Gap => ("a gap beside", "the flow through it is not resolved"),
                Kind::Lining => ("the lining of an open face by", "the face acts through it"),
            };
            Some(format!(
                "{what} {path} is {thickness:.1} cells across at {:?}, thinner than the {} cells that the grid can hold, \
                 so {effect}: refine the grid",
                &place[..self.domain.listed],
                kind.limit()
            ))
        })
    }

    /// Some lines through `solid`, along each axis. One passes its heart, so that a small one is not missed.
    fn lines_through(&self, solid: &Solid) -> impl Iterator<Item = Line> {
        let (cells, heart) = (solid.shape.cells(&self.domain), self.domain.cell_at(solid.shape.heart(&self.domain)));
        let through = heart.map(|i| i as f64 + 0.5);
        let axes = (0..3).filter(|&a| self.domain.cells[a] > 1);
        axes.flat_map(move |axis| [Line { axis, through }].into_iter().chain(lines(cells, axis)))
    }

    /// A warning of the first part, and of the first gap, that is too thin for the grid.
    pub(super) fn solid_warnings(&self) -> Vec<String> {
        let find = |of_solid: bool| {
            let mut lines = self.solids.iter().flat_map(|solid| self.lines_through(solid));
            lines.find_map(|line| self.thin_warning(line, of_solid))
        };
        [true, false].into_iter().filter_map(find).collect()
    }
}
