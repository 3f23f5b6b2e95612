//! `widom fluid`

use super::options::{number, print_table};
use super::plot::{open_snapshot, png_name};
use crate::case::{Case, Medium, lookup, read_text, state_from};
use crate::error::{Error, Result};
use crate::io::{Unit, draw_phase_diagram};
use crate::thermo::transport::{VaryingTransport, own_law};
use crate::thermo::{Fluid, Model, State, presets};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct FluidCommand {
    /// A preset, a fluid file or a case file; leave it out for the list of presets
    #[arg(value_name = "PRESET|FILE.toml")]
    fluid: Option<String>,
    /// reference, van-der-waals, peng-robinson, carnahan-starling or ideal-gas
    #[arg(long)]
    eos: Option<String>,
    /// Two of --density, --pressure and --temperature print a state
    #[arg(long)]
    density: Option<f64>,
    #[arg(long)]
    pressure: Option<f64>,
    /// Alone, it prints the saturated states at this temperature
    #[arg(long)]
    temperature: Option<f64>,
    /// Print the saturation table, as is done when nothing else is asked for
    #[arg(long)]
    saturation: bool,
    /// Plot the coexistence curve, with contours of the fundamental derivative
    #[arg(long, value_name = "FILE.png")]
    plot: Option<PathBuf>,
    /// Put this snapshot's states on the plot
    #[arg(long, requires = "plot")]
    snapshot: Option<PathBuf>,
}

fn print_presets() {
    let header = ["preset", "Tc [K]", "Pc [Pa]", "M [kg/mol]", "acentric factor", "R/cv"].map(String::from).to_vec();
    let rows = presets::NAMED.iter().map(|(name, p)| {
        let values = [p.critical_temperature, p.critical_pressure, p.molar_mass, p.acentric_factor, p.r_over_cv];
        [name.to_string()].into_iter().chain(values.map(number)).collect()
    });
    print_table(&[header].into_iter().chain(rows).collect::<Vec<_>>());
}

/// The fluid's own viscosity and conductivity, as a run finds them, if the case names a fluid.
fn transport_rows(medium: &Medium, state: &State) -> Vec<Vec<String>> {
    let Some(named) = medium.named.filter(|_| !medium.reduced) else { return vec![] };
    let [(mu, mu_origin), (k, k_origin)] = [0, 1].map(|i| own_law(&medium.fluid, Some(named.substance()), i));
    let values = VaryingTransport::new(&medium.fluid, state, [mu, k]).at(state.density, state.temperature);
    let rows = [("viscosity", "Pa s", mu_origin), ("conductivity", "W/(m K)", k_origin)].into_iter().zip(values);
    rows.map(|((name, unit, origin), value)| vec![name.into(), number(value), format!("{unit}; {origin}")]).collect()
}

fn print_state(medium @ &Medium { ref fluid, reduced, .. }: &Medium, state: &State) {
    fluid.extrapolation(state).inspect(|warning| log::warn!("{warning}"));
    let (response, State { density, temperature, .. }) = (fluid.response(state), *state);
    let phase = match fluid.saturation(temperature) {
        _ if response.dp_drho < 0.0 => "unstable: inside the spinodal",
        _ if fluid.max_density().is_infinite() => "gas",
        None if response.pressure > fluid.constants.critical_pressure => "supercritical",
        None if temperature < fluid.constants.critical_temperature => "far below the triple point",
        None => "gas",
        Some(phases) if density >= phases.liquid.density => "liquid",
        Some(phases) if density <= phases.vapour.density => "vapour",
        Some(_) if fluid.flattening_factor() == 0.0 => "liquid and vapour in equilibrium",
        Some(_) => "metastable",
    };
    let properties = [
        ("density", density, Unit::DENSITY),
        ("temperature", temperature, Unit::TEMPERATURE),
        ("pressure", response.pressure, Unit::PRESSURE),
        (
            "compressibility factor",
            response.pressure / (density * fluid.constants.gas_constant * temperature),
            Unit::NONE,
        ),
        ("sound speed", fluid.sound_speed(state), Unit::SPEED),
        ("fundamental derivative", fluid.fundamental_derivative(state), Unit::NONE),
        ("cv", response.cv, Unit::ENTROPY),
        ("cp", fluid.cp(state), Unit::ENTROPY),
        ("internal energy", fluid.energy(state), Unit::ENERGY),
        ("enthalpy", fluid.enthalpy(state), Unit::ENERGY),
        ("entropy", fluid.entropy(state), Unit::ENTROPY),
    ];
    let mixed = fluid
        .is_flattened_at(state)
        .then(|| ("liquid mass fraction", fluid.liquid_mass_fraction(state.density, state.temperature), Unit::NONE));
    let rows = properties.into_iter().chain(mixed);
    let rows: Vec<_> =
        rows.map(|(name, value, unit)| vec![name.into(), number(value), unit.name(reduced).into()]).collect();
    say!("{phase}");
    print_table(&[rows, transport_rows(medium, state)].concat());
}

