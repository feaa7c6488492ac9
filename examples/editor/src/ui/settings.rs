//! The panel on the right: the model, the overlay, what can be changed as it runs, and problems.

use std::sync::LazyLock;

use crowd_scenario::Models;
use eframe::egui::{ComboBox, DragValue, Grid, Slider, Ui};

use super::Editor;
use super::bars::RED;
use crate::document::{Kind, as_number, number};
use crate::session::{Command, Overlay};

/// The keys of `[model]` that choose by name.
const MODEL_KEYS: [&str; 5] = ["movement", "navigation", "preset", "clock", "backend"];
static MODELS: LazyLock<Models> = LazyLock::new(Models::stock);
/// The sliders: for each, the model that it belongs to, its key, its label, its default and its range.
const FIELDS: [(&str, &str, &str, f64, [f64; 2]); 4] = [
    ("backflow", "model.backflow_iterations", "iterations", 200.0, [1.0, 1000.0]),
    ("social-force", "model.collision.influence_distance", "influence (m)", 0.8, [0.1, 10.0]),
    ("social-force", "model.collision.least_force", "least (N)", 5.0, [0.1, 100.0]),
    ("social-force", "model.collision.greatest_force", "greatest (N)", 100.0, [100.0, 5000.0]),
];

/// The choices for one of the [`MODEL_KEYS`]. The first is the default.
fn choices(key: &str) -> Vec<&'static str> {
    match key {
        "movement" => MODELS.movements().collect(),
        "navigation" => MODELS.navigators().collect(),
        "preset" => vec!["measured", "regulatory", "literature"],
        "clock" => vec!["fixed", "events"],
        _ => vec!["cpu", "gpu"],
    }
}

pub(super) fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(10.0);
    ui.strong(text);
}

fn name_of(overlay: &Overlay) -> String {
    match overlay {
        Overlay::None => "nothing".into(),
        Overlay::Navigation(None) => "navigation field".into(),
        Overlay::Navigation(Some(place)) => format!("way to {place}"),
        Overlay::Collision => "collision field".into(),
        Overlay::Density => "density".into(),
        Overlay::Situations => "situations".into(),
        Overlay::Layer(name) => format!("layer: {name}"),
    }
}

impl Editor {
    pub(super) fn settings(&mut self, ui: &mut Ui) {
        self.model(ui);
        self.overlays(ui);
        self.live(ui);
        self.backdrop.settings(ui, &mut self.document);
        self.inspector(ui);
        if !self.problems.is_empty() && !self.document.text().is_empty() {
            heading(ui, "Problems");
        }
        for (shape, cause) in
            self.problems.iter().filter(|_| !self.document.text().is_empty()).take(50)
        {
            let colour = if self.view.faults.is_empty() { ui.visuals().text_color() } else { RED };
            if ui.colored_label(colour, cause).clicked() {
                self.selected = *shape;
            }
        }
    }

    fn choice(&self, key: &str) -> String {
        let usual = if key == "navigation" && self.choice("movement") == "layered" {
            "smdp"
        } else {
            choices(key)[0]
        };
        self.document
            .get(&format!("model.{key}"))
            .and_then(|value| value.as_str())
            .unwrap_or(usual)
            .to_lowercase()
    }

