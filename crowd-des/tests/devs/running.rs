use crowd_des::devs::*;
use proptest::prelude::*;

use crate::devstone::{Kind, devstone};
use crate::script::{PASSIVE, add, add_with, script};
use crate::seeded;

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn devstone_makes_as_many_transitions_as_its_closed_forms(width in 1..40u64, depth in 1..40u64) {
        for kind in [Kind::Li, Kind::Hi, Kind::Ho] {
            let mut simulator = devstone(kind, width as usize, depth as usize)?;
            simulator.run_until(f64::INFINITY)?;
            let per_level = if kind == Kind::Li { width - 1 } else { width * (width - 1) / 2 };
            let expected = per_level * (depth - 1) + 1;
            let counts = simulator.transitions();
            prop_assert_eq!(counts.internal + counts.confluent, expected);
            prop_assert_eq!(counts.external + counts.confluent, expected);
        }
    }
}

#[test]
fn models_nest_deeper_than_a_stack_would_allow() -> Result<()> {
    let mut simulator = devstone(Kind::Li, 1, 100_000)?;
    simulator.run_until(0.0)?;
    assert_eq!(simulator.transitions().internal, 1);
    let network = simulator.network_mut();
    let outer = network.add_coupled(Network::ROOT, "outer")?;
    let inner = (0..100_000).try_fold(outer, |parent, _| network.add_coupled(parent, "inner"))?;
    network.remove(outer)?;
    assert!(!network.contains(inner));
    Ok(())
}

#[test]
fn a_million_tenths_end_at_the_same_instant_as_their_sum() -> Result<()> {
    let mut network = Network::new();
    let short = add(&mut network, "short", &[0.1]);
    let long = add(&mut network, "long", &[1e5]);
    network.couple(long.output, short.input)?;
    let mut simulator = Simulator::new(network);
    simulator.run_until(1e5)?;
    assert_eq!(script(&simulator, short).fired.len(), 1_000_000);
    assert_eq!(script(&simulator, short).fired[2], 0.3);
    assert_eq!((simulator.transitions().confluent, simulator.transitions().external), (1, 0));
    Ok(())
}

#[test]
fn the_times_that_it_reports_are_taken_back_after_centuries() -> Result<()> {
    let mut network = Network::new();
    let model = add(&mut network, "slow", &[1e10, 0.123_456_789]);
    let mut simulator = Simulator::new(network);
    for fired in 1..50 {
        simulator.run_until(simulator.next_time().unwrap())?;
        simulator.run_until(simulator.time())?;
        assert_eq!(script(&simulator, model).fired.len(), fired);
    }
    Ok(())
}

#[test]
fn a_step_runs_one_round_and_says_when_nothing_is_left() -> Result<()> {
    let mut network = Network::new();
    add(&mut network, "thrice", &[1.5, 0.0, 2.0, PASSIVE]);
    let mut simulator = Simulator::new(network);
    let times = [(); 4].map(|()| simulator.step().unwrap());
    assert_eq!(times, [Some(1.5), Some(1.5), Some(3.5), None]);
    simulator.run_until(f64::INFINITY)?;
    assert_eq!(simulator.time(), 3.5);
    simulator.run_until(9.0)?;
    assert_eq!((simulator.time(), simulator.next_time()), (9.0, None));
    Ok(())
}

#[test]
fn a_model_adds_another_couples_it_and_removes_itself() -> Result<()> {
    let mut network = Network::new();
    let listener = add(&mut network, "listener", &[PASSIVE]);
    let parent = add_with(&mut network, Network::ROOT, "parent", &[1.0], |script| {
        script.number = 1;
        script.on_internal = Box::new(move |context| {
            let own = context.id();
            context.change(move |network| {
                let home = network.parent(own).unwrap();
                let advances = [0.5, PASSIVE];
                let child = add_with(network, home, "child", &advances, |child| child.number = 2)?;
                network.couple(child.output, listener.input)?;
                network.remove(own)
            });
        });
    })?;
    network.couple(parent.output, listener.input)?;
    let mut simulator = Simulator::new(network);
    simulator.inject(1.2, parent.input, 7)?;
    simulator.run_until(f64::INFINITY)?;
    assert_eq!(script(&simulator, listener).heard, [(1.0, 1), (1.5, 2)]);
    assert_eq!(simulator.network().path(parent.id), None);
    Ok(())
}

#[test]
fn changes_are_made_in_the_order_of_the_models() -> Result<()> {
    let mut network = Network::new();
    let (sender, order) = std::sync::mpsc::channel();
    let first_gone = add(&mut network, "gone", &[PASSIVE]);
    for number in 0..20 {
        if number == 10 {
            network.remove(first_gone.id)?;
        }
        let sender = sender.clone();
        add_with(&mut network, Network::ROOT, "asker", &[1.0, PASSIVE], |script| {
            script.on_internal = Box::new(move |context| {
                let sender = sender.clone();
                context.change(move |_| sender.send(number).map_err(|_| Error::UnknownModel));
            });
        })?;
    }
    Simulator::new(network).run_until(1.0)?;
    assert!(order.try_iter().eq(0..20));
    Ok(())
}

#[test]
fn ports_of_different_types_share_a_round() -> Result<()> {
    struct Namer(Input<u32>, Input<String>, Output<String>, Vec<String>);
    impl Atomic for Namer {
        fn time_advance(&self) -> f64 {
            if self.3.is_empty() { PASSIVE } else { 1.0 }
        }
        fn output(&self, outputs: &mut Outputs<'_>) {
            outputs.send(self.2, self.3.join(" "));
        }
        fn internal(&mut self, _: &mut Context<'_>) {
            self.3.clear();
        }
        fn external(&mut self, _: f64, inputs: Inputs<'_>, _: &mut Context<'_>) {
            self.3.extend(inputs.on(self.1).cloned().chain(inputs.on(self.0).map(u32::to_string)));
        }
    }
    let mut network = Network::new();
    let mut draft = network.add_atomic(Network::ROOT, "namer")?;
    let numbers = draft.input("n");
    let words = draft.input("w");
    let names = draft.output("names");
    draft.start(Namer(numbers, words, names, Vec::new()))?;
    let outlet = network.add_output(Network::ROOT, "names")?;
    network.couple(names, outlet)?;
    let mut simulator = Simulator::new(network);
    simulator.inject(2.0, numbers, 9)?;
    simulator.inject(2.0, words, "gate".to_owned())?;
    simulator.run_until(5.0)?;
    assert_eq!(simulator.take_output(outlet)?, [(3.0, "gate 9".to_owned())]);
    assert_eq!(simulator.take_output(outlet)?, []);
    Ok(())
}
