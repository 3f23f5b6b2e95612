//! Colour maps of a plane, and contour lines.

use super::axis::Axis;
use super::{Area, Drawn, FOOT, MARGIN, TEXT, TITLE, range, save};
use crate::error::Result;
use plotters::prelude::*;
use png::Compression;
use std::path::Path;

/// The pixels along the longer side of a map.
const PIXELS: f64 = 800.0;

/// The pixels above a map for its title, across its colour bar, and beside it for each vertical axis.
/// They do not follow the values, so that the pictures of a series can be the frames of a film.
const HEAD: u32 = 36;
const BAR: u32 = 22;
const SIDE: u32 = 100;

/// The colour of solids, which no palette has.
const BODY: RGBColor = RGBColor(150, 120, 90);

/// The steps of a palette: finer than a channel's 256.
const SHADES: usize = 1024;

/// The least width of a picture, which leaves room for the title.
const LEAST_WIDTH: u32 = 640;

/// Values at the centres of a regular grid, x varying fastest.
#[derive(Clone, Debug)]
pub struct Raster {
    pub size: [usize; 2],
    /// The outer edges along x and y.
    pub extent: [[f64; 2]; 2],
    pub values: Vec<f64>,
}

impl Raster {
    /// The value of a cell in a solid.
    pub const SOLID: f64 = f64::MIN;

    fn at(&self, i: usize, j: usize) -> f64 {
        self.values[i.min(self.size[0] - 1) + self.size[0] * j.min(self.size[1] - 1)]
    }

    /// The coordinate of a fractional `index` along `axis`.
    pub fn coordinate(&self, axis: usize, index: f64) -> f64 {
        let [low, high] = self.extent[axis];
        low + (high - low) * (index + 0.5) / self.size[axis] as f64
    }

    /// The length of the gradient, in arbitrary units.
    pub fn steepness(&self) -> Self {
        let steepness = |n: usize| {
            let (i, j) = (n % self.size[0], n / self.size[0]);
            let across = self.at(i + 1, j) - self.at(i.saturating_sub(1), j);
            let up = self.at(i, j + 1) - self.at(i, j.saturating_sub(1));
            (across * across + up * up).sqrt()
        };
        Self { values: (0..self.values.len()).map(steepness).collect(), ..*self }
    }

    /// The contour at `level` by marching squares, as segments parted by NaN.
    pub fn contour(&self, level: f64) -> Vec<(f64, f64)> {
        let mut points = vec![];
        for (i, j) in (0..self.size[1] - 1).flat_map(|j| (0..self.size[0] - 1).map(move |i| (i, j))) {
            let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1), (i, j)];
            if corners.iter().all(|&(a, b)| (self.at(a, b) < level) == (self.at(i, j) < level)) {
                continue;
            }
            let crossing = |edge: &[(usize, usize)]| {
                let [a, b] = [edge[0], edge[1]].map(|(i, j)| self.at(i, j) - level);
                let along = |axis: usize, from: usize, to: usize| {
                    self.coordinate(axis, from as f64 + (to as f64 - from as f64) * a / (a - b))
                };
                ((a + b).abs() < 0.5 * f64::MAX && (a < 0.0) != (b < 0.0))
                    .then(|| (along(0, edge[0].0, edge[1].0), along(1, edge[0].1, edge[1].1)))
            };
            for pair in corners.windows(2).filter_map(crossing).collect::<Vec<_>>().chunks_exact(2) {
                points.extend([pair[0], pair[1], (f64::NAN, f64::NAN)]);
            }
        }
        points
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Palette {
    /// Black to white.
    Grey,
    /// Viridis; or blue to red about zero, where the values have both signs.
    Colour,
}

pub struct Map {
    pub title: String,
    /// Of the x axis, the y axis and the colour bar.
    pub labels: [String; 3],
    pub raster: Raster,
    pub palette: Palette,
    /// The values at the ends of the colour bar; by default those of the raster.
    pub limits: Option<[f64; 2]>,
    /// Drawn in red, as [`Raster::contour`] gives it.
    pub outline: Vec<(f64, f64)>,
}

