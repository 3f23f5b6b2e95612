//! The pressure, the heat flux and the shear along a surface.

use super::chart::{Chart, centre};
use super::courier::{Courier, Orders};
use super::probe::Probe;
use crate::error::Result;
use crate::geometry::{along, difference};
use crate::grid::{Region, Var};
use crate::parallel::World;
use crate::scheme::solid::Surface;
use crate::simd::dot;
use crate::solver::block::Block;
use crate::solver::schedule::Workers;

/// Facets with less area are left out.
const SMALLEST: f64 = 1e-3;

/// What one facet bears. Its centre is in global coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub solid: usize,
    pub centre: [f64; 3],
    pub normal: [f64; 3],
    pub area: f64,
    pub pressure: f64,
    /// From the solid into the fluid.
    pub heat_flux: f64,
    /// On the solid.
    pub shear: [f64; 3],
}

/// A facet with its surface, and two probes above it with their heights.
type Gauge = (Load, Surface, [(Probe, f64); 2]);

pub struct Skin(Vec<Gauge>);

impl Skin {
    /// Of the solids that are `wanted`.
    pub fn new(chart: &Chart, owned: Region, wanted: &[usize], orders: &mut Orders) -> Result<Self> {
        let mut skin = vec![];
        for cell in owned.cells().filter(|&cell| !wanted.is_empty() && chart.is_near(cell)) {
            for facet in
                chart.facets(cell).iter().filter(|facet| facet.area > SMALLEST && wanted.contains(&facet.solid))
            {
                let (centre, normal) = (along(centre(cell), facet.centre, 1.0), facet.normal);
                let Some(low) = chart.spot(centre, normal, 0.5) else { continue };
                let Some(high) = chart.spot(centre, normal, low.distance + 1.0) else { continue };
                let load = Load {
                    solid: facet.solid,
                    centre,
                    normal,
                    area: facet.area,
                    pressure: 0.0,
                    heat_flux: 0.0,
                    shear: [0.0; 3],
                };
                let probes = [low, high].map(|spot| (spot.order(chart, orders), spot.distance.max(0.1)));
                skin.push((load, chart.bodies.surface(facet.solid, centre)?, probes));
            }
        }
        Ok(Self(skin))
    }

    /// Collective among the ranks that share a surface. This rank's loads.
    pub fn loads(&self, block: &Block, courier: &Courier, (world, workers): (&World, &Workers)) -> Vec<Load> {
        let (view, parameters, axes) = (block.fields.view::<3>(), &block.setup.parameters, block.setup.axes);
        let flows = courier.deliver(world, workers, |place| {
            let cell = view.cell::<f64>(courier.served[place]);
            let ([u, v, w], pressure, temperature) =
                (cell.velocity(), cell.get(Var::PRESSURE), cell.get(Var::TEMPERATURE));
            [u, v, w, temperature, pressure, parameters.viscosity(cell), parameters.conductivity(cell)]
        });
        let gradients = courier.deliver(world, workers, |place| -> [f64; 9] {
            let cell = view.cell::<f64>(courier.served[place]);
            let along = |b: usize, a: usize| if a < axes { 0.5 * cell.difference(Var::VELOCITY[b], a) } else { 0.0 };
            std::array::from_fn(|i| along(i % 3, i / 3))
        });
        let load = |(load, surface, [(low, near), (high, far)]): &Gauge| {
            let [below, above] = [low, high].map(|probe| probe.mean(&gradients));
            // A gap may have no room for the second probe.
            let (low, high, lever) =
                (low.mean(&flows), high.mean(&flows), if far - near > 0.3 { near / (far - near) } else { 0.0 });
            let on_surface =
                |i: usize| low[i] + (lever * (low[i] - high[i])).clamp(-0.5 * low[i].abs(), 0.5 * low[i].abs());
            // That of the parabola through the surface's own value.
            let slope = |i: usize, own: f64| (1.0 + lever) * (low[i] - own) / near - lever * (high[i] - own) / far;
            let sliding = surface.sliding(load.normal).map(|u| u / block.setup.velocity_unit);
            // The other half of the strain: along a curved wall that slides, the velocity turns out of the facet's plane.
            let turning = |a: usize| {
                let gradient = [0, 1, 2].map(|b| (1.0 + lever) * below[3 * a + b] - lever * above[3 * a + b]);
                if sliding == [0.0; 3] { 0.0 } else { dot(gradient, load.normal) }
            };
            let stress =
                [0, 1, 2].map(|a| surface.wall.map_or(0.0, |_| on_surface(5) * (slope(a, sliding[a]) + turning(a))));
            Load {
                pressure: on_surface(4),
                heat_flux: surface.temperature().map_or(0.0, |own| -on_surface(6) * slope(3, own)),
                shear: difference(stress, load.normal.map(|n| n * dot(stress, load.normal))),
                ..*load
            }
        };
        self.0.iter().map(load).collect()
    }
}
