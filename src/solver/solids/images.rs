//! The cells inside the solids. Those that the scheme reads mirror the flow outside; the others rest.

use super::chart::{Chart, across, centre};
use super::courier::{Courier, Delivery, Orders};
use super::cut::Facet;
use super::probe::{Probe, Spot};
use crate::error::Result;
use crate::geometry::along;
use crate::grid::{Cell, Region, Side, Var};
use crate::parallel::World;
use crate::scheme::macroscopic::acceleration;
use crate::scheme::solid::{Flow, Mirror, Surface, blend};
use crate::simd::dot;
use crate::solver::block::Block;
use crate::solver::derive::Given;
use crate::solver::schedule::Workers;
use crate::solver::setup::Setup;
use crate::thermo::State;
use std::ops::Range;

/// The least height of a probe above the surface.
const LOWEST: f64 = 0.5;

/// How a cell mirrors the flow on one side.
struct Reflection {
    mirror: Mirror,
    /// The velocity of a wall, in the case's units.
    wall: Option<[f64; 3]>,
    probe: Probe,
    share: f64,
}

/// One cell that mirrors the flow; at an edge, on several sides, the weightiest first.
struct Image {
    cell: [isize; 3],
    sides: Box<[Reflection]>,
}

/// A face between a fluid cell and one in a solid.
pub struct Facing {
    pub cell: [isize; 3],
    pub face: (usize, Side),
    pub mirror: Mirror,
    pub surface: Surface,
}

/// All are in the block's own indices.
#[derive(Default)]
pub struct Images {
    images: Vec<Image>,
    /// Where a solid holds its temperature, or has a contact angle.
    pub facings: Vec<Facing>,
    /// The other cells of the solids, as runs along x with their y and z.
    resting: Vec<(Range<isize>, isize, isize)>,
}

/// How the solid `cell` mirrors the flow on each side, with that side's share; none if it lies too deep.
fn find_mirrors(chart: &Chart, cell: [isize; 3]) -> Result<Vec<(Mirror, Surface, Spot, f64)>> {
    let Some(nearest) = chart.is_near(cell).then(|| chart.nearest(cell, chart.depth)).flatten() else {
        return Ok(vec![]);
    };
    let mut planes = chart.sides(cell, nearest);
    if planes.is_empty() {
        planes = vec![Facet { area: 1.0, ..nearest }];
    }
    let mut mirrors = vec![];
    for Facet { centre: foot, normal, area, solid } in planes {
        let depth = dot(foot, normal).max(0.0);
        let spot = chart.spot(along(centre(cell), normal, depth), normal, depth.max(LOWEST));
        let Some(spot) = spot.or_else(|| chart.nearest_fluid(cell, chart.depth as isize)) else { continue };
        let surface = chart.bodies.surface(solid, along(centre(chart.wrapped(cell)), normal, depth))?;
        mirrors.push((Mirror { normal, depth, height: spot.distance.max(depth).max(1e-3) }, surface, spot, area));
    }
    Ok(mirrors)
}

/// The velocity that the sums of `cell` stand for. They lack half of the force, for which the old one stands.
pub fn velocity(setup: &Setup, cell: Cell<f64, 3>) -> [f64; 3] {
    let [_, u, v, w, ..] = read(setup, cell, Given::Sums);
    [u, v, w]
}

/// The flow in `cell`, whose state or sums are `given`.
fn read(setup: &Setup, cell: Cell<f64, 3>, given: Given) -> Flow {
    let [density, x, y, z, energy] = if given == Given::Sums { Var::SUMS } else { Var::STATE }.map(|var| cell.get(var));
    let (u, kick) = match given {
        Given::Sums => ([x, y, z].map(|m| m / density), acceleration(&setup.parameters.transport, cell, 0.5)),
        Given::State => ([x, y, z], [0.0; 3]),
    };
    let [x, y, z] = along(u, kick, 1.0);
    [density, x, y, z, energy - 0.5 * density * dot(u, u), cell.get(Var::TEMPERATURE)]
}

/// The reverse of [`read`].
fn write(setup: &Setup, cell: Cell<f64, 3>, given: Given, [density, energy]: [f64; 2], u: [f64; 3]) {
    let (vars, u, scale) = match given {
        Given::Sums => (Var::SUMS, along(u, acceleration(&setup.parameters.transport, cell, 0.5), -1.0), density),
        Given::State => (Var::STATE, u, 1.0),
    };
    let values = [density, scale * u[0], scale * u[1], scale * u[2], energy + 0.5 * density * dot(u, u)];
    vars.into_iter().zip(values).for_each(|(var, value)| cell.set(var, value));
}

fn is_cold(setup: &Setup, temperature: f64) -> bool {
    temperature < setup.parameters.interface_temperature
}

/// The flow between `flows`, as [`blend`] gives it.
fn between(setup: &Setup, flows: impl Iterator<Item = (Flow, f64)>) -> Flow {
    blend(flows, |temperature| is_cold(setup, temperature) || setup.fluid.max_density().is_infinite())
}

impl Reflection {
    fn flow(&self, setup: &Setup, flows: &Delivery<6>) -> Flow {
        let flow @ [_, u, v, w, _, temperature] = between(setup, self.probe.cells(flows));
        let [density, energy] = self.mirror.weighed(&setup.fluid, flow, setup.parameters.transport.acceleration);
        let [u, v, w] = self.mirror.velocity([u, v, w], self.wall.map(|wall| wall.map(|u| u / setup.velocity_unit)));
        [density, u, v, w, energy, temperature]
    }
}