impl Map {
    /// The colour bar's limits and its colours, from 0 to 1. What is not a number is magenta.
    fn scale(&self) -> ([f64; 2], impl Fn(f64) -> RGBColor) {
        let [low, high] = self
            .limits
            .unwrap_or_else(|| range(self.raster.values.iter().copied().filter(|&value| value != Raster::SOLID)));
        let signed = self.limits.is_none() && (-low).min(high) > 0.1 * (-low).max(high);
        let (gradient, reversed) = match self.palette {
            Palette::Grey => (colorous::GREYS, true),
            Palette::Colour if signed => (colorous::RED_BLUE, true),
            Palette::Colour => (colorous::VIRIDIS, false),
        };
        let shades: Vec<_> = (0..=SHADES).map(|i| gradient.eval_rational(i, SHADES + 1).as_tuple()).collect();
        let colour = move |t: f64| {
            let shade = ((if reversed { 1.0 - t } else { t }).clamp(0.0, 1.0) * SHADES as f64 + 0.5) as usize;
            let (r, g, b) = if t.is_nan() { (255, 0, 255) } else { shades[shade] };
            RGBColor(r, g, b)
        };
        (if signed { [low.min(-high), high.max(-low)] } else { [low, high] }, colour)
    }

    fn draw(&self, area: &Area, [width, height]: [u32; 2]) -> Drawn {
        let ([x, y], (limits @ [low, high], colour)) = (self.raster.extent, self.scale());
        let (x, y) = (Axis::horizontal(&self.labels[0], x, width), Axis::vertical(&self.labels[1], y, height));
        let values = Axis::vertical(&self.labels[2], limits, height);
        let (head, body) = area.split_vertically(HEAD);
        head.margin(8, 0, 0, 0).titled(&self.title, TITLE)?;
        let (left, right) = body.split_horizontally(SIDE + width + 2 * MARGIN);
        let mut chart = ChartBuilder::on(&left)
            .margin(MARGIN)
            .margin_left(MARGIN + SIDE.saturating_sub(y.breadth()))
            .x_label_area_size(FOOT)
            .y_label_area_size(y.breadth().min(SIDE))
            .build_cartesian_2d(x.clone(), y.clone())?;
        let canvas = chart.plotting_area().strip_coord_spec();
        let (width, height) = canvas.dim_in_pixel();
        for (i, j) in (0..height).flat_map(|j| (0..width).map(move |i| (i, j))) {
            let index = |pixel: u32, pixels: u32, axis: usize| {
                (2 * pixel + 1) as usize * self.raster.size[axis] / (2 * pixels) as usize
            };
            let value = self.raster.at(index(i, width, 0), index(height - 1 - j, height, 1));
            let colour = if value == Raster::SOLID { BODY } else { colour((value - low) / (high - low)) };
            canvas.draw_pixel((i as i32, j as i32), &colour)?;
        }
        chart.configure_mesh().disable_mesh().label_style(TEXT).x_desc(x.label).y_desc(y.label).draw()?;
        chart
            .draw_series(self.outline.split(|point| point.0.is_nan()).map(|segment| PathElement::new(segment, RED)))?;

        let beside = right.dim_in_pixel().0 - MARGIN - BAR;
        let mut bar = ChartBuilder::on(&right)
            .margin(MARGIN)
            .margin_right(beside.saturating_sub(values.breadth()))
            .x_label_area_size(FOOT)
            .right_y_label_area_size(values.breadth().min(beside))
            .build_cartesian_2d(0.0..1.0, values.clone())?;
        let level = |i: u32| low + (high - low) * f64::from(i) / 256.0;
        bar.draw_series(
            (0..256)
                .map(|i| Rectangle::new([(0.0, level(i)), (1.0, level(i + 1))], colour(f64::from(i) / 255.0).filled())),
        )?;
        let mut axis = bar.configure_mesh();
        axis.disable_mesh().disable_x_axis().set_all_tick_mark_size(5);
        Ok(axis.label_style(TEXT).y_desc(values.label).draw()?)
    }

    /// To scale, unless the plane is very narrow.
    pub fn save(&self, path: &Path) -> Result<()> {
        let sides = self.raster.extent.map(|[low, high]| high - low);
        let [width, height] = sides.map(|side| (PIXELS * side / sides[0].max(sides[1])).max(220.0) as u32);
        let size = ((width + 2 * SIDE + BAR + 5 * MARGIN).max(LEAST_WIDTH), height + HEAD + FOOT + 2 * MARGIN);
        // A run draws its maps while all its cores wait.
        save(path, size, Compression::Fast, |area| self.draw(area, [width, height]))
    }
}
