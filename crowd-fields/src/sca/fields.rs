//! A space, and the fields on it.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use crowd_core::{Plan, Point};
use serde::{Deserialize, Serialize};

use super::spread::{Emission, Field};
use super::stored::{StoredEmission, StoredFields};
use super::{Error, FieldType, Result, Site, Space, Value};

/// What is added to an agent's number to give its emissions' key. The keys below are sources'.
pub(super) const FIRST_AGENT_KEY: u64 = 1 << 62;

/// Names one of some [`Fields`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FieldId(pub(super) usize);

/// Names a source of a field that is not an agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SourceId(FieldId, u64);

/// A [`Space`] and the fields on it. Each change is spread at once, and only as far as it reaches.
///
/// If a field's type gives a NaN, the change is made without that value, and the call reports
/// [`Error::Intensity`].
pub struct Fields {
    space: Arc<Space>,
    all: Vec<Field>,
    sources: u64,
}

impl Fields {
    /// A space with no fields yet.
    pub fn new(space: Space) -> Self {
        Self { space: Arc::new(space), all: Vec::new(), sources: 0 }
    }

    /// The sites that the fields spread over.
    #[inline]
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// Adds a field.
    ///
    /// # Errors
    /// If the name is taken.
    pub fn add(&mut self, name: impl Into<String>, field_type: impl FieldType) -> Result<FieldId> {
        let name = name.into();
        if self.find(&name).is_ok() {
            return Err(Error::DuplicateField { name });
        }
        self.all.push(Field::new(name, field_type, &self.space));
        Ok(FieldId(self.all.len() - 1))
    }

