//! `[model]` and `[parameters]`: which parts to assemble.

use std::any::Any;

use crowd_core::measure::Crowding;
use crowd_core::{FixedClock, Plan, SecondChoice, SimulationBuilder, StockExitChoice, check_range};
use crowd_des::EventClock;
use crowd_layers::Hazard;

use super::Addition;
use super::origins::Origins;
use crate::document::{Item, Table};
use crate::models::{
    BehaviourPart, CONGESTION, Entry, ExitChoicePart, LayerPart, Models, MovementPart,
    NavigatorPart, PRESETS, Parameters, Part, find_parameter,
};
use crate::scenario::HostModel;

pub(super) const KEYS: [&str; 15] = [
    "movement",
    "preset",
    "navigation",
    "layers",
    "behaviours",
    "congestion",
    "exit_choice",
    "second_choice",
    "clock",
    "dt",
    "space_resolution",
    "backend",
    "backflow_iterations",
    "collision",
    "situations",
];
const DEFAULT_MOVEMENT: &str = "velocity";

/// The parts that a scenario has chosen.
pub(super) struct Model {
    movement: MovementPart,
    navigator: NavigatorPart,
    layers: Vec<LayerPart>,
    behaviours: Vec<BehaviourPart>,
    exit_choice: ExitChoicePart,
    clock: Addition,
    pub(super) host_models: Vec<HostModel>,
}

impl Model {
    /// Reads the model. A part that is at fault gives way to the default, so that the rest can be judged.
    pub(super) fn read<'a>(
        root: &Table<'a>,
        models: &Models,
        origins: &mut Origins<'a>,
    ) -> Option<Self> {
        let table = origins.model.clone().unwrap_or_else(|| Table::empty(root.item));
        let mut chooser = Chooser::new(root, table.clone(), models);

        let movement_name = chooser.name::<MovementPart>("movement").unwrap_or(DEFAULT_MOVEMENT);
        let movement = chooser.make::<MovementPart>("movement", movement_name);
        if let Some(movement) = &movement {
            check_preset(&table, movement_name, movement.presets);
        }
        let movement = movement.or_else(|| stand_in(DEFAULT_MOVEMENT))?;
        let navigator_name =
            chooser.name::<NavigatorPart>("navigation").unwrap_or(movement.default_navigator);
        let navigator: NavigatorPart = chooser
            .make("navigation", navigator_name)
            .or_else(|| stand_in(movement.default_navigator))?;

        let mut layer_names = chooser.names::<LayerPart>("layers");
        if table.get("congestion").and_then(Item::flag) == Some(true) {
            layer_names.retain(|&name| name != CONGESTION);
            layer_names.insert(0, CONGESTION);
        }
        if layer_names.contains(&CONGESTION) && !navigator.weighs_costs {
            let item = table.get("congestion").or(table.get("layers"))?;
            item.fault::<()>(
                "congestion needs a navigation that weighs costs: eikonal, smdp or mdp",
            );
        }
        let layers = layer_names.iter().filter_map(|name| chooser.make("layers", name)).collect();

        let mut behaviours = Vec::new();
        for name in chooser.names::<BehaviourPart>("behaviours") {
            let Some(behaviour) = chooser.make("behaviours", name) else { continue };
            behaviours.push(behaviour);
            origins.behaviours.extend(table.get("behaviours").map(|item| (name.to_owned(), item)));
        }

        for (key, is_met, need) in [
            ("backflow_iterations", navigator_name == "backflow", "navigation = \"backflow\""),
            ("collision", movement_name == "social-force", "movement = \"social-force\""),
        ] {
            if let Some(item) = table.get(key).filter(|_| !is_met) {
                item.fault::<()>(format!("{key} needs {need}"));
            }
        }
        let second_choice = match choice(&table, "second_choice", &["random", "nearest"]) {
            Some("nearest") => SecondChoice::Nearest,
            _ => SecondChoice::Random,
        };
        let own_rule = chooser.name::<ExitChoicePart>("exit_choice");
        if let Some(item) = table.get("second_choice").filter(|_| own_rule.is_some()) {
            item.fault::<()>(
                "second_choice is for the stock exit choice, which exit_choice replaces",
            );
        }
        let exit_choice = own_rule
            .and_then(|name| chooser.make("exit_choice", name))
            .unwrap_or_else(|| ExitChoicePart(Box::new(StockExitChoice::new(second_choice))));
        let clock = clock(&table);
        let host_models = chooser.finish(origins);
        Some(Self { movement, navigator, layers, behaviours, exit_choice, clock, host_models })
    }

    pub(super) fn crowding(&self) -> Crowding {
        Crowding::new(1.0, self.movement.stiffness).unwrap_or_default()
    }

    /// Starts the simulation. `situations` is added before the other behaviours.
    pub(super) fn builder(
        self,
        plan: Plan,
        hazards: Vec<Hazard>,
        situations: Option<Addition>,
        always_has_layers: bool,
    ) -> SimulationBuilder {
        let movement = self.movement.movement;
        let mut layers = movement.base_layers();
        for layer in self.layers {
            layers = layer.add_to(layers);
        }
        for (number, hazard) in (1..).zip(hazards) {
            layers = layers.with(format!("hazard {number}"), hazard);
        }
        let has_layers = always_has_layers || layers.names().next().is_some();
        let builder =
            movement.builder(plan, self.navigator.navigator, has_layers.then_some(layers));
        let builder = (self.clock)(builder.exit_choice(self.exit_choice.0));
        let builder = situations.into_iter().fold(builder, |builder, add| add(builder));
        self.behaviours.into_iter().fold(builder, |builder, behaviour| behaviour.0.add_to(builder))
    }
}

