//! Root finding for where robustness matters and speed does not.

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

/// A root in `low..high` of a function that rises through it and gives its value and slope, if one is found.
/// It is Newton's method from `start`, which bisects where a step would leave the interval or gains too little.
pub fn newton([mut low, mut high]: [f64; 2], start: f64, function: impl Fn(f64) -> [f64; 2]) -> Option<f64> {
    let (mut x, mut crossed) = (start, [false; 2]);
    for count in 0..200 {
        let [value, slope] = function(x);
        *(if value > 0.0 { &mut high } else { &mut low }) = x;
        crossed[usize::from(value > 0.0)] = true;
        let next = x - value / slope;
        if (next - x).abs() <= 1e-12 * x {
            return Some(next);
        }
        if high - low <= 1e-14 * x {
            return (crossed == [true; 2]).then_some(x);
        }
        x = if low < next && next < high && (count < 12 || count % 2 == 0) { next } else { 0.5 * (low + high) };
    }
    None
}