    /// The field with this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn find(&self, name: &str) -> Result<FieldId> {
        let index = self.all.iter().position(|field| field.name == name);
        index.map(FieldId).ok_or_else(|| Error::UnknownField { name: name.to_owned() })
    }

    /// Adds a source, such as a sign or a waypoint. It leaves its site free.
    ///
    /// # Errors
    /// If the field or the site is unknown, or the intensity is not finite.
    pub fn add_source(&mut self, field: FieldId, site: Site, value: Value) -> Result<SourceId> {
        let emission = self
            .check(field, Emission { key: self.sources, site: self.space.check(site)?, value })?;
        self.sources += 1;
        let id = SourceId(field, emission.key);
        // After an error the caller has no id by which to remove the source.
        self.replace(field, id.1..=id.1, &[emission])
            .inspect_err(|_| _ = self.remove_source(id))
            .map(|()| id)
    }

    /// Moves a source, or changes what it emits.
    ///
    /// # Errors
    /// If the source or the site is unknown, or the intensity is not finite.
    pub fn set_source(&mut self, source: SourceId, site: Site, value: Value) -> Result<()> {
        let SourceId(field, key) = self.check_source(source)?;
        self.replace(
            field,
            key..=key,
            &[self.check(field, Emission { key, site: self.space.check(site)?, value })?],
        )
    }

    /// Removes a source.
    ///
    /// # Errors
    /// If it has been removed already.
    pub fn remove_source(&mut self, source: SourceId) -> Result<()> {
        let SourceId(field, key) = self.check_source(source)?;
        self.replace(field, key..=key, &[])
    }

    /// The composed value at a site, if the field is active there.
    ///
    /// # Errors
    /// If the field or the site is unknown.
    pub fn value(&self, field: FieldId, site: Site) -> Result<Option<Value>> {
        Ok(self.get(field)?.value(self.space.check(site)?))
    }

    /// What each emission gives a site, in the order of composing.
    ///
    /// # Errors
    /// If the field or the site is unknown.
    pub fn values(&self, field: FieldId, site: Site) -> Result<impl Iterator<Item = Value>> {
        Ok(self.get(field)?.values(self.space.check(site)?, |_, _| true))
    }

    /// A view of a field that other parts of a simulation can keep, such as a layer.
    ///
    /// # Errors
    /// If the field is unknown.
    pub fn reader(&mut self, field: FieldId) -> Result<FieldReader> {
        self.get(field)?;
        Ok(FieldReader {
            space: self.space.clone(),
            intensities: self.all[field.0].shared_intensities(),
        })
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = FieldId> + use<> {
        (0..self.all.len()).map(FieldId)
    }

    #[inline]
    pub(super) fn get(&self, field: FieldId) -> Result<&Field> {
        self.all.get(field.0).ok_or_else(|| Error::UnknownField { name: format!("#{}", field.0) })
    }

    #[inline]
    pub(super) fn check(&self, field: FieldId, emission: Emission) -> Result<Emission> {
        let Emission { site, value: Value { intensity, .. }, .. } = emission;
        let field = &self.get(field)?.name;
        if intensity.is_finite() {
            Ok(emission)
        } else {
            Err(Error::Intensity { field: field.clone(), site, intensity })
        }
    }

    fn check_source(&self, source: SourceId) -> Result<SourceId> {
        self.get(source.0)
            .ok()
            .filter(|field| field.emits(source.1))
            .map(|_| source)
            .ok_or(Error::UnknownSource)
    }

    /// Makes `wanted` a field's only emissions with `keys`. They must have been checked, and be in
    /// the order of their keys.
    pub(super) fn replace(
        &mut self,
        field: FieldId,
        keys: RangeInclusive<u64>,
        wanted: &[Emission],
    ) -> Result<()> {
        let field = &mut self.all[field.0];
        let nan_site = field.replace(&self.space, keys, wanted);
        nan_site.map_or(Ok(()), |site| {
            Err(Error::Intensity { field: field.name.clone(), site, intensity: f32::NAN })
        })
    }

    pub(super) fn store(&self) -> StoredFields {
        let stored = |field: &Field| {
            let emissions = field.emissions().into_iter().map(StoredEmission::from);
            (field.name.clone(), emissions.collect())
        };
        (self.sources, self.all.iter().map(stored).collect())
    }

    pub(super) fn restore(&mut self, (sources, stored): StoredFields) -> crowd_core::Result<()> {
        let names = Vec::from_iter(stored.iter().map(|(name, _)| name));
        if !self.all.iter().map(|field| &field.name).eq(names.iter().copied()) {
            return Err(crowd_core::Error::checkpoint(format!(
                "has the fields {names:?}, but was given {self:?}"
            )));
        }
        for (field, (_, emissions)) in self.ids().zip(stored) {
            let emissions = Vec::from_iter(emissions.into_iter().map(Emission::from));
            let is_valid = |own: &Emission| {
                own.site.index() < self.space.index_limit() && self.check(field, *own).is_ok()
            };
            if !emissions.iter().all(is_valid)
                || !emissions.is_sorted_by(|a, b| a.key < b.key)
                || sources >= FIRST_AGENT_KEY
            {
                return Err(crowd_core::Error::damaged("emissions"));
            }
            // A NaN has been reported to the run that made the checkpoint.
            _ = self.replace(field, 0..=u64::MAX, &emissions);
        }
        self.sources = sources;
        Ok(())
    }

    /// Spreads everything afresh among new walls, if the space was made from a plan.
    pub(super) fn replan(&mut self, plan: &Plan) -> Result<()> {
        let Some(lattice) = self.space.lattice().and_then(|lattice| lattice.replanned(plan)) else {
            return Ok(());
        };
        self.space = Arc::new(Space::of_lattice(lattice));
        let ids = self.ids();
        let respread = |field: FieldId| {
            let emissions = self.all[field.0].emissions();
            self.replace(field, 0..=u64::MAX, &[]).and(self.replace(
                field,
                0..=u64::MAX,
                &emissions,
            ))
        };
        ids.map(respread).fold(Ok(()), Result::and)
    }
}

impl fmt::Debug for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.all.iter().map(|field| &field.name)).finish()
    }
}

/// Reads one field's intensities as they are now, from any thread. It is cheap to clone.
#[derive(Clone)]
pub struct FieldReader {
    space: Arc<Space>,
    intensities: Arc<[AtomicU32]>,
}

impl FieldReader {
    /// The composed intensity at the [site](Space::site_at) of a point, or 0 where there is none.
    #[inline]
    pub fn intensity(&self, at: impl Into<Point>) -> f32 {
        self.space.site_at(at).map_or(0.0, |site| {
            f32::from_bits(self.intensities[site.index()].load(Ordering::Relaxed))
        })
    }
}

impl fmt::Debug for FieldReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FieldReader").finish_non_exhaustive()
    }
}
