//! How inclinations combine.

/// The rule by which an inclination changes an action's weight. By default the weight is multiplied
/// by the inclination's value.
///
/// A weight starts as the transition's probability in the merged graph, meets every inclination that
/// the person has in the model's order, and is then normalised. A closure is a rule.
pub trait Compose: Send + Sync + 'static {
    /// Returns the action's new weight, given the inclination's value from 0 to 1.
    ///
    /// A last weight that is negative or NaN counts as 0. If the weights then have no finite sum above
    /// 0, the graph's own probabilities hold.
    fn compose(&self, weight: f64, value: f64) -> f64;
}

impl<F: Fn(f64, f64) -> f64 + Send + Sync + 'static> Compose for F {
    fn compose(&self, weight: f64, value: f64) -> f64 {
        self(weight, value)
    }
}
