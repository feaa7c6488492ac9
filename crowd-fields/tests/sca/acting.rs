//! The actions, and the behaviours of the paper's section 4.2.

use std::collections::HashSet;

use crowd_core::Purpose;
use proptest::prelude::*;

use super::herd::Herd;
use super::*;

/// A line of 20 sites, with a source for each site, intensity and payload.
fn scented(sources: &[(usize, f32, u32)]) -> (Fields, FieldId) {
    let mut fields = Fields::new(line(20));
    let field = fields.add("scent", Linear::summed()).unwrap();
    for &(at, intensity, payload) in sources {
        fields.add_source(field, site(at), Value::new(intensity, payload)).unwrap();
    }
    (fields, field)
}

/// The sites that the first agent is on after each step.
fn track<S: Send + Sync + 'static>(mut automaton: Automaton<S>, steps: usize) -> Vec<usize> {
    (0..steps).map(|_| automaton.step().map(|()| sites(&automaton)[0]).unwrap()).collect()
}

#[test]
fn agents_climb_descend_keep_a_distance_and_listen_to_some() {
    type Move = fn(Sense<'_, ()>) -> Action<()>;
    let cases: [(Move, usize, [usize; 5]); 7] = [
        (|sense| sense.climb(), 7, [8, 9, 10, 10, 10]),
        (|sense| sense.climb(), 2, [2; 5]),
        (|sense| sense.descend(), 8, [7, 6, 5, 4, 4]),
        (|sense| sense.keep_within(3.5..=4.5), 5, [6, 7, 8, 8, 8]),
        (|sense| sense.keep_within(1.5..=3.5), 9, [8, 7, 7, 7, 7]),
        (|sense| sense.only(&[2, 3]).climb(), 15, [16, 17, 18, 19, 19]),
        (|sense| sense.transport(|intensity| intensity < 4.5), 5, [6, 7, 8, 7, 8]),
    ];
    for (act, start, expected) in cases {
        let (fields, field) = scented(&[(10, 6.0, 1), (19, 5.0, 2)]);
        assert_eq!(
            track(
                automaton(fields, rule(move |me| act(me.senses(field))), 1, [(site(start), ())]),
                5
            ),
            expected
        );
    }
}

#[test]
fn waypoints_are_taken_in_their_order() {
    let (fields, field) = scented(&[(2, 30.0, 1), (5, 30.0, 2), (8, 30.0, 3)]);
    let follower =
        rule(move |me: Situated<'_, Waypoints>| me.state().follow(me.senses(field), 28.5));
    let automaton = automaton(fields, follower, 1, [(site(5), Waypoints::from_iter([3, 1]))]);
    assert_eq!(track(automaton, 10), [6, 7, 7, 6, 5, 4, 3, 3, 3, 3]);
}

/// Its state is its receptiveness and threshold, and what it last perceived. It emits 100 as well.
struct Ear(FieldId);

impl AgentType<[f32; 3]> for Ear {
    fn act(&self, me: Situated<'_, [f32; 3]>) -> Action<[f32; 3]> {
        let [receptiveness, threshold, _] = *me.state();
        me.senses(self.0).here().map_or(Action::Pass, |value| {
            Action::Trigger([receptiveness, threshold, value.intensity])
        })
    }

    fn perception(&self, state: &[f32; 3], _: FieldId) -> Option<Perception<'_>> {
        (state[0] > 0.0).then(|| Perception::new(state[0], state[1]).without_own())
    }

    fn emission(&self, _: &[f32; 3], _: FieldId) -> Option<Value> {
        Some(Value::new(100.0, 0))
    }
}

#[test]
fn receptiveness_and_threshold_depend_on_the_state() {
    for (receptiveness, threshold, heard) in
        [(1.0, 3.9, 4.0), (1.0, 4.0, 0.0), (2.0, 7.0, 8.0), (0.0, -1.0, 0.0)]
    {
        let (fields, field) = scented(&[(10, 6.0, 1)]);
        let mut automaton =
            automaton(fields, Ear(field), 1, [(site(8), [receptiveness, threshold, 0.0])]);
        automaton.step().unwrap();
        assert_eq!(automaton.occupant(site(8)).unwrap().state[2], heard);
    }
}

#[test]
fn contested_sites_and_ties_go_by_fair_lots() {
    let mut wins = [0; 3];
    let mut turns = [0; 3];
    for seed in 0..3000 {
        let star = || Fields::new(Space::from_edges(4, [(0, 3), (1, 3), (2, 3)]).unwrap());
        let mut rivals = automaton(
            star(),
            rule(|_| Action::Transport(site(3))),
            seed,
            (0..3).map(|at| (site(at), ())),
        );
        rivals.step().unwrap();
        assert_eq!(sites(&rivals).iter().filter(|&&at| at == 3).count(), 1);
        wins[sites(&rivals).iter().position(|&at| at == 3).unwrap()] += 1;

        let mut fields = star();
        let field = fields.add("scent", Linear::summed()).unwrap();
        (0..3).for_each(|at| _ = fields.add_source(field, site(at), Value::new(1.0, 0)).unwrap());
        turns[track(
            automaton(fields, rule(move |me| me.senses(field).climb()), seed, [(site(3), ())]),
            1,
        )[0]] += 1;
    }
    assert!(
        wins.iter().chain(&turns).all(|count| (920..1080).contains(count)),
        "{wins:?} {turns:?}"
    );
}

/// The step of its last reaction, that reaction's initiator, and how many were in it, if it knows.
type Meeting = Option<(u64, u64, usize)>;

/// Odd agents decline. A reaction needs two partners, and takes up to three.
struct Mixer {
    is_interruptible: bool,
}

fn wish(me: Situated<'_, Meeting>) -> usize {
    me.random(Purpose::new("wish")).below(3)
}

impl AgentType<Meeting> for Mixer {
    fn act(&self, me: Situated<'_, Meeting>) -> Action<Meeting> {
        [Action::React { at_most: 3 }, Action::Pass, me.wander()][wish(me)]
    }

    fn invites(&self, _: Situated<'_, Meeting>, other: Situated<'_, Meeting>) -> bool {
        other.number() != 2
    }

    fn agree(
        &self,
        me: Situated<'_, Meeting>,
        initiator: Situated<'_, Meeting>,
    ) -> Option<Meeting> {
        assert!(
            me.number() != 2
                && (self.is_interruptible || !matches!(self.act(me), Action::Transport(_)))
        );
        me.number().is_multiple_of(2).then_some(Some((me.steps(), initiator.number(), 0)))
    }

    fn is_interruptible(&self, _: &Meeting) -> bool {
        self.is_interruptible
    }

    fn react(
        &self,
        me: Situated<'_, Meeting>,
        agreed: &[Situated<'_, Meeting>],
    ) -> Option<Meeting> {
        (agreed.len() >= 2).then_some(Some((me.steps(), me.number(), agreed.len())))
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_site_holds_one_and_all_in_a_reaction_change_together_and_in_no_other(seed: u64, is_interruptible: bool) {
        let space = board(Array2::from_elem((12, 12), true), Adjacency::Eight);
        let agents = Vec::from_iter(space.sites().filter(|site| site.index() % 5 != 0).map(|site| (site, None)));
        let mut automaton = automaton(Fields::new(space), Mixer { is_interruptible }, seed, agents);
        let mut reactions = 0;
        for step in 0..20 {
            let before = Vec::from_iter(automaton.occupants().map(|one| one.site));
            automaton.step()?;
            let all = Vec::from_iter(automaton.occupants());
            prop_assert_eq!(HashSet::<Site>::from_iter(all.iter().map(|one| one.site)).len(), before.len());
            let is_adjacent = |one, other| automaton.fields().space().adjacent(one).any(|site| site == other);
            let meeting = |one: &Occupant<'_, Meeting>| one.state.filter(|meeting| meeting.0 == step);
            for (one, &was) in all.iter().zip(&before) {
                prop_assert_eq!(automaton.occupant(one.site).map(|found| found.id), Some(one.id));
                prop_assert!(one.site == was || meeting(one).is_none() && is_adjacent(was, one.site) && !before.contains(&one.site));
                let Some((_, number, _)) = meeting(one) else { continue };
                let initiator = &all[number as usize - 1];
                let partners = all.iter().filter(|other| meeting(other) == Some((step, number, 0)));
                prop_assert_eq!(meeting(initiator), Some((step, number, partners.count())));
                prop_assert!((2..=3).contains(&initiator.state.unwrap().2));
                prop_assert!(one.id == initiator.id || is_adjacent(one.site, initiator.site));
                reactions += 1;
            }
        }
        prop_assert!(reactions > 100);
    }
}

#[test]
fn any_number_of_threads_gives_one_result() {
    let results = [1, 2, 5].map(|threads| {
        let (mut automaton, presence) = Herd::new(300, 0.01).automaton().unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| (0..8).try_for_each(|_| automaton.step())).unwrap();
        let fields = automaton.fields();
        (
            sites(&automaton),
            Vec::from_iter(
                fields.space().sites().map(|site| fields.value(presence, site).unwrap()),
            ),
        )
    });
    assert!(results[1] == results[0] && results[2] == results[0]);
}
