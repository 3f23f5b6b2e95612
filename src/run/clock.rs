//! A run's time: the length of its next step, and when it reaches what it has to land on.
//!
//! Every choice follows from the clock and the flow alone, so a resumed run makes the same ones.

use crate::case::{Every, Length};
use serde::{Deserialize, Serialize};

/// A step is kept while it lies within these shares of the limit, since changing it takes a pass over the grid.
const KEPT: [f64; 2] = [0.96, 1.02];
/// How many steps before a time the step is shortened to land on it.
const APPROACH: f64 = 16.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Clock {
    pub step: u64,
    /// The length of the last step.
    pub time_step: f64,
    pub follows_flow: bool,
    /// The step and the time since which it has had that length.
    pub since: (u64, f64),
}

/// The `n`-th multiple of `interval`, as it would be written: 0.3, and not 0.30000000000000004.
fn multiple(interval: f64, n: f64) -> f64 {
    format!("{:.14e}", n * interval).parse().expect("it is a number")
}

impl Clock {
    pub fn new(time_step: f64, follows_flow: bool) -> Self {
        Self { step: 0, time_step, follows_flow, since: (0, 0.0) }
    }

    pub fn time(&self) -> f64 {
        self.since.1 + (self.step - self.since.0) as f64 * self.time_step
    }

    /// Times that are closer than this are the same.
    fn slack(&self) -> f64 {
        (1e-6 * self.time_step).max(1e-12 * self.time())
    }

    pub fn has_reached(&self, time: f64) -> bool {
        self.time() + self.slack() >= time
    }

    /// How many more steps of the present length reach the end, or just pass it. It is negative after that.
    pub fn steps_left(&self, length: Length) -> i64 {
        match length {
            Length::Steps(steps) => steps as i64 - self.step as i64,
            Length::Time(end) => {
                let left = ((end - self.time() - self.slack()) / self.time_step).ceil() as i64;
                if self.step == 0 { left.max(1) } else { left }
            }
        }
    }

    /// Whether this step is on the schedule `every`. For a time, that is the first step to reach a multiple of
    /// it, or if the step is fixed, the nearest one.
    pub fn is_due(&self, every: Every) -> bool {
        match every {
            Every::Never => false,
            Every::Steps(steps) => self.step.is_multiple_of(steps),
            Every::Time(interval) => {
                let lead = if self.follows_flow { self.slack() / self.time_step } else { 0.5 };
                let passed = |back: f64| {
                    ((self.since.1 + ((self.step - self.since.0) as f64 + lead - back) * self.time_step) / interval)
                        .floor()
                };
                passed(0.0) > passed(1.0)
            }
        }
    }

    /// The next time on the schedule `every`, unless its times lie closer than steps of `limit`: it then takes every step.
    pub fn next(&self, every: Every, limit: f64) -> Option<f64> {
        let Every::Time(interval) = every else { return None };
        let n = ((self.time() + self.slack()) / interval).floor() + 1.0;
        (interval >= limit && n * interval < self.time() + 2.0 * APPROACH * limit).then(|| multiple(interval, n))
    }

    /// The length of the next step, for a flow that allows `limit`, on the way to `target`.
    pub fn choose(&self, limit: f64, target: f64) -> f64 {
        let (left, kept) = (target - self.time(), self.time_step);
        if left > APPROACH * limit {
            return if (KEPT[0] * limit..=KEPT[1] * limit).contains(&kept) { kept } else { limit };
        }
        let (steps, fewest) = ((left / kept).round(), |share: f64| (left / (share * limit) - 1e-9).ceil().max(1.0));
        let lands = (steps * kept - left).abs() < 0.5 * self.slack() && (1.0..=fewest(KEPT[0])).contains(&steps);
        // The last few steps may be a little too long, rather than be halved.
        if lands && kept <= (KEPT[1] + 0.06 / steps) * limit { kept } else { left / fewest(1.0) }
    }

    pub fn change_step(&mut self, time_step: f64) {
        (self.since, self.time_step) = ((self.step, self.time()), time_step);
    }

    /// Counts a step that was on the way to `target`.
    pub fn tick(&mut self, target: f64) {
        self.step += 1;
        if self.follows_flow && (self.time() - target).abs() < self.slack() {
            self.since = (self.step, target);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wandering_limit_is_kept_to_and_every_multiple_is_landed_on_once() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..50 {
            let (interval, mut limit, mut clock) = (0.1 * f64::from(rng.u8(1..40)), 0.01, Clock::new(0.01, true));
            let (every, end, mut landed) = (Every::Time(interval), 7.5 * interval, vec![]);
            while clock.steps_left(Length::Time(end)) > 0 {
                limit = (limit * (0.9 + 0.2 * rng.f64())).clamp(1e-3, 0.09);
                let target = clock.next(every, limit).map_or(end, |next| next.min(end));
                let step = clock.choose(limit, target);
                assert!(step <= 1.08 * limit && step > 0.05 * limit, "{step} for {limit}");
                clock.change_step(step);
                clock.tick(target);
                landed.extend(clock.is_due(every).then_some(clock.time()));
            }
            assert_eq!(clock.time(), end);
            assert!(
                landed.len() == 7 && (1..).zip(landed).all(|(n, time)| (time / interval - f64::from(n)).abs() < 1e-13)
            );
        }
    }
}
