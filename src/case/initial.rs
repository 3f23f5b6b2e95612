//! `[[initial]]`: layers, later ones over earlier ones.

use super::blend::{Blend, Mixture};
use super::document::Value;
use super::domain::Domain;
use super::reader::{Bound, Key};
use super::regions::{self, Shape};
use super::state::{STATE_KEYS, StateField};
use crate::error::Result;
use crate::scheme::CollisionKind;
use crate::thermo::{Fluid, Interface, State};
use std::path::PathBuf;

const MAX_LAYERS: usize = 1000;

#[derive(Clone, Debug)]
pub enum Content {
    Field(StateField),
    File(PathBuf),
}

/// How a layer passes into those below it.
#[derive(Clone, Debug)]
enum Edge {
    Sharp,
    /// ½(1 + tanh(2d/width)) at the depth d.
    Tanh(f64),
    /// The equilibrium profile for κ = 1, and +1 if the liquid is inside or −1 if it is outside.
    Equilibrium(Box<Interface>, f64),
}

/// A planar shock, whose layer is the fluid behind it.
#[derive(Clone, Copy, Debug)]
pub struct Shock {
    pub mach: f64,
    pub axis: usize,
    /// +1 if it runs up its axis.
    pub direction: f64,
    pub position: f64,
    /// Along its axis, in the frame of the box.
    pub speed: f64,
    pub ahead: State,
    pub behind: State,
    /// Whether it starts on the profile with which the scheme carries it.
    pub captured: bool,
}

#[derive(Clone, Debug)]
pub struct Layer {
    /// Its key, for messages.
    pub path: String,
    pub content: Content,
    pub shape: Option<Shape>,
    edge: Edge,
    blend: Blend,
    pub saturated: bool,
    pub shock: Option<Shock>,
}

/// What reading a layer needs to know of the rest of the case.
pub struct Context<'a> {
    pub fluid: &'a Fluid,
    pub domain: &'a Domain,
    pub regions: regions::Context<'a>,
    pub capillary: bool,
    pub collision: CollisionKind,
}

pub fn read_layers(list: &Key, context: &Context) -> Result<Vec<Layer>> {
    let (mut layers, mixture) = (Vec::<Layer>::new(), Mixture::default());
    for table in list.items(MAX_LAYERS, &format!("a list of at most {MAX_LAYERS} layers, each under [[initial]]"))? {
        table.table(&[&STATE_KEYS[..], &["region", "interface", "shock", "file"]].concat())?;
        let layer = if table.get("file").is_given() {
            table.refuse(
                &[&STATE_KEYS[..], &["region", "interface", "shock"]].concat(),
                "a file gives the whole state everywhere",
            )?;
            Layer::plain(&table, Content::File(table.get("file").path_from(context.regions.folder)?))
        } else if table.get("shock").is_given() {
            read_shock(&table, &layers, context)?
        } else {
            read_region(&table, context)?
        };
        let blend = match context.collision {
            CollisionKind::Bgk => Blend::Plain,
            CollisionKind::Regularized => {
                Blend::ByPhase { isobaric: !matches!(layer.edge, Edge::Equilibrium(..)), mixture: mixture.clone() }
            }
        };
        layers.push(Layer { blend, ..layer });
    }
    if layers.iter().all(|layer| layer.shape.is_some()) && !covers(&layers, context.domain) {
        return Err(list.error("no layer fills the domain; begin with an [[initial]] that has a state and no region"));
    }
    Ok(layers)
}

/// Whether sharp regions cover the corners and the middle of the domain. Painting finds other gaps.
fn covers(layers: &[Layer], domain: &Domain) -> bool {
    let covered =
        |point: [f64; 3]| layers.iter().any(|layer| layer.weight(domain.centre_of(domain.cell_at(point)), 1.0) == 1.0);
    [[0.0; 3], domain.middle(), domain.size()].into_iter().all(covered)
}