impl Image {
    fn fill(&self, setup: &Setup, cell: Cell<f64, 3>, given: Given, flows: &Delivery<6>) {
        let [density, u, v, w, mut energy, temperature] =
            between(setup, self.sides.iter().map(|side| (side.flow(setup, flows), side.share)));
        // Through an interface it is the temperature that varies slowly, and not the energy.
        if is_cold(setup, temperature) {
            energy = density * setup.fluid.energy(&State::at_rest(density, temperature));
        }
        write(setup, cell, given, [density, energy], [u, v, w]);
    }
}

impl Images {
    /// Only conduction and contact angles need the `facings`.
    pub fn new(chart: &Chart, owned: Region, facings: bool, orders: &mut Orders) -> Result<Self> {
        let mut new = Self::default();
        for global in owned.cells() {
            let cell @ [x, y, z] = [0, 1, 2].map(|a| global[a] - owned.start[a]);
            if chart.is_fluid(global) {
                if facings {
                    new.add_facings(chart, cell, global)?;
                }
                continue;
            }
            let reflection = |(mirror, surface, spot, share): (Mirror, Surface, Spot, f64)| {
                let wall = surface.wall.map(|_| surface.sliding(mirror.normal));
                Reflection { mirror, wall, probe: spot.order(chart, orders), share }
            };
            let sides: Box<[_]> = find_mirrors(chart, global)?.into_iter().map(reflection).collect();
            match new.resting.last_mut().filter(|run| (run.0.end, run.1, run.2) == (x, y, z)) {
                _ if !sides.is_empty() => new.images.push(Image { cell, sides }),
                Some(run) => run.0.end += 1,
                None => new.resting.push((x..x + 1, y, z)),
            }
        }
        Ok(new)
    }

    /// Those of the fluid `cell`, which has the indices `global`.
    fn add_facings(&mut self, chart: &Chart, cell: [isize; 3], global: [isize; 3]) -> Result<()> {
        for face @ (axis, side) in Side::of_axes(chart.axes).filter(|_| chart.is_near(global)) {
            let other = across(global, axis, side);
            if chart.is_in_domain(other) && !chart.is_fluid(other) {
                let facings = find_mirrors(chart, other)?.into_iter().map(|(mirror, surface, ..)| Facing {
                    cell,
                    face,
                    mirror,
                    surface,
                });
                let away = |facing: &Facing| facing.mirror.normal[axis] * side.outward() as f64;
                let facing = facings.min_by(|a, b| away(a).total_cmp(&away(b)));
                self.facings.extend(
                    facing.filter(|found| found.surface.temperature().is_some() || found.surface.wetting != 0.0),
                );
            }
        }
        Ok(())
    }

    pub fn cells(&self) -> impl Iterator<Item = [isize; 3]> {
        self.images.iter().map(|image| image.cell)
    }

    /// Adds to the sums the heat that walls give. The images have the temperature of the flow, as behind an adiabatic wall;
    /// this is what those of a wall that holds its temperature would conduct besides.
    pub fn heat(&self, block: &Block) {
        let (view, parameters) = (block.fields.view::<3>(), &block.setup.parameters);
        for &Facing { cell, face: (axis, side), mirror, surface } in
            self.facings.iter().filter(|_| parameters.conducts())
        {
            let Some(temperature) = surface.temperature() else { continue };
            let area = super::face_area(block, cell, axis, side) / super::volume(block, cell);
            let cell = view.cell::<f64>(cell);
            let lack = mirror.leverage() * (temperature - cell.shifted(axis, side.outward()).get(Var::TEMPERATURE));
            cell.set(Var::SUMS[4], cell.get(Var::SUMS[4]) + area * parameters.conductivity(cell) * lack);
        }
    }

    /// Collective among the ranks that share a surface. Gives the images the ∇²ρ of the flow.
    pub fn mirror_laplacian(&self, block: &Block, courier: &Courier, (world, workers): (&World, &Workers)) {
        let view = block.fields.view::<3>();
        let values = courier
            .deliver(world, workers, |place| [block.fields.value(Var::DENSITY_LAPLACIAN, courier.served[place])]);
        for Image { cell, sides } in &self.images {
            let mirrored: f64 = sides.iter().map(|side| side.share * side.probe.mean(&values)[0]).sum();
            let cell = view.cell::<f64>(*cell);
            super::wetting::raise(cell, mirrored - cell.get(Var::DENSITY_LAPLACIAN));
        }
    }

    /// Collective among the ranks that share a surface. Sets the state or the sums, as `given`, of all cells in the solids.
    pub fn fill(&self, block: &Block, courier: &Courier, (world, workers): (&World, &Workers), given: Given) {
        let (fields, setup) = (&block.fields, &block.setup);
        let view = fields.view::<3>();
        let flows = courier.deliver(world, workers, |place| read(setup, view.cell(courier.served[place]), given));
        workers.share(self.images.chunks(super::CHUNK), |_, images| {
            images.iter().for_each(|image| image.fill(setup, view.cell(image.cell), given, &flows));
        });
        workers.share(self.resting.chunks(64).filter(|_| given == Given::Sums), |_, runs| {
            for cell in runs.iter().flat_map(|(run, y, z)| run.clone().map(|x| view.cell::<f64>([x, *y, *z]))) {
                // Their only velocity is the half step of the force, whose work must not add up.
                let (density, u) = (cell.get(Var::DENSITY), cell.velocity());
                let sums = [density, 0.0, 0.0, 0.0, cell.get(Var::ENERGY) - density * dot(u, u)];
                Var::SUMS.into_iter().zip(sums).for_each(|(var, sum)| cell.set(var, sum));
            }
        });
    }
}
