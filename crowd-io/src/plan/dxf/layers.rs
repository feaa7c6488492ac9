//! A drawing's layers: what they hold, and the role of each.

use std::collections::BTreeMap;
use std::fmt;

use super::records::{File, LayerState};
use super::walk::walk;
use crate::text::quoted;
use crate::{Result, Role};

/// JuPedSim's layers. Each may have the prefix `jps-`.
const USUAL: [(Role, &str); 4] = [
    (Role::Ground, "walkablearea"),
    (Role::Obstacles, "obstacles"),
    (Role::Exits, "exits"),
    (Role::Starts, "distributions"),
];
/// Words by which the name of a layer or a block tells what it holds.
const WORDS: [(Role, &[&str]); 3] = [
    (
        Role::Doors,
        &["door", "tür", "türen", "tuer", "tueren", "porte", "puerta", "porta", "deur", "deuren"],
    ),
    (
        Role::Windows,
        &["window", "glaz", "fenster", "fenêtre", "fenetre", "ventana", "finestra", "raam"],
    ),
    (Role::Openings, &["opening", "öffnung", "öffnungen", "ouverture"]),
];
/// The most layers that a message names.
const NAMED_LIMIT: usize = 40;

/// A layer of a DXF drawing that holds something. It is displayed as a line that says what.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DrawnLayer {
    /// The layer's name, as the drawing spells it.
    pub name: String,
    /// The role that the reader gives the layer. A layer with none is ignored.
    pub role: Option<Role>,
    /// Whether the layer is frozen or switched off.
    pub is_hidden: bool,
    /// How many entities of each kind the layer has, such as `LINE`, with those of the inserted
    /// blocks.
    pub entities: BTreeMap<String, usize>,
}

impl fmt::Display for DrawnLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let role = self.role.map_or("not used".into(), |role| role.to_string());
        let state = if self.is_hidden { ", hidden" } else { "" };
        let mut kinds = Vec::from_iter(&self.entities);
        kinds.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let kinds = kinds.iter().map(|(kind, count)| format!("{count} {}", kind.escape_debug()));
        write!(f, "{:?} ({role}{state}): {}", self.name, Vec::from_iter(kinds).join(", "))
    }
}

/// The layers that hold something, by their names in lower case.
pub(super) struct Layers(pub(super) BTreeMap<String, DrawnLayer>);

impl Layers {
    /// Lists a file's layers. `chosen` has the layers that the user gave a role.
    pub(super) fn survey(file: &File<'_>, chosen: &[(Role, String)]) -> Result<Self> {
        let mut counts = BTreeMap::<_, usize>::new();
        walk(file, 1.0, &mut |entity, context| {
            if !entity.is_in_paper_space && entity.kind != "VIEWPORT" {
                *counts.entry((context.layer, &entity.kind)).or_default() += 1;
            }
            Ok(0)
        })?;
        let mut layers = Self(BTreeMap::new());
        for ((name, kind), count) in counts {
            let layer = layers.0.entry(name.to_lowercase()).or_insert_with(|| DrawnLayer {
                name: name.to_owned(),
                role: usual_role(name)
                    .filter(|&role| chosen.iter().all(|&(given, _)| given != role)),
                is_hidden: file.layer_state(name) != LayerState::On,
                entities: BTreeMap::new(),
            });
            *layer.entities.entry(kind.clone()).or_default() += count;
        }
        // Of two roles for one layer, the first counts.
        for (role, name) in chosen.iter().rev() {
            for key in layers.keys_for(name) {
                layers
                    .0
                    .entry(key)
                    .and_modify(|layer| layer.role = Some(refined(*role, &layer.name)));
            }
        }
        Ok(layers)
    }

    /// The layer with this name, or failing that, those that have it within a referenced drawing.
    pub(super) fn keys_for(&self, name: &str) -> Vec<String> {
        let name = name.to_lowercase();
        if self.0.contains_key(&name) {
            return vec![name];
        }
        self.0.keys().filter(|key| own_name(key) == name).cloned().collect()
    }

    pub(super) fn role(&self, key: &str) -> Option<Role> {
        self.0.get(key)?.role
    }

    /// The layers with no role that are named as if they held the windows of the walls that are used.
    pub(super) fn forgotten_windows(&self) -> impl Iterator<Item = &DrawnLayer> {
        let has_walls = self.0.values().any(|layer| layer.role == Some(Role::Walls));
        self.0.values().filter(move |layer| {
            let has_windows =
                matches!(role_in_name(&layer.name), Some(Role::Windows | Role::Openings));
            has_walls && has_windows && layer.role.is_none() && !layer.is_hidden
        })
    }

    /// The layers' names, for a message.
    pub(super) fn names(&self) -> String {
        let name = |layer: &DrawnLayer| match self.keys_for(own_name(&layer.name)).len() {
            1 if !self.0.contains_key(&own_name(&layer.name).to_lowercase()) => {
                quoted(own_name(&layer.name))
            }
            _ => format!("{:?}", String::from_iter(layer.name.chars().take(255))),
        };
        let names = Vec::from_iter(self.0.values().take(NAMED_LIMIT).map(name)).join(", ");
        match self.0.len().saturating_sub(NAMED_LIMIT) {
            0 => names,
            more => format!("{names} and {more} more"),
        }
    }
}

/// A name without the prefix that it gets from an external reference, as in `site|` or `site$0$`.
pub(super) fn own_name(name: &str) -> &str {
    name.rsplit(['|', '$']).next().unwrap_or(name)
}

fn usual_role(name: &str) -> Option<Role> {
    let name = name.to_lowercase();
    USUAL.iter().find(|usual| usual.1 == name.trim_start_matches("jps-")).map(|usual| usual.0)
}

/// Whether a name speaks of doors, of windows, or of openings of both kinds.
pub(super) fn role_in_name(name: &str) -> Option<Role> {
    let name = own_name(name).to_lowercase();
    let is_said = |words: &[&str]| {
        let mut own = name.split(|letter: char| !letter.is_alphabetic());
        own.any(|word| words.contains(&word.strip_suffix('s').unwrap_or(word)))
    };
    let mut said = WORDS.iter().filter(|(_, words)| is_said(words)).map(|&(role, _)| role);
    let first = said.next()?;
    Some(if said.next().is_some() { Role::Openings } else { first })
}

/// Narrows the role of walls by a layer's name, since layers of doors and windows are often listed
/// among the walls. All on such a layer still blocks, except the doors that are recognised.
fn refined(role: Role, name: &str) -> Role {
    match (role, role_in_name(name)) {
        (Role::Walls, Some(Role::Windows)) => Role::Windows,
        (Role::Walls, Some(_)) => Role::Openings,
        _ => role,
    }
}
