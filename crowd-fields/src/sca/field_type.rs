//! How a field spreads and adds up.

use serde::{Deserialize, Serialize};

use super::Site;

/// A field's value at a site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Value {
    /// How strong the field is.
    pub intensity: f32,
    /// What the field says, such as who emits it. Agents can [listen](super::Perception::only) for
    /// some payloads.
    pub payload: u32,
}

impl Value {
    /// A value with this intensity and payload.
    pub const fn new(intensity: f32, payload: u32) -> Self {
        Self { intensity, payload }
    }
}

/// The shortest way by which an emission reaches a site.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// The site of the emission.
    pub source: Site,
    /// The site that the emission reaches.
    pub site: Site,
    /// The sum of the edges' lengths.
    pub distance: f32,
}

/// A kind of field. Its methods must depend on their arguments alone.
///
/// ```
/// use crowd_fields::sca::{FieldType, Path, Value};
///
/// /// Falls with the square of the distance, and goes through walls.
/// struct Sound;
///
/// impl FieldType for Sound {
///     fn reach(&self, emitted: Value) -> f32 {
///         (100.0 * emitted.intensity).sqrt()
///     }
///     fn diffuse(&self, emitted: Value, path: Path) -> Value {
///         Value { intensity: emitted.intensity / (1.0 + path.distance * path.distance), ..emitted }
///     }
///     fn passes_walls(&self) -> bool {
///         true
///     }
/// }
/// ```
pub trait FieldType: Send + Sync + 'static {
    /// The distance within which an emission is active. It costs time only at the sites that are
    /// nearer.
    fn reach(&self, emitted: Value) -> f32;

    /// What an emission has become at a site within its reach.
    fn diffuse(&self, emitted: Value, path: Path) -> Value;

    /// Joins two values at one site. Sources come in the order of their adding, and then agents in
    /// the order of their ids. By default the intensities add up, and the stronger gives the payload.
    #[inline]
    fn compose(&self, sum: Value, next: Value) -> Value {
        Value { intensity: sum.intensity + next.intensity, ..stronger(sum, next) }
    }

    /// Whether an agent perceives a value, which its receptiveness has scaled. By default, whether the
    /// intensity is above the threshold.
    fn compare(&self, value: Value, threshold: f32) -> bool {
        value.intensity > threshold
    }

    /// Whether the field spreads through walls. By default it goes round them.
    fn passes_walls(&self) -> bool {
        false
    }
}

#[inline]
fn stronger(one: Value, other: Value) -> Value {
    std::hint::select_unpredictable(other.intensity > one.intensity, other, one)
}

/// The field of Bandini, Manzoni and Vizzari: the emitted intensity less the distance, as far as
/// that is above 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Linear {
    is_summed: bool,
    passes_walls: bool,
}

impl Linear {
    /// A field whose intensities add up, as Bandini, Manzoni and Vizzari have it. Between several
    /// sources the sum can have a false peak.
    pub const fn summed() -> Self {
        Self { is_summed: true, passes_walls: false }
    }

    /// A field in which the strongest value holds, so that climbing it always ends at a source.
    pub const fn strongest() -> Self {
        Self { is_summed: false, passes_walls: false }
    }

    /// Lets the field spread through walls.
    pub const fn through_walls(self) -> Self {
        Self { passes_walls: true, ..self }
    }
}

impl FieldType for Linear {
    #[inline]
    fn reach(&self, emitted: Value) -> f32 {
        emitted.intensity
    }

    #[inline]
    fn diffuse(&self, emitted: Value, path: Path) -> Value {
        Value { intensity: emitted.intensity - path.distance, ..emitted }
    }

    #[inline]
    fn compose(&self, sum: Value, next: Value) -> Value {
        let best = stronger(sum, next);
        Value {
            intensity: if self.is_summed { sum.intensity + next.intensity } else { best.intensity },
            ..best
        }
    }

    fn passes_walls(&self) -> bool {
        self.passes_walls
    }
}
