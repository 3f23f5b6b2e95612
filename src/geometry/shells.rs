//! The closed shells of a surface, and turning their triangles so that they wind once round what is inside.

use super::{Bounds, Line, Mesh, Sets, Triangle, along, bounds_of, cross, difference, length};
use crate::simd::dot;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::cell::OnceCell;

/// The most triangles of a shell that are tested for lying in another.
const SAMPLES: usize = 512;
/// A shell's own sense is trusted where this many of its triangles agree with it for each that does not.
const MAJORITY: u32 = 3;

/// An edge of one triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The lower corner first.
    corners: [u32; 2],
    /// Twice the triangle's number, and 1 more if it runs from the lower corner.
    code: u32,
}

impl Side {
    fn triangle(self) -> usize {
        self.code as usize / 2
    }

    fn rises(self) -> bool {
        self.code % 2 == 1
    }
}

/// The edges of a surface, each with the triangles that share it.
pub struct Edges(Vec<Side>);

impl Edges {
    pub fn of(triangles: &[Triangle]) -> Self {
        let corners = triangles.iter().flat_map(|triangle| triangle.0);
        let mut sorted: Vec<_> = corners.map(|corner| corner.map(f64::to_bits)).zip(0_u32..).collect();
        sorted.sort_unstable();
        // Each corner is known by the first place where it appears.
        let mut names = vec![0; sorted.len()];
        for same in sorted.chunk_by(|a, b| a.0 == b.0) {
            same.iter().for_each(|corner| names[corner.1 as usize] = same[0].1);
        }
        let whole = names.as_chunks().0.iter().zip(0_u32..).filter(|([a, b, c], _)| a != b && b != c && c != a);
        let sides = whole.flat_map(|(&[a, b, c], triangle)| {
            [(a, b), (b, c), (c, a)].map(|(from, to)| Side {
                corners: [from.min(to), from.max(to)],
                code: 2 * triangle + u32::from(from < to),
            })
        });
        let mut sides: Vec<_> = sides.collect();
        sides.sort_unstable_by_key(|side| side.corners);
        Self(sides)
    }

    fn shared(&self) -> impl Iterator<Item = &[Side]> {
        self.0.chunk_by(|a, b| a.corners == b.corners)
    }

    /// How many edges have a number of `triangles` that `fits`, and a corner of one, if any do.
    pub fn count(&self, triangles: &[Triangle], fits: impl Fn(usize) -> bool) -> Option<(usize, [f32; 3])> {
        let mut found = self.shared().filter(|sides| fits(sides.len()));
        let corner = found.next()?[0].corners[0] as usize;
        Some((1 + found.count(), triangles[corner / 3].0[corner % 3].map(|x| x as f32)))
    }

    /// Whether each edge is passed as often one way as the other, once the triangles that are `turned` have been.
    fn balance(&self, turned: impl Fn(usize) -> bool) -> bool {
        let rises = |side: &&Side| side.rises() != turned(side.triangle());
        self.shared().all(|sides| 2 * sides.iter().filter(rises).count() == sides.len())
    }

    /// For each of `count` triangles, how many of those joined to it turn its way, and how many the other way.
    /// And whether it gives way to those.
    fn votes(&self, count: usize) -> Vec<([u32; 2], bool)> {
        // Each triangle is there twice: as it is, and turned.
        let (mut sets, mut sizes) = (Sets::new(2 * count), vec![0; 2 * count]);
        for sides in self.shared() {
            let &[a, b] = sides else { continue };
            let clash = usize::from(a.rises() == b.rises());
            (0..2).for_each(|turn| sets.join(2 * a.triangle() + turn, 2 * b.triangle() + (turn ^ clash)));
        }
        (0..count).for_each(|i| sizes[sets.find(2 * i)] += 1);
        let vote = |i: usize| {
            let [own, other] = [0, 1].map(|turn| sets.find(2 * i + turn));
            ([sizes[own], sizes[other]], (sizes[own], own) < (sizes[other], other))
        };
        (0..count).map(vote).collect()
    }

    /// The triangles of each shell, among `count`.
    fn shells(&self, count: usize) -> Vec<Vec<usize>> {
        let mut sets = Sets::new(count);
        for pair in self.0.windows(2).filter(|pair| pair[0].corners == pair[1].corners) {
            sets.join(pair[0].triangle(), pair[1].triangle());
        }
        let mut members: Vec<_> = (0..count).map(|i| (sets.find(i), i)).collect();
        members.sort_unstable();
        members.chunk_by(|a, b| a.0 == b.0).map(|shell| shell.iter().map(|member| member.1).collect()).collect()
    }
}

