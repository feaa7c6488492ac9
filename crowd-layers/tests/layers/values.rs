use approx::assert_relative_eq;

use crate::*;

/// A layer's values round the first of some people, on 9 × 9 open cells with an exit in the east.
fn values(mut layer: impl Layer, people: &[(usize, usize)]) -> [f32; 9] {
    let group = Group::at(people.iter().map(|&(column, row)| centre(column, row)));
    let simulation = on(mapped(9, 9, |_, _| true), Layers::empty())
        .exit("east", cells(8, 0, 9, 9))
        .group(group)
        .build()
        .unwrap();
    layer.prepare(simulation.world().plan()).unwrap();
    let choosers =
        Choosers::new(simulation.world(), simulation.world().people().min_by_key(Agent::id), 0.5);
    let mut scores = Scores::filled(1.0);
    layer.apply(&choosers, &mut scores);
    let applied = std::array::from_fn(|index| scores.spot(index)[0]);
    assert_eq!(applied, std::array::from_fn(|index| layer.value(choosers.spot(0, index))));
    applied
}

#[test]
fn occupancy_halves_for_each_other_person_and_leaves_out_ones_own() {
    assert_eq!(values(Occupancy::default(), &[(4, 4)]), [1.0; 9]);
    let expected = [1.0, 0.5, 0.25, 1.0, 0.5, 0.0, 1.0, 0.5, 0.5];
    assert_eq!(values(Occupancy::default(), &[(4, 4), (5, 4), (6, 2)]), expected);
}

/// Compares the bits and tables that movement reads with a search among the people and routes.
#[test]
fn the_fast_layers_equal_the_plain_ones() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    static CROWDED: AtomicUsize = AtomicUsize::new(0);
    struct Audit;
    impl Layer for Audit {
        fn value(&self, _: Spot<'_>) -> f32 {
            1.0
        }
        fn apply(&self, choosers: &Choosers<'_>, offered: &mut Scores) {
            let (mut planned, mut spaced) = (offered.clone(), offered.clone());
            PathPlan::default().apply(choosers, &mut planned);
            Occupancy::default().apply(choosers, &mut spaced);
            for person in 0..choosers.len() {
                let agent = choosers.spot(person, 4).agent();
                let searched = Choosers::new(agent.world(), [agent], 0.5);
                let company = |spot: Spot<'_>| (spot.is_taken(), spot.people_around());
                // Somebody who is held up is also asked what it would do alone.
                let is_alone = (0..9)
                    .all(|index| company(choosers.spot(person, index)) == (false, 0))
                    && searched.spot(0, 4).people_around() > 0;
                for index in (0..9).filter(|&index| !is_alone && offered.spot(index)[person] > 0.0)
                {
                    let spot = searched.spot(0, index);
                    assert_eq!(company(choosers.spot(person, index)), company(spot));
                    assert_eq!(spaced.spot(index)[person], Occupancy::default().value(spot));
                    assert_relative_eq!(
                        planned.spot(index)[person],
                        PathPlan::default().value(spot),
                        max_relative = 1e-3
                    );
                    CROWDED.fetch_add(usize::from(spot.people_around() > 2), Relaxed);
                }
            }
        }
    }
    // Two rooms with a wall 2 cm thick between them.
    let plan = Plan::with_cell_size(
        [cells(0, 0, 12, 20), Polygon::rectangle(6.02, 0.0, 12.0, 10.0).unwrap()],
        0.5,
    )
    .unwrap();
    let builder = on(plan, Layers::empty().with("audit", Audit).with("plan", PathPlan::default()));
    emptied(builder.exit("both", cells(10, 0, 14, 1)).group(Group::anywhere(250)), 200.0);
    assert!(CROWDED.load(Relaxed) > 1000);
}

#[test]
fn the_path_plan_is_gamma_to_the_distance() {
    let values = values(PathPlan::new(0.5).unwrap().with_free_diagonals(), &[(4, 4)]);
    for (value, expected) in values.into_iter().zip([0.25, 0.5, 1.0].repeat(3)) {
        assert_relative_eq!(value, expected, max_relative = 2e-4);
    }
    assert_relative_eq!(self::values(PathPlan::default(), &[(4, 4)])[3], 0.01, max_relative = 2e-4);
}

