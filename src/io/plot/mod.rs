//! PNG plots, drawn with a built-in font so that they work on a headless node.

mod axis;
mod chart;
mod map;
mod prefix;

pub use chart::{Chart, Series, save_charts};
pub use map::{Map, Palette, Raster};
pub use prefix::measure;

use super::write_atomically;
use crate::error::{OrCannot, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::path::Path;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;
type Drawn = std::result::Result<(), Box<dyn std::error::Error>>;

const FONT: &str = "sans-serif";

/// The type of ticks, labels and legends, and of titles.
const TEXT: (&str, u32) = (FONT, 19);
const TITLE: (&str, u32) = (FONT, 21);

/// The pixels around a chart, and those that its x axis takes below it.
const MARGIN: u32 = 16;
const FOOT: u32 = 54;

/// Draws a picture of `size` pixels and writes it to `path`.
fn save(path: &Path, size: (u32, u32), compression: png::Compression, draw: impl FnOnce(&Area) -> Drawn) -> Result<()> {
    let render = || -> std::result::Result<Vec<u8>, Box<dyn std::error::Error>> {
        plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| "the font is unreadable")?;
        let mut pixels = vec![255; 3 * (size.0 * size.1) as usize];
        draw(&BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area())?;
        let mut bytes = vec![];
        let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(compression);
        encoder.write_header()?.write_image_data(&pixels)?;
        Ok(bytes)
    };
    write_atomically(path, &render().or_cannot("draw", path)?)
}

/// Whether `value` is a number whose distance from any other such is finite.
fn is_drawable(value: f64) -> bool {
    value.abs() < 1e300
}

/// The range of the `values` that can be drawn, widened if they are all alike.
fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let [low, high] =
        values.filter(|&v| is_drawable(v)).fold([f64::MAX, f64::MIN], |[low, high], v| [low.min(v), high.max(v)]);
    match (low, high) {
        _ if low > high => [0.0, 1.0],
        _ if low.abs().max(high.abs()) < 1e-280 => [-1.0, 1.0],
        _ if high - low < 1e-9 * high.abs() => [low - 0.01 * low.abs(), high + 0.01 * high.abs()],
        _ => [low, high],
    }
}