    fn model(&mut self, ui: &mut Ui) {
        heading(ui, "Model");
        Grid::new("model").show(ui, |ui| {
            for key in MODEL_KEYS {
                let chosen = self.choice(key);
                ui.label(key);
                ComboBox::from_id_salt(key).width(150.0).selected_text(&chosen).show_ui(ui, |ui| {
                    for choice in choices(key) {
                        if ui.selectable_label(choice == chosen, choice).clicked() {
                            self.document.set_model(key, choice);
                        }
                    }
                });
                ui.end_row();
            }
        });
        let mut weighs = self
            .document
            .get("model.congestion")
            .and_then(|value| value.as_bool())
            .unwrap_or(false);
        if ui.checkbox(&mut weighs, "routes weigh congestion").changed() {
            self.document.set("model.congestion", weighs.then_some(true.into()));
        }
        let file = self
            .document
            .get("plan.file")
            .and_then(|file| file.as_str())
            .unwrap_or_default()
            .to_lowercase();
        if let Some((_, usual)) =
            [(".png", 0.1), (".map", 1.0)].into_iter().find(|own| file.ends_with(own.0))
        {
            let mut side = self.document.get("plan.cell_size").and_then(as_number).unwrap_or(usual);
            if ui
                .add(
                    DragValue::new(&mut side)
                        .range(0.005..=10.0)
                        .speed(0.002)
                        .prefix("a pixel of the plan is ")
                        .suffix(" m"),
                )
                .changed()
            {
                self.document.set("plan.cell_size", Some(number(side)));
                self.needs_fit = true;
            }
        }
        let chosen = [self.choice("movement"), self.choice("navigation")];
        for (needs, key, label, usual, [least, most]) in
            FIELDS.into_iter().filter(|field| chosen.iter().any(|own| own == field.0))
        {
            let mut value = self.document.get(key).and_then(as_number).unwrap_or(usual);
            let slider = Slider::new(&mut value, least..=most)
                .clamping(eframe::egui::SliderClamping::Edits)
                .logarithmic(true)
                .max_decimals(usize::from(needs != "backflow"))
                .text(label);
            if ui.add(slider).changed() {
                self.document.set(key, Some(number(value)));
            }
        }
    }

    fn overlays(&mut self, ui: &mut Ui) {
        heading(ui, "Overlay");
        let [layers, places] = self.view.names.clone();
        let usual = [
            Overlay::None,
            Overlay::Density,
            Overlay::Collision,
            Overlay::Situations,
            Overlay::Navigation(None),
        ];
        let all = usual
            .into_iter()
            .chain(places.into_iter().map(|place| Overlay::Navigation(Some(place))))
            .chain(layers.into_iter().map(Overlay::Layer));
        ComboBox::from_id_salt("overlay")
            .width(230.0)
            .height(400.0)
            .selected_text(name_of(&self.overlay))
            .show_ui(ui, |ui| {
                for overlay in all {
                    let name = name_of(&overlay);
                    ui.selectable_value(&mut self.overlay, overlay, name);
                }
            });
        match self.overlay {
            Overlay::Collision if self.choice("movement") != "social-force" => {
                _ = ui.weak("Only social force uses it, and has its sliders.")
            }
            Overlay::Situations if self.document.get("model.situations").is_none() => {
                _ = ui.weak("This scenario has none.")
            }
            _ => {}
        }
    }

    /// Shows the controls that change the scenario and the running simulation alike.
    fn live(&mut self, ui: &mut Ui) {
        let shapes = self
            .document
            .shapes()
            .iter()
            .filter(|shape| matches!(shape.id.0, Kind::Exit | Kind::Door | Kind::Source));
        let shapes = Vec::from_iter(shapes.map(|shape| (shape.id, shape.name.clone())));
        if !shapes.is_empty() || self.view.avatar.is_some() {
            heading(ui, "As it runs");
        }
        for (id, name) in shapes {
            if id.0 != Kind::Source {
                let mut is_open = self
                    .document
                    .property(id, "open")
                    .and_then(|value| value.as_bool())
                    .unwrap_or(true);
                if ui.checkbox(&mut is_open, format!("{name} is open")).changed() {
                    self.edit_live(
                        |document| {
                            document.set_property(id, "open", (!is_open).then_some(false.into()))
                        },
                        |_| Some(Command::SetOpen(name, is_open)),
                    );
                }
            } else if let Some(mut rate) =
                self.document.property(id, "per_minute").and_then(as_number)
            {
                ui.horizontal(|ui| {
                    ui.label(name);
                    if ui
                        .add(
                            DragValue::new(&mut rate)
                                .range(0.0..=1e6)
                                .max_decimals(1)
                                .suffix(" a minute"),
                        )
                        .changed()
                    {
                        self.edit_live(
                            |document| document.set_property(id, "per_minute", Some(number(rate))),
                            |_| Some(Command::Rate(id.1, rate)),
                        );
                    }
                });
            }
        }
        if self.view.avatar.is_some() {
            ui.checkbox(&mut self.leads, "people follow the avatar");
            if ui.button("Remove the avatar").clicked() {
                self.session.send(Command::Avatar(None));
            }
        }
    }
}
