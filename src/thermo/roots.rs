//! Root finding for the set-up, where robustness matters and speed does not.

/// The point in `low..high` at which `is_past` turns true, to the last bit. The ends are not evaluated.
pub fn bisect(mut low: f64, mut high: f64, mut is_past: impl FnMut(f64) -> bool) -> f64 {
    loop {
        let middle = 0.5 * (low + high);
        if !(low < middle && middle < high) {
            return middle;
        }
        *(if is_past(middle) { &mut high } else { &mut low }) = middle;
    }
}
