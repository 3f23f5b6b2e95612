//! PNG plots, drawn with a built-in font so that they work on a headless node.

mod chart;
mod map;

pub use chart::{Chart, Series, save_charts};
pub use map::{Map, Palette, Raster};

use super::write_atomically;
use crate::error::{OrCannot, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::path::Path;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;
type Drawn = std::result::Result<(), Box<dyn std::error::Error>>;

const FONT: &str = "sans-serif";

/// Draws a picture of `size` pixels and writes it to `path`.
fn save(path: &Path, size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> Result<()> {
    let render = || -> std::result::Result<Vec<u8>, Box<dyn std::error::Error>> {
        plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| "the font is unreadable")?;
        let mut pixels = vec![255; 3 * (size.0 * size.1) as usize];
        draw(&BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area())?;
        let mut bytes = vec![];
        let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&pixels)?;
        Ok(bytes)
    };
    write_atomically(path, &render().or_cannot("draw", path)?)
}

/// The range of the finite `values`, widened if they are all alike.
fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let [low, high] =
        values.filter(|v| v.is_finite()).fold([f64::MAX, f64::MIN], |[low, high], v| [low.min(v), high.max(v)]);
    match (low, high) {
        _ if low > high => [0.0, 1.0],
        (0.0, 0.0) => [-1.0, 1.0],
        _ if high - low < 1e-9 * high.abs() => [low - 0.01 * low.abs(), high + 0.01 * high.abs()],
        _ => [low, high],
    }
}

/// The label of a tick on an axis over `[low, high]`, with the digits that tell it from its neighbours.
fn tick(value: f64, [low, high]: [f64; 2]) -> String {
    let (size, last_digit) = (low.abs().max(high.abs()), ((high - low) / 12.0).log10().floor());
    let trim = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.').to_owned() } else { digits.into() }
    };
    if value.abs() < 1e-6 * (high - low) {
        "0".into()
    } else if (1e-2..1e5).contains(&size) {
        trim(&format!("{value:.*}", (-last_digit).max(0.0) as usize))
    } else {
        let text = format!("{value:.*e}", (value.abs().log10().floor() - last_digit).max(0.0) as usize);
        text.split_once('e').map_or(text.clone(), |(digits, exponent)| format!("{}e{exponent}", trim(digits)))
    }
}
