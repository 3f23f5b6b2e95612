//! The tables of the solids. Each is collective, and has the same bits on any layout.

use super::Simulation;
use crate::solver::Load;

pub const FORCE_COLUMNS: &str = "force_x force_y force_z";
pub const SURFACE_COLUMNS: &str = "x y z normal_x normal_y normal_z area pressure heat_flux shear_x shear_y shear_z";

impl Simulation<'_> {
    /// The force on each solid.
    pub fn forces(&self) -> Vec<[f64; 3]> {
        let (domain, units) = (&self.case.domain, self.units());
        let unit = domain.cell_volume() * units.velocity() / units.time_step;
        // Around an axis, the force across it vanishes.
        let physical =
            |force: [f64; 3]| [0, 1, 2].map(|a| if domain.axisymmetric && a > 0 { 0.0 } else { force[a] * unit });
        self.solver.forces(self.case.solids.len()).into_iter().map(physical).collect()
    }

    /// A row for each facet of a `solid` whose surface is monitored, by z, then x, then y.
    pub fn surface_rows(&self, solid: usize) -> Vec<Vec<f64>> {
        let (domain, speed) = (&self.case.domain, self.units().velocity());
        let row = |Load { centre, normal: [a, b, c], area, pressure, heat_flux, shear, .. }: Load| {
            let ([x, y, z], [u, v, w]) =
                (centre.map(|x| x * domain.spacing), shear.map(|stress| stress * speed * speed));
            let area = area * domain.cell_volume() / domain.spacing * if domain.axisymmetric { centre[1] } else { 1.0 };
            [x, y, z, a, b, c, area, pressure * speed * speed, heat_flux * speed.powi(3), u, v, w]
        };
        let own: Vec<_> = self.solver.loads().into_iter().filter(|load| load.solid == solid).map(row).collect();
        let mut rows = self.world.concatenate(&own);
        rows.sort_by(|a, b| {
            [2, 0, 1, 3, 4, 5].iter().fold(std::cmp::Ordering::Equal, |order, &i| order.then(a[i].total_cmp(&b[i])))
        });
        rows.into_iter().map(Vec::from).collect()
    }
}
