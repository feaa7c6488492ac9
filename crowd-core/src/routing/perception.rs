//! The obstructions that there are, and the view that goes with each person's knowledge of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::obstruction::{Shape, Shapes, compare_regions, missing_from};
use super::view::{Site, View};
use super::{Obstruction, WallChange};
use crate::knowledge::{Fact, Knowledge};
use crate::{Plan, Region};

/// How many views are made, at least, before those that no route holds are dropped.
const SPARE_VIEWS: usize = 16;

pub(super) struct Perception {
    pub(super) site: Arc<Site>,
    /// The obstructions in order, each with its fact if it is unannounced.
    obstructions: Vec<(Arc<Shape>, Option<Fact>)>,
    /// The facts of all the unannounced obstructions.
    pub(super) unannounced: Knowledge,
    /// The view with every obstruction.
    pub(super) truth: Arc<View>,
    /// The other views that have been asked for. No result depends on which are kept.
    views: BTreeMap<Knowledge, Arc<View>>,
    /// The number of views at which the spare ones are next dropped.
    view_limit: usize,
}

impl Perception {
    pub(super) fn new(bare: Plan) -> Self {
        let site = Site::new(bare);
        Self {
            truth: View::new(site.clone(), Shapes::default(), true),
            site,
            obstructions: Vec::new(),
            unannounced: Knowledge::default(),
            views: BTreeMap::new(),
            view_limit: SPARE_VIEWS,
        }
    }

    /// The part of `known` that bears on the walls. The rest is about exits.
    pub(super) fn of_walls(&self, known: Knowledge) -> Knowledge {
        if known.is_empty() { known } else { known.intersection(&self.unannounced) }
    }

    /// Whether somebody knows of some unannounced obstructions, but not of all.
    pub(super) fn is_partial(&self, known: &Knowledge) -> bool {
        !known.is_empty() && *known != self.unannounced
    }

    /// The view of somebody who knows these facts [of walls](Self::of_walls).
    pub(super) fn view(&mut self, known: &Knowledge) -> &Arc<View> {
        if *known == self.unannounced {
            return &self.truth;
        }
        if !self.views.contains_key(known) {
            if self.views.len() >= self.view_limit {
                self.drop_spare_views();
            }
            let view = View::new(self.site.clone(), self.shapes(known), known.is_empty());
            self.views.insert(known.clone(), view);
        }
        &self.views[known]
    }

    /// Drops the views that no route holds, but for that of those who know nothing.
    pub(super) fn drop_spare_views(&mut self) {
        self.views.retain(|known, view| known.is_empty() || Arc::strong_count(view) > 1);
        self.view_limit = self.views.len() + self.views.len() / 4 + SPARE_VIEWS;
    }

    /// Replaces the obstructions, and keeps each view that somebody may still have. Also returns the
    /// facts that have lapsed, because their obstructions have gone or have been announced.
    pub(super) fn set_obstructions(&mut self, new: Vec<Obstruction>) -> (WallChange, Knowledge) {
        let mut new =
            Vec::from_iter(new.into_iter().map(|own| (self.shape(own.region), own.unannounced)));
        new.sort_unstable();
        let old = std::mem::replace(&mut self.obstructions, new);
        let gone = || missing_from(&self.obstructions, &old);
        let bounds = |(shape, _): &(Arc<Shape>, _)| shape.ground.bounds();
        let change = WallChange {
            blocked: missing_from(&old, &self.obstructions).map(bounds).collect(),
            freed: gone().map(bounds).collect(),
        };
        let lapsed = Knowledge::from_iter(gone().filter_map(|&(_, fact)| fact));

        let unannounced = self.obstructions.iter().filter_map(|&(_, fact)| fact).collect();
        let all_known = std::mem::replace(&mut self.unannounced, unannounced);
        let old_views = std::mem::take(&mut self.views);
        for (known, view) in old_views.into_iter().chain([(all_known, self.truth.clone())]) {
            let known = known.difference(&lapsed);
            if view.shapes == self.shapes(&known) {
                self.views.insert(known, view);
            }
        }
        let new_truth = View::new(self.site.clone(), self.shapes(&self.unannounced), true);
        self.truth = self.views.remove(&self.unannounced).unwrap_or(new_truth);
        let plan = self.truth.plan().clone();
        *self.site.latest() = plan;
        (change, lapsed)
    }

    /// The shape of `region`. That of a present obstruction is shared, and so is quick to compare.
    pub(super) fn shape(&self, region: Region) -> Arc<Shape> {
        match self.obstructions.binary_search_by(|(own, _)| compare_regions(&own.region, &region)) {
            Ok(index) => self.obstructions[index].0.clone(),
            Err(_) => Shape::new(&self.site.bare, region),
        }
    }

    fn shapes(&self, known: &Knowledge) -> Shapes {
        let believed = self
            .obstructions
            .iter()
            .filter(|(_, fact)| fact.is_none_or(|fact| known.contains(fact)));
        believed.map(|(shape, _)| shape.clone()).collect()
    }
}