struct Shell {
    members: Vec<usize>,
    /// Negative if it faces inwards.
    volume: f64,
    /// Whether too many of its triangles disagreed for that sign to mean anything.
    doubtful: bool,
    bounds: Bounds,
    mesh: OnceCell<Mesh>,
}

impl Shell {
    fn new(members: Vec<usize>, triangles: &[Triangle], doubtful: bool) -> Self {
        let (corners, origin) = (members.iter().map(|&i| triangles[i].0), triangles[members[0]].0[0]);
        let cones = corners.clone().map(|corners| corners.map(|corner| difference(corner, origin)));
        let volume = cones.map(|[a, b, c]| dot(a, cross(b, c))).sum::<f64>() / 6.0;
        Self { volume, doubtful, bounds: bounds_of(corners.flatten()), members, mesh: OnceCell::new() }
    }

    /// Some points just inside it, beside its corners.
    fn samples<'a>(&'a self, triangles: &'a [Triangle]) -> impl Iterator<Item = [f64; 3]> + 'a {
        let depth = 1e-5 * length(difference(self.bounds[1], self.bounds[0])).copysign(self.volume);
        self.members.iter().step_by(self.members.len().div_ceil(SAMPLES)).filter_map(move |&i| {
            let [a, b, c] = [0, 1, 2].map(|corner| triangles[i].0[(i + corner) % 3]);
            let (first, second) = (difference(b, a), difference(c, a));
            let (point, normal) = (along(along(a, first, 0.05), second, 0.05), cross(first, second));
            (length(normal) > 0.0).then(|| along(point, normal, -depth / length(normal)))
        })
    }

    /// Whether `inner` is a cavity in it: it faces the other way, and lies wholly inside.
    fn is_hollowed_by(&self, inner: &Self, triangles: &[Triangle]) -> bool {
        let is_opposed = self.volume * inner.volume < 0.0 || self.doubtful || inner.doubtful;
        let fits = (0..3).all(|a| self.bounds[0][a] <= inner.bounds[0][a] && inner.bounds[1][a] <= self.bounds[1][a]);
        let holds = |point: [f64; 3]| {
            let mesh = self.mesh.get_or_init(|| Mesh::new(self.members.iter().map(|&i| triangles[i]).collect()));
            mesh.spans(Line { axis: 0, through: point }).iter().any(|span| (span[0]..=span[1]).contains(&point[0]))
        };
        is_opposed && fits && inner.samples(triangles).all(holds)
    }
}

/// Turns the cavities among `shells` inwards, and all the others outwards.
fn face_outwards(mut shells: Vec<Shell>, triangles: &mut [Triangle]) {
    shells.retain(|shell| shell.volume != 0.0);
    if shells.iter().all(|shell| !shell.doubtful && shell.volume * shells[0].volume > 0.0) {
        return;
    }
    shells.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    let (mut bodies, mut turned) = (RTree::<GeomWithData<Rectangle<[f64; 3]>, usize>>::new(), vec![]);
    for (i, shell @ &Shell { bounds: [low, high], .. }) in shells.iter().enumerate() {
        let is_cavity = bodies
            .locate_in_envelope_intersecting(AABB::from_corners(low, high))
            .any(|body| shells[body.data].is_hollowed_by(shell, triangles));
        if !is_cavity {
            bodies.insert(GeomWithData::new(Rectangle::from_corners(low, high), i));
        }
        if is_cavity != (shell.volume < 0.0) {
            turned.push(shell);
        }
    }
    turned.iter().flat_map(|shell| &shell.members).for_each(|&i| triangles[i].0.swap(1, 2));
}

/// The closed surface of `triangles` with these `edges`, turned so that its shells add up where they overlap.
/// None if neighbours cannot be made to agree.
pub fn oriented(mut triangles: Vec<Triangle>, edges: &Edges) -> Option<Vec<Triangle>> {
    let mut doubtful = vec![false; triangles.len()];
    if !edges.balance(|_| false) {
        let votes = Some(edges.votes(triangles.len())).filter(|votes| edges.balance(|i| votes[i].1))?;
        for (i, ([own, other], gives_way)) in votes.into_iter().enumerate() {
            doubtful[i] = own.max(other) < MAJORITY * own.min(other);
            if gives_way {
                triangles[i].0.swap(1, 2);
            }
        }
    }
    let shells = edges.shells(triangles.len());
    if shells.len() > 1 {
        let shell = |members: Vec<usize>| {
            let doubtful = members.iter().any(|&i| doubtful[i]);
            Shell::new(members, &triangles, doubtful)
        };
        face_outwards(shells.into_iter().map(shell).collect(), &mut triangles);
    }
    Some(triangles)
}
