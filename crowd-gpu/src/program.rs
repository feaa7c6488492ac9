//! The kernels of a step for one model, with the host's own shaders.

use wgpu::ComputePipeline;

use crate::buffers::SLOTS;
use crate::layout::declarations;
use crate::model::{Kind, Model};
use crate::source::{declared, float_constants, is_reserved, library};
use crate::{Error, Gpu, Result};

/// The most bytes of a host's shader.
const SOURCE_LIMIT: usize = 1 << 20;

const COMMON: [&str; 7] = [
    include_str!("wgsl/people.wgsl"),
    include_str!("wgsl/numbers.wgsl"),
    include_str!("wgsl/bins.wgsl"),
    include_str!("wgsl/walls.wgsl"),
    include_str!("wgsl/cells.wgsl"),
    include_str!("wgsl/routes.wgsl"),
    include_str!("wgsl/spots.wgsl"),
];
const SORT: &str = include_str!("wgsl/sort.wgsl");
const ADMIT: &str = include_str!("wgsl/admit.wgsl");
const WALK: &str = include_str!("wgsl/walk.wgsl");
const GIVING_WAY: &str = include_str!("wgsl/giving_way.wgsl");
const VELOCITY: [&str; 3] = [WALK, GIVING_WAY, include_str!("wgsl/velocity.wgsl")];
const SOCIAL_FORCE: [&str; 4] =
    [WALK, GIVING_WAY, include_str!("wgsl/ways.wgsl"), include_str!("wgsl/social_force.wgsl")];