#[test]
fn obstacles_and_openness_follow_the_walls() {
    assert_eq!(values(Obstacles::default(), &[(0, 4)]), [0.0, 1.0, 1.0].repeat(3)[..]);
    assert_eq!(
        values(Openness::new(1.0, 0.0).unwrap(), &[(0, 4)]),
        [0.0, 0.25, 0.75].repeat(3)[..]
    );
}

#[test]
fn combinators_do_their_arithmetic() {
    let constant = |value: f32| move |_: Spot<'_>| value;
    let own = |values: [f32; 9]| values[4];
    let here = &[(4, 4)];
    assert_eq!(own(values(constant(0.5).weighted(3.0).unwrap(), here)), 0.125);
    assert_eq!(own(values(constant(0.25).inverted(), here)), 0.75);
    assert_eq!(own(values(constant(0.5).times(constant(0.25)), here)), 0.125);
    assert_eq!(own(values(constant(0.5).or(constant(0.25)), here)), 0.5);
    assert_eq!(own(values(constant(0.5).combine(constant(0.25), f32::min), here)), 0.25);
    assert_eq!(
        values(constant(0.5).masked(|spot: Spot<'_>| spot.step().x + 0.5), here),
        [1.0, 0.75, 0.5].repeat(3)[..]
    );
    assert_eq!(own(values(constant(0.5).only_for(|agent| agent.id().number() == 1), here)), 0.5);
    assert_eq!(own(values(constant(0.5).only_for(|agent| agent.id().number() == 2), here)), 1.0);
}

#[test]
fn bad_layers_are_refused_by_name() {
    let builder = |layers| on(mapped(9, 7, |_, _| true), layers);
    let small = || Painted::new(Array2::ones((9, 7))).unwrap();
    let expected =
        "\"noise\": it has 9 rows and 7 columns, but the plan has 7 and 9, in cells of 0.5 m";
    assert_eq!(
        builder(Layers::empty().with("noise", small())).build().unwrap_err().to_string(),
        format!("model: {expected}")
    );
    let mut simulation = builder(Layers::standard()).build().unwrap();
    assert_eq!(layers(&mut simulation).insert("noise", small()).unwrap_err().to_string(), expected);
    assert_eq!(layers(&mut simulation).names().count(), 2);

    let error = Painted::new(ndarray::array![[1.0, 0.5], [f32::NAN, 0.0]]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "a layer's value is NaN, but must be from 0 to 1 (row 1, column 0)"
    );
    assert!(
        small().set([9, 0], 1.0).is_err()
            && small().set([0, 0], 2.0).is_err()
            && small().weighted(-1.0).is_err()
    );
    assert_eq!(
        PathPlan::new(1.5).unwrap_err().to_string(),
        "the discount is 1.5, but must be from 0.0001 to 1"
    );
    assert_eq!(
        Hazard::new([1.0, 1.0], 2.0, 2.0, 1.0).unwrap_err().to_string(),
        "outer is 2, but must be beyond inner, which is 2"
    );
    let outside = Hazard::new([-1.0, 1.0], 1.0, 2.0, 1.0).unwrap();
    assert_eq!(
        layers(&mut simulation).insert("fire", outside).unwrap_err().to_string(),
        "\"fire\": (-1, 1) is inside a wall or off the plan"
    );
}

#[test]
fn a_nan_from_a_closure_forbids_the_spot_and_names_the_layer() {
    let faulty = |spot: Spot<'_>| if spot.point().y > 1.0 { f32::NAN } else { 1.0 };
    let builder = on(
        mapped(9, 9, |_, _| true),
        Layers::standard().with("faulty", faulty.weighted(2.0).unwrap()),
    );
    let mut simulation =
        builder.exit("far", cells(8, 8, 9, 9)).group(person(0, 0, Profile::new())).build().unwrap();
    simulation.run_until(20.0).unwrap();
    assert_eq!(simulation.world().people().next().unwrap().point(), centre(8, 1).into());
    assert_eq!(layers(&mut simulation).gave_nan().collect::<Vec<_>>(), ["faulty"]);
}