fn print_saturation(fluid: &Fluid, temperatures: &[f64], reduced: bool) -> Result<()> {
    let columns = [
        ("T", Unit::TEMPERATURE),
        ("P", Unit::PRESSURE),
        ("liquid ρ", Unit::DENSITY),
        ("vapour ρ", Unit::DENSITY),
        ("liquid c", Unit::SPEED),
        ("vapour c", Unit::SPEED),
        ("latent heat", Unit::ENERGY),
    ];
    let mut rows = vec![columns.map(|(name, unit)| unit.label(name, reduced)).to_vec()];
    for &temperature in temperatures {
        let phases = fluid.saturation(temperature).filter(|_| temperature >= 0.1 * fluid.constants.critical_temperature).ok_or_else(|| {
            Error::input(format!("this fluid has no saturated state at the temperature {temperature}; give --pressure or --density too"))
        })?;
        let (liquid, vapour) = (&phases.liquid, &phases.vapour);
        if temperatures.len() == 1 {
            fluid.extrapolation(vapour).inspect(|warning| log::warn!("{warning}"));
        }
        let latent = fluid.enthalpy(vapour) - fluid.enthalpy(liquid);
        let values = [
            temperature,
            phases.pressure,
            liquid.density,
            vapour.density,
            fluid.sound_speed(liquid),
            fluid.sound_speed(vapour),
            latent,
        ];
        rows.push(values.map(number).to_vec());
    }
    print_table(&rows);
    Ok(())
}

impl FluidCommand {
    pub fn execute(self) -> Result<()> {
        let Some(name) = &self.fluid else {
            print_presets();
            return Ok(());
        };
        let text = match lookup(name, presets::NAMED) {
            Ok((preset, _)) => format!("[fluid]\npreset = \"{preset}\""),
            Err(_) if Path::new(name).is_file() || name.ends_with(".toml") => read_text(Path::new(name))?,
            Err(reason) => return Err(Error::input(format!("the fluid {reason}"))),
        };
        // A fluid file has no [fluid] table, and its equation's terms instead.
        let is_fluid_file =
            text.lines().any(|line| ["[ideal]", "[residual]"].contains(&line.trim()) || line.starts_with("format ="));
        let file = || toml::Value::from(Path::new(name).file_name().unwrap_or_default().to_string_lossy().as_ref());
        let text = if is_fluid_file { format!("[fluid]\nfile = {}", file()) } else { text };
        let medium @ Medium { fluid, reduced, .. } =
            Case::parse_fluid(name, &text, self.eos.map(|eos| format!("fluid.eos={eos}")).as_slice())?;
        let constants = fluid.constants;
        let critical = [
            constants.critical_temperature,
            constants.critical_pressure,
            fluid.critical_density(),
            constants.gas_constant,
        ]
        .map(number);
        say!(
            "{name} as a {} fluid: Tc {}, Pc {}, ρc {}, R {}",
            fluid.name(),
            critical[0],
            critical[1],
            critical[2],
            critical[3]
        );
        if let (Model::Reference(reference), Some(range)) = (fluid.model, fluid.published_range()) {
            say!("{}, published for {range}", reference.substance.source);
        }
        match (self.density, self.pressure, self.temperature) {
            (None, None, Some(temperature)) => print_saturation(&fluid, &[temperature], reduced)?,
            (None, None, None) if self.plot.is_some() && !self.saturation => {}
            (None, None, None) => {
                let fractions = (8..20).map(|i| f64::from(i) / 20.0).chain([0.98, 0.99, 0.999]);
                let coldest = fluid.published_range().map_or(0.0, |range| range.min_temperature);
                let temperatures = fractions.map(|fraction| fraction * constants.critical_temperature);
                print_saturation(&fluid, &temperatures.filter(|&t| t >= coldest).collect::<Vec<_>>(), reduced)?;
            }
            (density, pressure, temperature) => {
                print_state(&medium, &state_from(&fluid, density, pressure, temperature).map_err(Error::input)?)
            }
        }
        if let Some(path) = self.plot.map(png_name).transpose()? {
            draw_phase_diagram(&fluid, self.snapshot.map(open_snapshot).transpose()?.as_ref(), &path)?;
            say!("wrote {}", path.display());
        }
        Ok(())
    }
}