const LAYERED: [&str; 3] = [
    include_str!("wgsl/grid.wgsl"),
    include_str!("wgsl/scores.wgsl"),
    include_str!("wgsl/layered.wgsl"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Force,
    Layer,
}

/// A host's WGSL, which defines a function with the shader's name.
#[derive(Clone, Debug)]
pub(crate) struct Shader {
    pub(crate) role: Role,
    pub(crate) name: String,
    source: String,
}

impl Shader {
    /// Checks a shader's names, and that it compiles together with the `earlier` ones.
    pub(crate) fn new(
        gpu: &Gpu,
        (role, name, source): (Role, &str, &str),
        earlier: &[Self],
    ) -> Result<Self> {
        let source = source.strip_prefix('\u{feff}').unwrap_or(source);
        let shader = Self { role, name: name.to_owned(), source: source.to_owned() };
        if source.len() > SOURCE_LIMIT {
            return Err(shader.error_with(format!("it is over {SOURCE_LIMIT} bytes long")));
        }
        let names = declared(source);
        if !names.contains(&name) {
            return Err(shader.error_with("it declares nothing of that name".into()));
        }
        // A host's own `distance`, say, would take the place of WGSL's in the wall guard too.
        let is_taken = |name: &&&str| {
            is_reserved(name) || earlier.iter().any(|other| declared(&other.source).contains(name))
        };
        if let Some(taken) = names.iter().find(is_taken) {
            return Err(shader.error_with(format!("the name `{taken}` is taken; choose another")));
        }
        // This shader goes first, so that line numbers are its own.
        let all: Vec<_> = [&shader].into_iter().chain(earlier).cloned().collect();
        gpu.module(&with_hosts(&all, false, &[])).map_err(|error| shader.attribute(error))?;
        Ok(shader)
    }

    fn error_with(&self, message: String) -> Error {
        let signature = match self.role {
            Role::Force => format!("fn {}(person: Person) -> vec2f", self.name),
            Role::Layer => format!("fn {}(spot: Spot) -> f32", self.name),
        };
        Error::Shader { name: self.name.clone(), signature, message }
    }

    /// Turns a driver's error into one about this shader.
    fn attribute(&self, error: Error) -> Error {
        if let Error::Driver { message } = error { self.error_with(message) } else { error }
    }
}

fn with_common(is_cellular: bool, pieces: &[&str]) -> String {
    let flag = format!("const IS_CELLULAR = {is_cellular};");
    library(&[&[&*declarations(), &flag], &COMMON[..], pieces].concat())
}

/// Joins the host's shaders, the functions that call them all, the common code and `pieces`.
fn with_hosts(shaders: &[Shader], is_cellular: bool, pieces: &[&str]) -> String {
    let calls = |role, call: fn(&str) -> String| -> String {
        shaders
            .iter()
            .filter(|shader| shader.role == role)
            .map(|shader| call(&shader.name))
            .collect()
    };
    let sums = format!(
        "fn hosts_forces(crowd_person: Person) -> vec2f {{ return vec2f(){}; }}
         fn hosts_layers(crowd_spot: Spot) -> f32 {{ return 1.0{}; }}",
        calls(Role::Force, |name| format!(" + checked_force(${name}(crowd_person))")),
        calls(Role::Layer, |name| format!(" * clamp_value(${name}(crowd_spot))")),
    );
    let hosts: String = shaders.iter().map(|shader| format!("{}\n", shader.source)).collect();
    hosts + &with_common(is_cellular, &[&[&*sums], pieces].concat())
}

/// How many workgroups a kernel has.
#[derive(Clone, Copy)]
pub(crate) enum Extent {
    One,
    Blocks,
    People,
}

#[derive(Clone)]
pub(crate) struct Kernel {
    pub(crate) name: &'static str,
    pub(crate) extent: Extent,
    pub(crate) pipeline: ComputePipeline,
}

fn compile(gpu: &Gpu, source: &str, name: &'static str, extent: Extent) -> Result<Kernel> {
    Ok(Kernel { name, extent, pipeline: gpu.kernel(source, name, &SLOTS)? })
}

pub(crate) struct Program {
    /// The kernel that spawns newcomers. It is compiled when somebody is first due, since many runs
    /// have no source.
    pub(crate) admit: Option<Kernel>,
    pub(crate) moves: Vec<Kernel>,
    pub(crate) count_loaded: Kernel,
    pub(crate) sorts: Vec<Kernel>,
}

impl Program {
    pub(crate) fn new(gpu: &Gpu, model: Model<'_>, shaders: &[Shader]) -> Result<Self> {
        let has = |role| shaders.iter().find(|shader| shader.role == role);
        if let Some(force) = has(Role::Force).filter(|_| model.is_cellular()) {
            return Err(Error::Unsupported {
                part: format!("the force {:?} on people who hop between cells", force.name),
                advice: "write it as a layer, or use velocity or social force movement",
            });
        }
        let is_steered =
            has(Role::Layer).is_some() || !model.is_cellular() && model.layers.is_some();
        let mut numbers = format!("const IS_STEERED = {is_steered};\n");
        numbers += &float_constants(&crowd_layers::portable::constants());
        if let Some(own) = model.numbers() {
            let fields: String =
                own.parameters.iter().map(|(name, _)| format!("{name}: f32, ")).collect();
            numbers += &float_constants(&own.constants);
            numbers += &format!("struct Model {{ {fields} }}\n");
            numbers += "@group(0) @binding(2) var<uniform> model: Model;";
        }
        let (pieces, entries): (&[_], &[_]) = match model.kind {
            Kind::SocialForce(_) => (&SOCIAL_FORCE, &["walk"]),
            Kind::Velocity(_) => (&VELOCITY, &["walk"]),
            Kind::Layered(_) => (&LAYERED, &["mark", "choose", "hop", "sweep"]),
        };
        let source = with_hosts(shaders, model.is_cellular(), &[&[&*numbers], pieces].concat());
        let moves = entries.iter().map(|name| compile(gpu, &source, name, Extent::People));
        let moves = moves.collect::<Result<_>>().map_err(|error| match shaders.last() {
            Some(shader) => shader.attribute(error),
            None => error,
        })?;

        let source = with_common(false, &[SORT]);
        let sorts = [
            ("scan_blocks", Extent::Blocks),
            ("scan_totals", Extent::One),
            ("scatter", Extent::People),
            ("gather", Extent::People),
        ];
        let sorts = sorts.into_iter().map(|(name, extent)| compile(gpu, &source, name, extent));
        Ok(Self {
            admit: None,
            moves,
            count_loaded: compile(gpu, &source, "count_loaded", Extent::People)?,
            sorts: sorts.collect::<Result<_>>()?,
        })
    }

    pub(crate) fn expect_newcomers(&mut self, gpu: &Gpu, is_cellular: bool) -> Result<()> {
        if self.admit.is_none() {
            self.admit =
                Some(compile(gpu, &with_common(is_cellular, &[ADMIT]), "admit", Extent::One)?);
        }
        Ok(())
    }
}