fn read_region(table: &Key, context: &Context) -> Result<Layer> {
    let Context { fluid, domain, .. } = *context;
    let field = StateField::read(table, fluid, domain)?;
    if field.uniform().is_some_and(|state| !context.capillary && fluid.sound_speed_squared(&state) <= 0.0) {
        return Err(table.error("this state lies inside the spinodal, where sound cannot propagate; choose a stable one, or add capillarity"));
    }
    let (saturated, key) = (table.get("saturated").is_given(), table.get("interface"));
    let Some(shape) = table.get("region").optional(|key| Shape::read(key, &context.regions, None))? else {
        table.refuse(&["interface"], "a layer with no region has no edge")?;
        return Ok(Layer { saturated, ..Layer::plain(table, Content::Field(field)) });
    };
    shape.check_holds_a_cell(&table.get("region"), domain)?;
    let default = if saturated && context.capillary { "equilibrium" } else { "sharp" };
    let edge = if let Some(Value::Number(_)) = key.value() {
        Edge::Tanh(key.number(Bound::Positive)?)
    } else if key.choice_or(&[("sharp", false), ("equilibrium", true)], default)? {
        let state = field.at(fluid, shape.heart(domain)).map_err(|reason| table.error(reason))?;
        let interface = Interface::new(fluid, state.temperature, 1.0).filter(|_| context.capillary).ok_or_else(|| {
            key.error("an equilibrium profile needs capillarity and a temperature below the critical one; give a width instead")
        })?;
        Edge::Equilibrium(Box::new(interface), (state.density - fluid.critical_density()).signum())
    } else {
        Edge::Sharp
    };
    if !(shape.has_depth() || matches!(edge, Edge::Sharp)) {
        let reason =
            "a smooth edge needs an expression that is a single comparison; write it so, or set interface = \"sharp\"";
        return Err(table.get("region").error(reason));
    }
    Ok(Layer { shape: Some(shape), edge, saturated, ..Layer::plain(table, Content::Field(field)) })
}

fn read_shock(layer: &Key, below: &[Layer], Context { fluid, domain, collision, .. }: &Context) -> Result<Layer> {
    layer.refuse(&[&STATE_KEYS[..], &["region"]].concat(), "the shock fixes its own state and region")?;
    let table = layer.get("shock");
    table.table(&["mach", "position", "direction"])?;
    let directions =
        [("+x", (0, 1.0)), ("-x", (0, -1.0)), ("+y", (1, 1.0)), ("-y", (1, -1.0)), ("+z", (2, 1.0)), ("-z", (2, -1.0))];
    let (axis, direction) = table.get("direction").choice_or(&directions[..2 * domain.listed], "+x")?;
    let mach = table.get("mach").number(Bound::Between(1.001, 100.0))?;
    let position = table.get("position").number(Bound::Between(0.0, domain.size()[axis]))?;
    let background = below.iter().rev().find(|layer| layer.shape.is_none());
    let ahead = background
        .and_then(Layer::uniform)
        .ok_or_else(|| table.error("a shock needs a uniform layer with no region before it, to run into"))?;
    let behind = fluid
        .behind_shock(&ahead, mach, [0, 1, 2].map(|a| if a == axis { direction } else { 0.0 }))
        .ok_or_else(|| table.get("mach").error("no shock of this strength exists in this fluid; lower it"))?;
    let (mut min, mut max) = ([f64::NEG_INFINITY; 3], [f64::INFINITY; 3]);
    (if direction > 0.0 { &mut max } else { &mut min })[axis] = position;
    let key = layer.get("interface");
    let edge = match key.value() {
        Some(Value::Text(_)) => key.choice(&[("sharp", ())]).map(|()| Edge::Sharp)?,
        _ => key.optional(|key| key.number(Bound::Positive))?.map_or(Edge::Sharp, Edge::Tanh),
    };
    let speed = ahead.velocity[axis] + direction * mach * fluid.sound_speed(&ahead);
    let captured = !key.is_given() && *collision == CollisionKind::Regularized;
    Ok(Layer {
        shape: Some(Shape::Box { min, max }),
        edge,
        shock: Some(Shock { mach, axis, direction, position, speed, ahead, behind, captured }),
        ..Layer::plain(layer, Content::Field(StateField::Uniform(behind)))
    })
}

