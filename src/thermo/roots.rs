//! Root finding for the set-up, where robustness matters and speed does not.

/// The point in `low..high` at which `is_past` turns true, to the last bit. The ends are not evaluated.
pub fn bisect(low: f64, high: f64, is_past: impl FnMut(f64) -> bool) -> f64 {
    bisect_to(low, high, 0.0, is_past)
}

/// The same, to within `width`.
pub fn bisect_to(mut low: f64, mut high: f64, width: f64, mut is_past: impl FnMut(f64) -> bool) -> f64 {
    loop {
        let middle = 0.5 * (low + high);
        if !(low < middle && middle < high && high - low > width) {
            return middle;
        }
        *(if is_past(middle) { &mut high } else { &mut low }) = middle;
    }
}
