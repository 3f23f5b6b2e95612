//! SI prefixes and powers of ten, which keep the numbers in a picture short.

/// From 10⁻¹⁵ to 10¹², a thousand apart.
const PREFIXES: [&str; 10] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];

/// The units that read well behind a prefix. No reduced unit is among them.
const PREFIXED: [&str; 9] = ["m", "s", "Pa", "N", "m/s", "Pa s", "N/m", "J/kg", "J/(kg K)"];

/// Ten to the `exponent`, as in 10⁻⁶.
pub fn power_of_ten(exponent: i32) -> String {
    let raised = |sign: char| sign.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    "10".chars().chain(exponent.to_string().chars().map(|sign| raised(sign).unwrap_or('⁻'))).collect()
}

/// The multiple of `unit` in which to count values up to `size`: its power of ten, and its name.
pub fn multiple(unit: &str, size: f64) -> (i32, String) {
    let thousands = if size.is_normal() { (size.log10() / 3.0 + 1e-9).floor() as i32 } else { 0 };
    let prefix = |thousands: i32| PREFIXES.get(usize::try_from(thousands + 5).ok()?);
    let name = match (unit, prefix(thousands), prefix(-thousands)) {
        (_, Some(prefix), _) if PREFIXED.contains(&unit) => format!("{prefix}{unit}"),
        ("1/s", _, Some(prefix)) if thousands > 0 => format!("1/{prefix}s"),
        _ if thousands == 0 || (1e-2..1e4).contains(&size) => return (0, unit.into()),
        _ => format!("×{} {unit}", power_of_ten(3 * thousands)).trim_end().into(),
    };
    (3 * thousands, name)
}

/// `value` to four digits, with its unit, as in 80.63 ns.
pub fn measure(value: f64, unit: &str) -> String {
    let (exponent, unit) = multiple(unit, value.abs());
    let rounded: f64 = format!("{:.3e}", value / 10f64.powi(exponent)).parse().unwrap_or(value);
    format!("{rounded} {unit}").trim_end().replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn si_units_take_a_prefix_and_others_none() {
        for (value, unit, expected) in [
            (8.0626e-8, "s", "80.63 ns"),
            (1e-3, "m", "1 mm"),
            (-2.5e-4, "m", "−250 µm"),
            (3.4e6, "Pa", "3.4 MPa"),
            (2e7, "1/s", "20 1/µs"),
            (0.0, "s", "0 s"),
            (1e-20, "m", "10 ×10⁻²¹ m"),
            (1200.0, "kg/m³", "1200 kg/m³"),
            (0.25, "L", "0.25 L"),
            (2e-6, "Pc", "2 ×10⁻⁶ Pc"),
            (2e-6, "", "2 ×10⁻⁶"),
        ] {
            assert_eq!(measure(value, unit), expected);
        }
    }
}
