//! `widom check`

use super::options::{CaseFile, count, number, per_axis, print_table, split};
use crate::case::{Case, Plan, face_name};
use crate::error::Result;
use crate::grid::{Region, Side};
use crate::io::Unit;
use crate::parallel::{Decomposition, World};
use crate::run::memory_per_rank;
use crate::simd::Level;
use crate::solver::{Boundary, Footprint};
use crate::thermo::State;
use indicatif::HumanBytes;

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    file: CaseFile,
    /// Show the decomposition and cost on this many ranks [default: 1, on this machine]
    #[arg(long, value_name = "N", value_parser = count(1 << 30))]
    ranks: Option<usize>,
    /// Ranks along each axis [default: the split whose ghosts cost the least]
    #[arg(long, value_name = "X,Y,Z", value_parser = per_axis)]
    ranks_per_axis: Option<[usize; 3]>,
}

fn row(name: &str, value: impl ToString) -> Vec<String> {
    vec![name.into(), value.to_string()]
}

/// A row with a number and its unit.
fn measure(case: &Case, name: &str, value: f64, unit: Unit) -> Vec<String> {
    row(name, format!("{} {}", number(value), unit.name(case.reduced)))
}

fn section(title: &str, rows: &[Vec<String>]) {
    say!("{title}");
    print_table(rows);
    say!("");
}

fn states(case: &Case, plan: &Plan) -> Vec<Vec<String>> {
    let mut named: Vec<(String, State)> =
        case.layers.iter().filter_map(|layer| Some((layer.path.clone(), layer.uniform()?))).take(20).collect();
    for (axis, side) in Side::of_axes(3) {
        if let Boundary::Inflow(inflow) = case.boundaries[axis][side as usize] {
            named.push((face_name(axis, side), inflow.0));
        }
    }
    // Of each patch, the fastest point.
    let mut patches = case.sampled_conditions(None).unwrap_or_default();
    patches.retain(|sample| sample.2.state().is_some());
    for points in patches.chunk_by(|a, b| std::ptr::eq(a.1, b.1)) {
        let (face, states) = (points[0].0, points.iter().filter_map(|point| point.2.state()));
        let name = if face.patches.len() > 1 {
            points[0].1.path.replace("boundary.", "")
        } else {
            face_name(face.axis, face.side)
        };
        if named.iter().all(|named| named.0 != name) {
            named.extend(states.max_by(|a, b| a.speed().total_cmp(&b.speed())).map(|state| (name, state)));
        }
    }
    if case.layers.iter().any(|layer| layer.uniform().is_none()) {
        let by_density = |a: &&State, b: &&State| a.density.total_cmp(&b.density);
        named.extend(plan.initial.iter().min_by(by_density).map(|state| ("lightest".into(), *state)));
        named.extend(plan.initial.iter().max_by(by_density).map(|state| ("densest".into(), *state)));
    }
    let columns = [
        ("density", Unit::DENSITY),
        ("temperature", Unit::TEMPERATURE),
        ("pressure", Unit::PRESSURE),
        ("speed", Unit::SPEED),
        ("sound speed", Unit::SPEED),
        ("Γ", Unit::NONE),
    ];
    let header =
        [String::new()].into_iter().chain(columns.map(|(name, unit)| unit.label(name, case.reduced))).collect();
    let rows = named.into_iter().map(|(name, s)| {
        let values = [
            s.density,
            s.temperature,
            case.fluid.pressure(&s),
            s.speed(),
            case.fluid.sound_speed(&s),
            case.fluid.fundamental_derivative(&s),
        ];
        [name].into_iter().chain(values.map(number)).collect()
    });
    [header].into_iter().chain(rows).collect()
}

