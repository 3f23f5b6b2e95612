//! Running means and variances, in the case's units, by the weighted form of Welford's update.

use super::Simulation;
use crate::case::Averages;
use crate::error::Result;
use crate::grid::Var;
use crate::io::{Folder, Quantity, SnapshotFormat, Statistic};
use crate::solver::Sample;

/// Takes `value` into a mean and a variance, with this `share` of all the weight so far.
#[inline]
fn take(moments: &mut [f64], value: f64, share: f64) {
    let departure = value - moments[0];
    moments[0] += share * departure;
    moments[1] = (1.0 - share) * (moments[1] + share * departure * departure);
}

/// Each averaged field, whether it is Favre's, and the place of its first mean among a cell's numbers.
fn places(averages: &Averages) -> Vec<(Quantity, bool, usize)> {
    let fields = [(&averages.fields, false), (&averages.favre, true)].into_iter();
    let fields = fields.flat_map(|(fields, is_favre)| fields.iter().map(move |&field| (field, is_favre)));
    let place = |next: &mut usize, (field, is_favre): (Quantity, bool)| {
        Some((field, is_favre, std::mem::replace(next, *next + 2 * field.components())))
    };
    fields.scan(usize::from(!averages.favre.is_empty()), place).collect()
}

impl Simulation<'_> {
    /// Takes in the step that has just ended, by as much of its length as lies after the start.
    pub(super) fn average(&mut self) {
        let Some(averages) = &self.case.averages else { return };
        let weight = self.clock.time_step.min(self.time() - averages.start);
        if weight < 1e-6 * self.clock.time_step {
            return;
        }
        self.history.averaged_time += weight;
        let (share, units, places) = (weight / self.history.averaged_time, self.units(), places(averages));
        let (owned, count) = (self.solver.owned(), self.averages.names.len());
        self.solver.tabulate(owned, count, self.averages.values(owned), |cell, numbers| {
            let mut shares = [share; 2];
            if !averages.favre.is_empty() {
                numbers[0] += share * (cell.value(Var::DENSITY) - numbers[0]);
                shares[1] *= cell.value(Var::DENSITY) / numbers[0];
            }
            for &(field, is_favre, first) in &places {
                let moments = numbers[first..][..2 * field.components()].chunks_exact_mut(2);
                moments
                    .zip(field.at(cell, &units))
                    .for_each(|(moments, value)| take(moments, value, shares[usize::from(is_favre)]));
            }
        });
    }

    /// Collective. Writes a file for each statistic, once the averages have begun.
    pub(super) fn write_averages(&self, folder: &Folder) -> Result<()> {
        let Some(averages) = self.case.averages.as_ref().filter(|_| self.history.averaged_time > 0.0) else {
            return Ok(());
        };
        let (units, owned, tally) = (self.units(), self.solver.owned(), &self.averages);
        Statistic::ALL.into_iter().try_for_each(|statistic| {
            let mut places = places(averages);
            places.retain(|place| place.1 == statistic.is_favre && place.0 != Quantity::Solid);
            let fields = places.iter().map(|place| place.0).chain(self.case.solids.first().map(|_| Quantity::Solid));
            let format = SnapshotFormat { fields: fields.collect(), ..self.case.output.format.clone() };
            let value = |index: usize, cell: Sample| {
                let Some(&(field, _, first)) = places.get(index) else { return Quantity::Solid.at(cell, &units) };
                let numbers =
                    &tally.of_cell(owned.index_of(cell.position))[first + usize::from(statistic.is_variance)..];
                [0, 1, 2].map(|a| if a < field.components() { numbers[2 * a] } else { 0.0 })
            };
            let moment = self.moment(Some((statistic, self.history.averaged_time)));
            let path = folder.statistic(statistic, self.step());
            if places.is_empty() {
                Ok(())
            } else {
                format.write(self.world, &path, &self.solver, (&units, moment), value)
            }
        })
    }
}
