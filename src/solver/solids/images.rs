//! The cells inside the solids. Those that the scheme reads mirror the flow outside; the others rest.

use super::chart::{Chart, across, centre};
use super::courier::{Courier, Delivery, Orders};
use super::probe::{Probe, Spot};
use crate::error::Result;
use crate::geometry::{along, cross, length};
use crate::grid::{Cell, Region, Side, Var};
use crate::parallel::World;
use crate::scheme::solid::{Flow, Mirror, Surface, blend};
use crate::scheme::{macroscopic::acceleration, wetting};
use crate::simd::dot;
use crate::solver::block::Block;
use crate::solver::derive::Given;
use crate::solver::schedule::Workers;
use crate::solver::setup::Setup;
use crate::thermo::State;
use std::ops::Range;

/// The least height of a probe above the surface.
const LOWEST: f64 = 0.5;
/// The rays that look for the interface, in three dimensions.
const RAYS: u32 = 12;

/// One cell that mirrors the flow.
struct Image {
    cell: [isize; 3],
    mirror: Mirror,
    /// The velocity of a wall, in the case's units.
    wall: Option<[f64; 3]>,
    probe: Probe,
    wetting: f64,
    rays: Box<[Probe]>,
}

/// A face between a fluid cell and one in a solid that holds its temperature.
struct Heater {
    cell: [isize; 3],
    face: (usize, Side),
    temperature: f64,
    leverage: f64,
}

/// All are in the block's own indices.
#[derive(Default)]
pub struct Images {
    images: Vec<Image>,
    heaters: Vec<Heater>,
    /// The other cells of the solids, as runs along x with their y and z.
    resting: Vec<(Range<isize>, isize, isize)>,
}

/// How the solid `cell` mirrors the flow, if it lies near enough to it.
fn find_mirror(chart: &Chart, cell: [isize; 3]) -> Result<Option<(Mirror, Surface, Spot)>> {
    let Some(plane) = chart.is_near(cell).then(|| chart.nearest(cell, chart.depth)).flatten() else { return Ok(None) };
    let (normal, depth) = (plane.normal, dot(plane.centre, plane.normal).max(0.0));
    let spot = chart.spot(along(centre(cell), normal, depth), normal, depth.max(LOWEST));
    let Some(spot) = spot.or_else(|| chart.nearest_fluid(cell, chart.depth as isize)) else { return Ok(None) };
    let surface = chart.bodies.surface(plane.solid, along(centre(chart.wrapped(cell)), normal, depth))?;
    Ok(Some((Mirror { normal, depth, height: spot.distance.max(depth).max(1e-3) }, surface, spot)))
}

/// Where the rays end that leave `cell` at the contact angle.
fn find_rays(chart: &Chart, cell: [isize; 3], Mirror { normal, depth, .. }: Mirror, wetting: f64) -> Vec<Spot> {
    let flattest = (0..3).rev().min_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap_or(2);
    let first = cross(normal, [0, 1, 2].map(|a| f64::from(a == flattest)));
    let (first, count) = (first.map(|part| part / length(first)), [0, 2, RAYS][chart.axes - 1]);
    let rays = (0..if wetting == 0.0 { 0 } else { count }).filter_map(|i| {
        let (sine, cosine) = (std::f64::consts::TAU * f64::from(i) / f64::from(count)).sin_cos();
        let slant = along(along(normal, first, wetting * cosine), cross(normal, first), wetting * sine);
        chart.spot(along(centre(cell), slant, depth), slant, LOWEST)
    });
    rays.collect()
}

/// The flow in `cell`, whose state or sums are `given`. Sums lack half of the force, for which the old one stands.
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

impl Image {
    fn fill(&self, setup: &Setup, cell: Cell<f64, 3>, given: Given, flows: &Delivery<6>) {
        let (Setup { fluid, parameters, .. }, is_cold) =
            (setup, |temperature: f64| temperature < setup.parameters.interface_temperature);
        let flow @ [_, u, v, w, _, temperature] =
            blend(self.probe.cells(flows), |temperature| is_cold(temperature) || fluid.max_density().is_infinite());
        let mut thermal = self.mirror.weighed(fluid, flow, parameters.transport.acceleration);
        // Through an interface it is the temperature that varies slowly, and not the energy.
        if is_cold(temperature) {
            let (rays, distance) =
                (self.rays.iter().map(|ray| ray.mean(flows)[0]), self.mirror.depth + self.mirror.height);
            let density = wetting::continued(self.wetting, rays, thermal[0], distance);
            thermal = [density, density * fluid.energy(&State::at_rest(density, temperature))];
        }
        let wall = self.wall.map(|wall| wall.map(|u| u / setup.velocity_unit));
        write(setup, cell, given, thermal, self.mirror.velocity([u, v, w], wall));
    }
}

impl Images {
    pub fn new(chart: &Chart, owned: Region, orders: &mut Orders) -> Result<Self> {
        let mut new = Self::default();
        for global in owned.cells() {
            let cell @ [x, y, z] = [0, 1, 2].map(|a| global[a] - owned.start[a]);
            if chart.is_fluid(global) {
                for (axis, side) in Side::of_axes(chart.axes).filter(|_| chart.is_near(global)) {
                    let other = Some(across(global, axis, side))
                        .filter(|&other| chart.is_in_domain(other) && !chart.is_fluid(other));
                    if let Some((mirror, surface, _)) = other.map_or(Ok(None), |other| find_mirror(chart, other))? {
                        let heater =
                            |temperature| Heater { cell, face: (axis, side), temperature, leverage: mirror.leverage() };
                        new.heaters.extend(surface.temperature().map(heater));
                    }
                }
            } else if let Some((mirror, surface, spot)) = find_mirror(chart, global)? {
                let rays = find_rays(chart, global, mirror, surface.wetting)
                    .iter()
                    .map(|ray| ray.order(chart, orders))
                    .collect();
                let wall = surface.wall.map(|_| surface.sliding(mirror.normal));
                new.images.push(Image {
                    cell,
                    mirror,
                    wall,
                    probe: spot.order(chart, orders),
                    wetting: surface.wetting,
                    rays,
                });
            } else {
                match new.resting.last_mut().filter(|run| (run.0.end, run.1, run.2) == (x, y, z)) {
                    Some(run) => run.0.end += 1,
                    None => new.resting.push((x..x + 1, y, z)),
                }
            }
        }
        Ok(new)
    }

    /// Adds to the sums the heat that walls give. The images have the temperature of the flow, as behind an adiabatic wall;
    /// this is what those of a wall that holds its temperature would conduct besides.
    pub fn heat(&self, block: &Block) {
        let (view, parameters) = (block.fields.view::<3>(), &block.setup.parameters);
        for &Heater { cell, face: (axis, side), temperature, leverage } in
            self.heaters.iter().filter(|_| parameters.conducts())
        {
            let area = super::face_area(block, cell, axis, side) / super::volume(block, cell);
            let cell = view.cell::<f64>(cell);
            let lack = leverage * (temperature - cell.shifted(axis, side.outward()).get(Var::TEMPERATURE));
            cell.set(Var::SUMS[4], cell.get(Var::SUMS[4]) + area * parameters.conductivity(cell) * lack);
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
