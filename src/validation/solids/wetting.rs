//! Drops that rest on a wall.

use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Raster, Series};
use crate::validation::lab::{Lab, REDUCED, written};
use crate::validation::report::{Report, Target, mean};

/// The height of the centre, and the radius, of the circle that fits `points` best.
fn circle(points: &[(f64, f64)]) -> [f64; 2] {
    let (x, y) = (mean(points.iter().map(|p| p.0)), mean(points.iter().map(|p| p.1)));
    let moment = |i: i32, j: i32| mean(points.iter().map(|p| (p.0 - x).powi(i) * (p.1 - y).powi(j)));
    let ([xx, xy, yy], [a, b]) =
        ([moment(2, 0), moment(1, 1), moment(0, 2)], [moment(3, 0) + moment(1, 2), moment(2, 1) + moment(0, 3)]);
    let [u, v] = [a * yy - b * xy, b * xx - a * xy].map(|part| 0.5 * part / (xx * yy - xy * xy));
    [y + v, (u * u + v * v + xx + yy).sqrt()]
}

/// The outline of a drop that starts as a half circle, along the wall and above it. The wall is the box's, or a solid with this `slope`.
fn outline(lab: &Lab, degrees: f64, slope: Option<f64>) -> Result<Vec<(f64, f64)>> {
    let wall = format!("contact_angle = {degrees}, temperature = 0.8");
    let ([nx, ny], [x, y], floor) = match slope {
        None => (
            [56, 48],
            [0.0, 0.0],
            format!("boundary = {{ x = 'symmetry', y_min = {{ type = 'wall', {wall} }}, y_max = 'wall' }}"),
        ),
        Some(slope) => (
            [104, 72],
            [52.0, 20.3],
            format!(
                "boundary = {{ x = 'wall', y = 'wall' }}
             solid = [{{ region = {{ shape = 'expression', inside = 'y < 20.3 + {slope} * (x - 52)' }}, {wall} }}]"
            ),
        ),
    };
    let case = written!(
        "{REDUCED}\ntransport = {{ viscosity = 0.5, bulk_viscosity = 0.5, conductivity = 2, capillarity = 4 }}
         domain = {{ cells = [{nx}, {ny}], spacing = 1 }}\n{floor}\ntime = {{ end = {} }}
         initial = [{{ saturated = 'vapour', temperature = 0.8 }},
                    {{ saturated = 'liquid', temperature = 0.8, region = {{ shape = 'sphere', centre = [{x}, {y}], radius = 22 }} }}]",
        lab.pick(600, 1500, 3000)
    );
    let values =
        lab.run(&case, |trial| Ok(trial.until(1.0)?.field(Quantity::Density)))?.unwrap_or(vec![f64::NAN; nx * ny]);
    let raster = Raster { size: [nx, ny], extent: [nx, ny].map(|n| [0.0, n as f64]), values };
    let (sine, cosine) = slope.unwrap_or(0.0).atan().sin_cos();
    let turned = raster
        .contour(1.08)
        .into_iter()
        .map(|p| ((p.0 - x) * cosine + (p.1 - y) * sine, (p.1 - y) * cosine - (p.0 - x) * sine));
    Ok(turned.filter(|point| point.1 > 2.0).collect())
}

pub fn wetting(lab: &Lab, report: &mut Report) -> Result<()> {
    for (name, slope) in [("the box's wall", None), ("a tilted solid", Some(0.3))] {
        let mut chart = Chart::new(format!("Drops on {name}"), "along the wall", "above it");
        for (colour, degrees) in [135.0, 45.0, 90.0].into_iter().take(lab.pick(1, 3, 3)).enumerate() {
            let points = outline(lab, degrees, slope)?;
            let [height, radius] = circle(&points);
            report.check(
                format!("drop on {name}: angle [°]"),
                (-height / radius).acos().to_degrees(),
                Target::Near(degrees, 5.0 / degrees),
            );
            chart.series.push(Series::markers(format!("{degrees}°"), Some(colour), points));
        }
        report.charts.push(chart);
    }
    Ok(())
}
