//! The protocol by which neighbours agree to react.

use crowd_core::Purpose;

use super::Action;
use super::step_view::StepView;

const REACTION_ORDER: Purpose = Purpose::new("crowd-fields/sca/reactions");

impl<'a, S: Send + Sync + 'static> StepView<'a, S> {
    /// Lets each agent who wants to react ask its neighbours, in an order that is drawn afresh at
    /// each step.
    pub(super) fn resolve_reactions(&'a self, actions: &mut [Action<S>]) {
        let wishes = actions.iter().enumerate().filter_map(|(row, action)| match *action {
            Action::React { at_most } => self.in_row(row).map(|me| (me, at_most)),
            _ => None,
        });
        let mut initiators = Vec::from_iter(wishes);
        if initiators.is_empty() {
            return;
        }
        initiators.sort_by_cached_key(|(me, _)| me.random(REACTION_ORDER).bits());
        let mut is_engaged = vec![false; actions.len()];
        let mut asked = Vec::new();
        let mut agreed = Vec::new();
        let mut states = Vec::new();
        for (me, at_most) in initiators {
            if is_engaged[me.row] {
                continue;
            }
            asked.extend(me.neighbours().filter(|&other| {
                let is_busy =
                    matches!(actions[other.row], Action::Trigger(_) | Action::Transport(_));
                !is_engaged[other.row]
                    && (!is_busy || other.rules().is_interruptible(other.state()))
                    && me.rules().invites(me, other)
            }));
            let draws = me.random(REACTION_ORDER);
            asked.sort_unstable_by_key(|other| draws.clone().key(other.number()).bits());
            let answers =
                asked.drain(..).filter_map(|other| Some((other, other.rules().agree(other, me)?)));
            for (other, state) in answers.take(at_most) {
                agreed.push(other);
                states.push(state);
            }
            let own = if agreed.is_empty() { None } else { me.rules().react(me, &agreed) };
            let partners = agreed.drain(..).zip(states.drain(..));
            for (agent, state) in own.map(|own| partners.chain([(me, own)])).into_iter().flatten() {
                is_engaged[agent.row] = true;
                actions[agent.row] = Action::Trigger(state);
            }
        }
    }
}