/// Makes the models that a scenario names, each from its parameters.
struct Chooser<'a, 'm> {
    model: Table<'a>,
    models: &'m Models,
    /// The tables of `[parameters]`, by the model's name.
    unused: Vec<(&'m Entry, Table<'a>)>,
    used: Vec<Table<'a>>,
    host_models: Vec<HostModel>,
}

impl<'a, 'm> Chooser<'a, 'm> {
    fn new(root: &Table<'a>, model: Table<'a>, models: &'m Models) -> Self {
        let names = Vec::from_iter(models.entries().map(|entry| entry.name.as_str()));
        let all = root.get("parameters").and_then(|item| item.table(&names));
        let table_of = |entry: &'m Entry| {
            let keys = Vec::from_iter(entry.keys.iter().map(String::as_str));
            Some((entry, all.as_ref()?.get(&entry.name)?.table(&keys)?))
        };
        let unused = models.entries().filter_map(table_of).collect();
        Self { model, models, unused, used: Vec::new(), host_models: Vec::new() }
    }

    /// The model that a key of `[model]` names.
    fn name<P: Part>(&self, key: &str) -> Option<&'m str> {
        choice(&self.model, key, &Vec::from_iter(self.models.names::<P>()))
    }

    /// The models that a key of `[model]` lists.
    fn names<P: Part>(&self, key: &str) -> Vec<&'m str> {
        let choices = Vec::from_iter(self.models.names::<P>());
        let mut names = Vec::new();
        for item in self.model.get(key).and_then(Item::one_or_more).unwrap_or_default() {
            match item.choice(&choices) {
                Some(name) if names.contains(&name) => {
                    item.fault::<()>(format!("{key} has {name:?} twice"));
                }
                name => names.extend(name),
            }
        }
        names
    }

    /// Makes the model `name`, which `key` has chosen or has as its default.
    fn make<P: Part>(&mut self, key: &str, name: &str) -> Option<P> {
        let chosen_at = self.model.get(key).unwrap_or(self.model.item);
        let Some(entry) = self.models.get(name).filter(|entry| entry.kind == P::KIND) else {
            return chosen_at.fault(format!("this program has no {} {name:?}", P::KIND));
        };
        let index = self.unused.iter().position(|(own, _)| own.name == entry.name);
        let table = index.map(|index| self.unused.remove(index).1);
        self.used.extend(table.clone());
        let (part, host_model) = self.make_entry(entry, table, chosen_at)?;
        self.host_models.extend((!entry.is_stock).then_some(host_model));
        part.downcast().ok().map(|part| *part)
    }

    fn make_entry(
        &self,
        entry: &Entry,
        table: Option<Table<'a>>,
        chosen_at: Item<'a>,
    ) -> Option<(Box<dyn Any>, HostModel)> {
        let parameters = Parameters::from_file(Some(self.model.clone()), table.clone());
        match entry.make(&parameters).and_then(|part| Ok((part, parameters.finish()?))) {
            Ok((part, values)) => Some((
                part,
                HostModel { kind: entry.kind.into(), name: entry.name.clone(), values },
            )),
            Err(error) if Parameters::has_reported(&error) => None,
            Err(error) => {
                let item = table.map(|table| find_parameter(&table, &error).unwrap_or(table.item));
                item.unwrap_or(chosen_at).fault(format!("{}: {error}", entry.name))
            }
        }
    }

    /// Returns the chosen models that are not stock ones.
    fn finish(self, origins: &mut Origins<'a>) -> Vec<HostModel> {
        // The parameters of a model that is not chosen are kept for `--set`, and must make sense all the same.
        for (entry, table) in &self.unused {
            self.make_entry(entry, Some(table.clone()), table.item);
        }
        origins.parameters = self.used;
        self.host_models
    }
}

/// A stock model with its defaults.
fn stand_in<P: Part>(name: &str) -> Option<P> {
    let part = Models::stock().get(name)?.make(&Parameters::from_file(None, None)).ok()?;
    part.downcast().ok().map(|part| *part)
}

fn choice<'c>(table: &Table<'_>, key: &str, choices: &[&'c str]) -> Option<&'c str> {
    table.get(key)?.choice(choices)
}

fn check_preset(table: &Table<'_>, movement: &str, presets: &[&str]) {
    let Some(item) = table.get("preset") else { return };
    if item.choice(&PRESETS).is_some_and(|preset| !presets.contains(&preset)) {
        let presets = Vec::from_iter(presets.iter().map(|preset| format!("{preset:?}")));
        // On its own, "velocity" would read as the quantity.
        let movement = if movement == "velocity" { "the velocity model" } else { movement };
        item.fault::<()>(format!("preset needs to be {} for {movement}", presets.join(" or ")));
    }
}

fn clock(table: &Table<'_>) -> Addition {
    // The key of the clock that is not used is kept for `--set`, and must make sense all the same.
    let check_unused = |key, range, unit| {
        let item = table.get(key)?;
        check_range(key, item.number()?, range, unit).map_or_else(|error| item.fault(error), Some)
    };
    if choice(table, "clock", &["fixed", "events"]) == Some("events") {
        check_unused("dt", 1e-4..=10.0, "s");
        let clock = table.number("space_resolution").map(EventClock::new).unwrap_or_default();
        Box::new(move |builder| builder.clock(clock))
    } else {
        check_unused("space_resolution", EventClock::RESOLUTIONS, "m");
        let clock = table.number("dt").map(FixedClock::new).unwrap_or_default();
        Box::new(move |builder| builder.clock(clock))
    }
}
