//! What holds for any model.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::fair::Fair;
use super::*;

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn after(builder: crowd_core::SimulationBuilder, seconds: f64) -> Simulation {
    let mut simulation = builder.build().unwrap();
    simulation.run_until(seconds).unwrap();
    simulation
}

fn explanations(simulation: &Simulation) -> Vec<Explanation<'_>> {
    simulation.world().people().map(|agent| of(simulation).explain(agent).unwrap()).collect()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn everybody_does_what_the_plain_transcription_does(seed: u64, stalls in 1..40usize) {
        let mut fair = Fair::new(200, stalls, seed);
        let shy = Effect::new("crowded", EffectKind::InverseBoolean, 2.0);
        fair.common = fair.common.sensor("crowded", StockSensor::occupied_ahead(0.4)).inclination(Inclination::new("shy").effect(shy));
        fair.stalls[0] = fair.stalls[0].clone().inclination("shy");
        let [ours, plain] = [fair.builder(), fair.plain_builder()].map(|one| after(one.unwrap(), 12.0));
        let points = |simulation: &Simulation| Vec::from_iter(simulation.world().people().map(|one| (one.id(), one.point())));
        prop_assert_eq!(points(&ours), points(&plain));
    }

    #[test]
    fn distributions_sum_to_one(seed: u64, stalls in 1..40usize, magnitude in proptest::num::f64::NORMAL) {
        let mut fair = Fair::new(100, stalls, seed);
        let wild = Effect::new("stall 0", EffectKind::DirectNumeric, magnitude);
        fair.common = fair.common.inclination(Inclination::new("wild").effect(wild));
        fair.stalls[0] = fair.stalls[0].clone().inclination("wild");
        for Explanation { choices, .. } in explanations(&after(fair.builder().unwrap(), 3.0)) {
            prop_assert!(choices.iter().all(|choice| (0.0..=1.0).contains(&choice.probability)));
            prop_assert!((choices.iter().map(|choice| choice.probability).sum::<f64>() - 1.0).abs() < 1e-12);
            prop_assert!((choices.iter().map(|choice| choice.in_graph).sum::<f64>() - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn the_order_of_situations_makes_no_difference(seed: u64, order in Just(Vec::from_iter(0..12usize)).prop_shuffle()) {
        let mut fair = Fair::new(100, 12, seed);
        let first = after(fair.builder().unwrap(), 10.0);
        fair.stalls = order.iter().map(|&index| fair.stalls[index].clone()).collect();
        let second = after(fair.builder().unwrap(), 10.0);
        prop_assert_eq!(first.world().state_hash(), second.world().state_hash());
        prop_assert_eq!(explanations(&first), explanations(&second));
    }

    #[test]
    fn entering_and_leaving_restores_the_graph(seed: u64, stall in 0..8usize) {
        let mut simulation = after(Fair::new(100, 8, seed).builder().unwrap(), 0.0);
        let graphs = |simulation: &Simulation| {
            Vec::from_iter(simulation.world().people().map(|agent| format!("{:?}", of(simulation).graph_of(agent).unwrap())))
        };
        let before = graphs(&simulation);
        let area = of_mut(&mut simulation).add_area(&format!("stall {stall}"), [0.0, 0.0, 10.0, 10.0]).unwrap();
        prop_assert_ne!(&graphs(&simulation), &before);
        of_mut(&mut simulation).move_area(area, [50.0, 50.0]).unwrap();
        prop_assert_eq!(&graphs(&simulation), &before);
        of_mut(&mut simulation).move_area(area, [5.0, 5.0]).unwrap();
        of_mut(&mut simulation).remove_area(area).unwrap();
        prop_assert_eq!(graphs(&simulation), before);
    }

    #[test]
    fn zones_are_those_of_a_look_at_every_area(
        discs in prop::collection::vec((-25.0..25.0, -25.0..25.0, 0.5..15.0f64), 0..60),
        points in prop::collection::vec([-20.0..20.0, -20.0..20.0], 200),
    ) {
        let name = |index| format!("{index:02}");
        let laid = discs.iter().enumerate().map(|(index, &(x, y, radius))| Situation::new(name(index)).area(Area::disc([x, y], radius)));
        let simulation = alone(Situations::new(laid.fold(school(), Model::situation)).unwrap(), &[]);
        for [x, y] in points {
            let zone = of(&simulation).zone_at(simulation.world(), [x, y]);
            for (index, &(centre_x, centre_y, radius)) in discs.iter().enumerate() {
                let share = f64::hypot(x - centre_x, y - centre_y) / radius;
                prop_assert!((0.99..1.001).contains(&share) || zone.contains(&&*name(index)) == (share < 1.0));
            }
        }
    }

    #[test]
    fn a_stored_model_comes_back_whole(seed: u64) {
        let model = Fair::new(100, 3, seed).model();
        let stored = serde_json::to_value(&model).unwrap();
        prop_assert_eq!(&stored["format"], 1);
        prop_assert_eq!(serde_json::from_value::<Model>(stored).unwrap(), model);
    }
}

#[test]
fn any_number_of_threads_gives_one_result() {
    let hashes = [1, 2, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            after(Fair::new(6000, 200, 1).builder().unwrap(), 10.0).world().state_hash()
        })
    });
    assert_eq!(hashes, [hashes[0]; 3]);
}