impl Shock {
    /// How far it has to go to touch a round region; negative if it starts within or past that.
    pub fn gap_to(&self, centre: [f64; 3], radius: f64) -> f64 {
        self.direction * (centre[self.axis] - self.position) - radius
    }

    /// Where it stands at `time`, if nothing disturbs it.
    pub fn position_at(&self, time: f64) -> f64 {
        self.position + time * self.speed
    }
}

/// The layers that show where each has its `weight`: those from the last one that hides all below it.
pub fn visible<'a>(layers: &'a [Layer], weight: &impl Fn(&Layer) -> f64) -> &'a [Layer] {
    &layers[layers.iter().rposition(|layer| weight(layer) == 1.0).unwrap_or(0)..]
}

/// The state at `position` of `layers` over `below`, each with its `weight`; or the layer that has none there, and why.
pub fn layered<'a>(
    layers: &'a [Layer],
    below: State,
    position: [f64; 3],
    fluid: &Fluid,
    capillarity: f64,
    weight: &impl Fn(&Layer) -> f64,
) -> std::result::Result<State, (&'a Layer, String)> {
    visible(layers, weight).iter().try_fold(below, |below, layer| {
        layer.over(below, weight(layer), position, fluid, capillarity).map_err(|reason| (layer, reason))
    })
}

/// The same, with the weights of their own regions.
pub fn at_start<'a>(
    layers: &'a [Layer],
    below: State,
    position: [f64; 3],
    fluid: &Fluid,
    capillarity: f64,
) -> std::result::Result<State, (&'a Layer, String)> {
    layered(layers, below, position, fluid, capillarity, &|layer: &Layer| layer.weight(position, capillarity))
}

impl Layer {
    fn plain(table: &Key, content: Content) -> Self {
        Self {
            path: table.path.clone(),
            content,
            shape: None,
            edge: Edge::Sharp,
            blend: Blend::Plain,
            saturated: false,
            shock: None,
        }
    }

    pub fn uniform(&self) -> Option<State> {
        if let Content::Field(field) = &self.content { field.uniform() } else { None }
    }

    /// The layer's own state at `position`, whatever its region; none for a file.
    pub fn state_at(&self, fluid: &Fluid, position: [f64; 3]) -> Option<State> {
        if let Content::Field(field) = &self.content { field.at(fluid, position).ok() } else { None }
    }

    /// This layer's share of the state at `position`.
    pub fn weight(&self, position: [f64; 3], capillarity: f64) -> f64 {
        let Some(shape) = &self.shape else { return 1.0 };
        let weight = match &self.edge {
            Edge::Sharp => f64::from(shape.contains(position)),
            Edge::Tanh(width) => 0.5 + 0.5 * (2.0 * shape.depth(position) / width).tanh(),
            Edge::Equilibrium(interface, sign) => {
                0.5 - 0.5 * sign + sign * interface.liquid_fraction(sign * shape.depth(position) / capillarity.sqrt())
            }
        };
        // Far from the edge, the state below must stay exactly as it is.
        if weight < 1e-15 { 0.0 } else { weight }
    }

    /// The state at `position` once this layer lies over `below` with this `weight`, or why there is none.
    /// A file leaves `below`, which the caller has read from it.
    fn over(
        &self,
        below: State,
        weight: f64,
        position: [f64; 3],
        fluid: &Fluid,
        capillarity: f64,
    ) -> std::result::Result<State, String> {
        let Content::Field(field) = &self.content else {
            return Ok(below);
        };
        if weight == 0.0 {
            return Ok(below);
        }
        let own = field.at(fluid, position)?;
        Ok(if weight == 1.0 { own } else { self.blend.of([own, below], weight, fluid, capillarity) })
    }
}