fn flow(case: &Case, plan: &Plan) -> Vec<Vec<String>> {
    let numbers = case.numbers(plan);
    let mut rows = vec![
        row("Mach number", number(numbers.mach)),
        row("Reynolds number", numbers.reynolds.map_or("infinite: no viscosity".into(), number)),
        row("Weber number", numbers.weber.map_or("none: no interface".into(), number)),
        measure(case, "reference length", numbers.length, Unit::LENGTH),
        measure(case, "reference speed", numbers.stream[1], Unit::SPEED),
        measure(case, "reference density", numbers.stream[0], Unit::DENSITY),
        row("conductivity", number(case.transport.conductivity)),
        row("capillarity", number(case.transport.capillarity)),
    ];
    rows.extend(case.transport_origins.iter().map(|(name, origin)| row(&format!("varying {name}"), origin)));
    if let Some(interface) = numbers.interface {
        rows.push(measure(case, "surface tension", interface.tension, Unit::TENSION));
        // A drop that moves through a still gas is the fastest fluid.
        let gas = plan.initial.iter().map(|state| state.density).fold(f64::INFINITY, f64::min) / numbers.stream[0];
        let weber =
            numbers.weber.filter(|_| numbers.stream[0] > case.fluid.critical_density() && numbers.stream[1] > 0.0);
        rows.extend(weber.map(|weber| row("We with the gas's density", number(weber * gas))));
        rows.extend(numbers.ohnesorge.map(|ohnesorge| row("Ohnesorge number", number(ohnesorge))));
        rows.push(row("density ratio", number(interface.phases.liquid.density / interface.phases.vapour.density)));
        rows.push(row("interface width", format!("{:.2} cells", interface.width / case.domain.spacing)));
        rows.push(row("interface thickened", format!("{} times", number(1.0 / case.fluid.flattening_factor()))));
        rows.extend(case.fluid.frozen_mixture().map(|_| row("two_phase", "frozen: its mixed cells do not condense")));
    }
    let fog = case.fog_level().filter(|_| case.monitors.drop.is_some() || case.domain.follows_drop);
    rows.extend(fog.map(|level| measure(case, "liquid counts as fog below", level, Unit::DENSITY)));
    for ((axis, side), cells) in case.absorbing_layers(plan) {
        rows.push(row(&format!("absorbing layer at {}", face_name(axis, side)), format!("{cells} cells")));
    }
    if let Some(impact) = case.impact() {
        rows.push(row("shock Mach number", impact.mach));
        rows.push(measure(case, "time of impact", impact.time, Unit::TIME));
        rows.push(measure(case, "time scale of t*", impact.breakup_time, Unit::TIME));
        rows.push(row("t* at the end", format!("{:.3}", (plan.end - impact.time) / impact.breakup_time)));
        rows.push(measure(case, "time scale t0", impact.time_scale, Unit::TIME));
        rows.push(row("(end - impact)/t0", format!("{:.3}", (plan.end - impact.time) / impact.time_scale)));
    }
    rows
}

fn time(case: &Case, plan: &Plan) -> Vec<Vec<String>> {
    let origin = if case.given_step.is_some() { "time step (given)" } else { "time step (automatic)" };
    let later = if case.follows_flow() { "follows the flow: these figures hold at the start" } else { "stays fixed" };
    let mut rows = vec![
        measure(case, origin, plan.time_step, Unit::TIME),
        row("the step", later),
        row("limited by", plan.limits[0].name),
        row("steps", plan.steps),
        measure(case, "end", plan.end, Unit::TIME),
    ];
    rows.extend(
        plan.limits.iter().map(|limit| measure(case, &format!("limit of {}", limit.name), limit.safe, Unit::TIME)),
    );
    rows
}

fn cost(case: &Case, plan: &Plan, split: &Decomposition) -> Vec<Vec<String>> {
    let footprint = Footprint::of(&case.setup(plan.time_step), split);
    let bytes = |bytes: f64| HumanBytes(bytes as u64);
    let product = |[x, y, z]: [usize; 3]| format!("{x} x {y} x {z}");
    let snapshots = Some(&case.output.format).filter(|_| case.output.snapshots).map_or("none".into(), |format| {
        let (count, each) = (case.output.every.count(plan.steps, plan.time_step), format.bytes() as f64);
        format!("{count} of {}, {} in all", bytes(each), bytes(count as f64 * each))
    });
    let checkpoint = 8.0 * (footprint.checkpoint_arrays + case.averaged_arrays()) as f64 * case.domain.count() as f64;
    vec![
        row("cells", format!("{} = {}", product(case.domain.cells), case.domain.count())),
        row("decomposition", format!("{} = {} rank(s)", product(split.ranks), split.size())),
        row("largest block", product(split.largest_block())),
        row("memory per rank", bytes(memory_per_rank(case, split) as f64)),
        row("ghost bytes per step", format!("{} from the busiest rank", bytes(footprint.ghost_bytes as f64))),
        row("messages per step", footprint.messages),
        row("cell updates", format!("{:.3e}", case.domain.count() as f64 * plan.steps as f64)),
        row("snapshots", snapshots),
        row("checkpoint size", format!("{}, with {} kept", bytes(checkpoint), case.checkpoints.keep)),
    ]
}

impl Check {
    /// `launched` is the number of ranks that this command itself was started on.
    pub fn execute(self, launched: usize) -> Result<()> {
        let world = World::alone();
        let case = self.file.load(&world)?;
        let asked = self.ranks.or(self.ranks_per_axis.map(|ranks| ranks.iter().product()));
        let split = split(&case, asked.unwrap_or(launched), self.ranks_per_axis)?;
        let fits = crate::run::check_memory(&case, memory_per_rank(&case, &split), 1);
        if asked.is_none() {
            fits.clone()?;
        }
        Level::detect()?.with(case.precision)?;
        let plan = crate::run::plan(&case, &world, Region::of(case.domain.cells))?;
        section(&format!("States of the {} fluid", case.fluid.name()), &states(&case, &plan));
        section("Flow", &flow(&case, &plan));
        section("Time", &time(&case, &plan));
        section("Cost", &cost(&case, &plan, &split));
        case.warnings(&plan)
            .into_iter()
            .chain(fits.err().map(|error| error.message))
            .for_each(|warning| log::warn!("{warning}"));
        say!("{} is ready to run", self.file.case.display());
        Ok(())
    }
}
