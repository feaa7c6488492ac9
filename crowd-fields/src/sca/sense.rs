//! A field as one agent perceives it, and the moves that follow it.

use std::fmt;
use std::ops::RangeInclusive;

use crowd_core::Purpose;

use super::fields::FIRST_AGENT_KEY;
use super::spread::Field;
use super::{Action, Perception, Site, Situated, Value};

const SIDESTEPS: Purpose = Purpose::new("crowd-fields/sca/sidesteps");
/// An agent whose way is blocked gives ground in one of this many steps, to get round.
const SIDESTEP_ODDS: usize = 4;

/// One field, as one agent perceives it. Its moves give [`Action::Pass`] where it perceives nothing.
pub struct Sense<'a, S> {
    me: Situated<'a, S>,
    perceived: Option<(&'a Field, Perception<'a>)>,
}

impl<S> Clone for Sense<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Sense<'_, S> {}

impl<'a, S: 'static> Sense<'a, S> {
    #[inline]
    pub(super) fn new(me: Situated<'a, S>, perceived: Option<(&'a Field, Perception<'a>)>) -> Self {
        Self { me, perceived }
    }

    /// Listens to these payloads in place of any others.
    #[must_use]
    pub fn only(self, payloads: &'a [u32]) -> Self {
        Self {
            perceived: self.perceived.map(|(field, perception)| (field, perception.only(payloads))),
            ..self
        }
    }

    /// What the agent perceives on its own site.
    #[inline]
    pub fn here(self) -> Option<Value> {
        self.at(self.me.site())
    }

    /// What the agent would perceive on a site: the emissions that it listens to, composed and
    /// scaled by its receptiveness, if that passes its threshold.
    #[inline]
    pub fn at(self, site: Site) -> Option<Value> {
        let (field, Perception { receptiveness, threshold, payloads, ignores_own }) =
            self.perceived?;
        let value = if payloads.is_none() && !ignores_own {
            field.value(site)?
        } else {
            let own = ignores_own.then(|| FIRST_AGENT_KEY + self.me.number());
            let counts = |key, payload| {
                Some(key) != own && payloads.is_none_or(|payloads| payloads.contains(&payload))
            };
            field.values(site, counts).reduce(|sum, next| field.kind().compose(sum, next))?
        };
        let value = Value { intensity: receptiveness * value.intensity, ..value };
        field.kind().compare(value, threshold).then_some(value)
    }

    /// A move towards the field's peak, where it holds.
    #[inline]
    pub fn climb(self) -> Action<S> {
        self.seek(|intensity| intensity)
    }

    /// A move out of the field.
    #[inline]
    pub fn descend(self) -> Action<S> {
        self.seek(|intensity| -intensity)
    }

    /// A move towards a band of intensity, in which it holds. So it follows a source at a distance.
    #[inline]
    pub fn keep_within(self, band: RangeInclusive<f32>) -> Action<S> {
        self.seek(|intensity| (intensity - band.start()).min(band.end() - intensity).min(0.0))
    }

    /// A move to the free adjacent site whose intensity has the greatest merit, if any adjacent site is
    /// better than its own. Where it perceives nothing, the intensity counts as 0.
    ///
    /// If others have taken all the better sites it holds, but one time in four it gives ground.
    #[inline]
    pub fn seek(self, merit: impl Fn(f32) -> f32) -> Action<S> {
        let merit_of = |value: Option<Value>| merit(value.map_or(0.0, |value| value.intensity));
        let here = self.here();
        let own = merit_of(here);
        let mut has_better = false;
        let best = self.me.step_to_best(|site| {
            Some(merit_of(self.at(site))).inspect(|&merit| has_better |= merit > own)
        });
        match best {
            _ if !has_better && here.is_none() => Action::Pass,
            Some((site, merit))
                if has_better
                    && (merit >= own || self.me.random(SIDESTEPS).below(SIDESTEP_ODDS) == 0) =>
            {
                Action::Transport(site)
            }
            _ => Action::Hold,
        }
    }

    /// A move to the free adjacent site where the agent perceives the field most strongly, among
    /// those whose intensity is `suitable`. This is Bandini, Manzoni and Vizzari's own *transport*,
    /// and it moves even off a peak.
    pub fn transport(self, suitable: impl Fn(f32) -> bool) -> Action<S> {
        let best = self.me.step_to_best(|site| {
            Some(self.at(site)?.intensity).filter(|&intensity| suitable(intensity))
        });
        best.map_or_else(
            || self.here().map_or(Action::Pass, |_| Action::Hold),
            |(site, _)| Action::Transport(site),
        )
    }
}

impl<S> fmt::Debug for Sense<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Sense")
            .field(&self.perceived.map(|(field, perception)| (&field.name, perception)))
            .finish()
    }
}
