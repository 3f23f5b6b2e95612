//! Line and marker charts.

use super::axis::Axis;
use super::{Area, Drawn, FONT, FOOT, MARGIN, TEXT, TITLE, is_drawable, range, save};
use crate::error::Result;
use plotters::prelude::*;
use std::path::Path;

#[derive(Clone, Debug)]
pub struct Series {
    /// Empty to stay out of the legend.
    pub label: String,
    /// A line is broken at a point that is not finite.
    pub points: Vec<(f64, f64)>,
    pub markers: bool,
    /// An index into the palette, or none for black.
    pub colour: Option<usize>,
}

impl Series {
    pub fn line(label: impl Into<String>, colour: Option<usize>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { label: label.into(), points: points.into_iter().collect(), markers: false, colour }
    }

    pub fn markers(
        label: impl Into<String>,
        colour: Option<usize>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self { markers: true, ..Self::line(label, colour, points) }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: String,
    /// Of the x and the y axis. An SI unit, as in `x [m]`, is given the prefix that suits the values.
    pub labels: [String; 2],
    pub logarithmic: [bool; 2],
    pub series: Vec<Series>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: impl Into<String>, y: impl Into<String>) -> Self {
        Self { title: title.into(), labels: [x.into(), y.into()], ..Self::default() }
    }

    /// The points of `series` where they are drawn.
    fn placed<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = (f64, f64)> + 'a {
        let place = |axis: usize, value: f64| if self.logarithmic[axis] { value.log10() } else { value };
        series.points.iter().map(move |&(x, y)| (place(0, x), place(1, y)))
    }

    /// Of four corners, the one that the fewest points lie in.
    fn emptiest_corner(&self, [x, y]: [[f64; 2]; 2]) -> SeriesLabelPosition {
        let crowding = |&(right, top): &(bool, bool)| {
            let near = |value: f64, [low, high]: [f64; 2], at_high: bool| {
                (if at_high { high - value } else { value - low }) < 0.4 * (high - low)
            };
            let share = |series: &Series| {
                self.placed(series).filter(|p| near(p.0, x, right) && near(p.1, y, top)).count() * 1000
                    / series.points.len().max(1)
            };
            self.series.iter().map(share).sum::<usize>()
        };
        match [(true, true), (false, true), (true, false), (false, false)].into_iter().min_by_key(crowding) {
            Some((false, true)) => SeriesLabelPosition::UpperLeft,
            Some((true, false)) => SeriesLabelPosition::LowerRight,
            Some((false, false)) => SeriesLabelPosition::LowerLeft,
            _ => SeriesLabelPosition::UpperRight,
        }
    }

    fn draw(&self, area: &Area) -> Drawn {
        let points = || self.series.iter().flat_map(|series| self.placed(series));
        let ranges = [range(points().map(|p| p.0)), range(points().map(|p| p.1))].map(|[low, high]| {
            let margin = 0.04 * (high - low);
            [low - margin, high + margin]
        });
        let axis = |i: usize, linear: fn(&str, [f64; 2], u32) -> Axis, pixels: u32| match self.logarithmic[i] {
            true => Axis::logarithmic(&self.labels[i], ranges[i]),
            false => linear(&self.labels[i], ranges[i], pixels),
        };
        let (width, height) = area.dim_in_pixel();
        let y = axis(1, Axis::vertical, height - FOOT - 4 * MARGIN);
        let x = axis(0, Axis::horizontal, width.saturating_sub(y.breadth() + 3 * MARGIN));
        let mut builder = ChartBuilder::on(area);
        if !self.title.is_empty() {
            builder.caption(&self.title, TITLE);
        }
        let mut chart = builder
            .margin(MARGIN)
            .margin_right(2 * MARGIN)
            .x_label_area_size(FOOT)
            .y_label_area_size(y.breadth())
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(BLACK.mix(0.08))
            .label_style(TEXT)
            .x_desc(x.label)
            .y_desc(y.label)
            .draw()?;
        for series in &self.series {
            let (r, g, b) = series.colour.map_or((0, 0, 0), |i| colorous::CATEGORY10[i % 10].as_tuple());
            let colour = RGBColor(r, g, b);
            let (points, markers) = (self.placed(series).collect::<Vec<_>>(), series.markers);
            let runs = points.split(|p| !(is_drawable(p.0) && is_drawable(p.1)));
            let drawn = if markers {
                chart.draw_series(
                    runs.flatten()
                        .map(|&point| Circle::new(point, if points.len() > 300 { 1 } else { 4 }, colour.filled())),
                )?
            } else {
                // A wide line loses its shortest segments, so a thin one lies under it.
                let widths = 1..=1 + u32::from(series.colour.is_some());
                chart.draw_series(runs.flat_map(|run| {
                    widths.clone().map(move |width| PathElement::new(run, colour.stroke_width(width)))
                }))?
            };
            if !series.label.is_empty() {
                let (half_width, half_height) = if markers { (3, 3) } else { (9, 1) };
                drawn.label(&series.label).legend(move |(x, y)| {
                    Rectangle::new(
                        [(x + 9 - half_width, y - half_height), (x + 9 + half_width, y + half_height)],
                        colour.filled(),
                    )
                });
            }
        }
        if self.series.iter().any(|series| !series.label.is_empty()) {
            let mut legend = chart.configure_series_labels();
            legend
                .position(self.emptiest_corner(ranges))
                .label_font((FONT, 17))
                .background_style(WHITE.mix(0.85))
                .draw()?;
        }
        Ok(())
    }
}

/// Draws `charts` side by side, three to a row.
pub fn save_charts(path: &Path, charts: &[Chart]) -> Result<()> {
    let (rows, columns) = (charts.len().div_ceil(3), charts.len().min(3));
    let (width, height) = if charts.len() == 1 { (860, 600) } else { (580, 460) };
    save(path, (width * columns as u32, height * rows as u32), png::Compression::Balanced, |area| {
        charts.iter().zip(area.split_evenly((rows, columns))).try_for_each(|(chart, area)| chart.draw(&area))
    })
}
