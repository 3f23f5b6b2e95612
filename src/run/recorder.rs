//! Everything that a run writes to its folder. Every method is collective.

use super::Simulation;
use super::monitors::Monitor;
use crate::error::Result;
use crate::grid::Region;
use crate::io::checkpoint::Header;
use crate::io::{FieldFile, Folder, Index, Quantity, Section, SnapshotFormat, Table, VERSION, write_atomically};
use crate::solver::Sample;
use std::cell::OnceCell;
use std::path::PathBuf;

pub struct Recorder<'a> {
    folder: &'a Folder,
    monitors: Vec<Monitor<'a>>,
    /// One for each monitor; like the index, on the first rank only.
    tables: Vec<Table>,
    index: Index,
}

impl<'a> Recorder<'a> {
    /// Records the case, and winds the results back to the simulation's step.
    pub fn open(folder: &'a Folder, simulation: &Simulation<'a>) -> Result<Self> {
        let (Simulation { case, clock, .. }, step) = (simulation, simulation.step());
        let mut recorder = Self { folder, monitors: Monitor::all(case), tables: vec![], index: Index::default() };
        simulation.world.on_root(|| {
            let text = if clock.follows_flow {
                format!("# Resolved by widom {VERSION}. The time step follows the flow.\n{}", case.resolved_text())
            } else {
                // A resumed run keeps its step, which the case alone may no longer choose.
                let keys = if step == 0 { case.resolved_text() } else { case.resolved_text_with_step(clock.time_step) };
                format!("# Resolved by widom {VERSION}. The time step is {:e}.\n{keys}", clock.time_step)
            };
            write_atomically(&folder.file(Folder::CASE), text.as_bytes())?;
            let open = |monitor: &Monitor| Table::open(folder.file(&monitor.file_name()), &monitor.columns(case), step);
            recorder.tables = recorder.monitors.iter().map(open).collect::<Result<_>>()?;
            folder.wind_back(step)?;
            recorder.index = Index::recover(folder)?;
            if folder.file(Folder::INDEX).exists() || recorder.index.has(step) {
                recorder.index.write(folder)
            } else {
                Ok(())
            }
        })?;
        Ok(recorder)
    }

    /// Writes what is due at this step and is not there yet. The first and the `last` step always are.
    pub fn record(&mut self, simulation: &Simulation, last: bool) -> Result<()> {
        let (Simulation { case, world, clock, .. }, step) = (simulation, simulation.step());
        let always = last || step == 0;
        let is_due = |monitor: &Monitor| always || clock.is_due(monitor.every(case));
        if self.monitors.iter().any(is_due) {
            let forces = OnceCell::new();
            let rows: Vec<_> = self
                .monitors
                .iter()
                .map(|monitor| is_due(monitor).then(|| monitor.rows(simulation, &forces)))
                .collect();
            world.on_root(|| {
                let mut due =
                    self.tables.iter_mut().zip(&rows).filter_map(|(table, rows)| Some((table, rows.as_ref()?)));
                due.try_for_each(|(table, rows)| table.append(step, simulation.time(), rows))
            })?;
        }
        if !(always || clock.is_due(case.output.every)) {
            return Ok(());
        }
        simulation.write_averages(self.folder)?;
        let format = &case.output.format;
        if !case.output.snapshots || world.share(0, Some(self.index.has(step))) {
            return Ok(());
        }
        let path = self.snapshot(simulation, format)?;
        world.on_root(|| {
            self.index.add(self.folder, step).and_then(|()| self.index.write(self.folder))?;
            let section = Section {
                outline: case
                    .monitors
                    .drop
                    .map(|drop| drop.density)
                    .filter(|_| format.fields.contains(&Quantity::Density)),
                ..Section::default()
            };
            case.output.pictures.iter().try_for_each(|picture| {
                picture.draw(&FieldFile::open(&path)?, &section, &self.folder.picture(picture.name(), step))
            })
        })
    }

    fn snapshot(&self, simulation: &Simulation, format: &SnapshotFormat) -> Result<PathBuf> {
        let path = self.folder.snapshot(simulation.step());
        let units = simulation.units();
        let value = |index: usize, cell: Sample| format.fields[index].at(cell, &units);
        format.write(simulation.world, &path, &simulation.solver, (&units, simulation.moment(None)), value)?;
        Ok(path)
    }

    /// Writes the whole grid, whatever the case's output is. It is no part of the time series.
    pub fn record_divergence(&self, simulation: &Simulation) -> Result<PathBuf> {
        let region = Region::of(simulation.case.domain.cells);
        let fields =
            Quantity::STANDARD.into_iter().chain(simulation.case.solids.first().map(|_| Quantity::Solid)).collect();
        self.snapshot(simulation, &SnapshotFormat { fields, single_precision: false, region })
    }

    /// Writes a checkpoint after all that it presupposes, and only then removes old ones.
    pub fn checkpoint(&self, simulation: &Simulation) -> Result<PathBuf> {
        let (Simulation { case, world, clock, .. }, step) = (simulation, simulation.step());
        world.on_root(|| self.tables.iter().try_for_each(Table::sync))?;
        let header = Header {
            step,
            time: clock.time(),
            time_step: clock.time_step,
            spacing: case.domain.spacing,
            frame: simulation.history.frame.velocity,
            run: Some(serde_json::to_string(&(clock, &simulation.history)).expect("plain data serialises")),
            case: case.resolved_text(),
            checksums: Default::default(),
        };
        let path = self.folder.checkpoint(step);
        header.write(world, &path, &simulation.solver, &simulation.averages)?;
        world.on_root(|| self.folder.prune_checkpoints(case.checkpoints.keep))?;
        Ok(path)
    }
}
