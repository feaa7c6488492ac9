use crowd_des::devs::*;

use crate::script::{PASSIVE, add, add_with, script};

fn message<T: std::fmt::Debug>(result: Result<T>) -> String {
    result.unwrap_err().to_string()
}

#[test]
fn a_bad_time_advance_names_the_model_and_the_rest_go_on() -> Result<()> {
    for (bad, shown) in
        [(-0.5, "-0.5"), (f64::NAN, "NaN"), (-PASSIVE, "-inf"), (2e10, "20000000000")]
    {
        let mut network = Network::new();
        let shop = network.add_coupled(Network::ROOT, "shop")?;
        let refusal = message(add_with(&mut network, shop, "till", &[bad], |_| ()));
        assert!(refusal.starts_with(&format!("the time advance of shop/till is {shown} at 0 s")));

        add_with(&mut network, shop, "scales", &[1.0, bad], |_| ())?;
        let clock = add(&mut network, "clock", &[1.0]);
        let mut simulator = Simulator::new(network);
        let refusal = message(simulator.run_until(3.0));
        assert!(refusal.starts_with(&format!("the time advance of shop/scales is {shown} at 1 s")));
        simulator.run_until(3.0)?;
        assert_eq!(script(&simulator, clock).fired, [1.0, 2.0, 3.0]);
    }
    Ok(())
}

#[test]
fn a_bad_coupling_names_both_ports() -> Result<()> {
    let mut network = Network::new();
    let shop = network.add_coupled(Network::ROOT, "shop")?;
    let entrance = network.add_input(shop, "entrance")?;
    let door = network.add_output(shop, "door")?;
    let till = add_with(&mut network, shop, "till", &[PASSIVE], |_| ())?;
    let street = add(&mut network, "street", &[PASSIVE]);
    network.couple(entrance, till.input)?;
    let refusals = [
        (
            network.couple(till.output, till.input),
            "shop/till.out to shop/till.in leads from a model",
        ),
        (network.couple(street.output, till.input), "street.out to shop/till.in joins models that"),
        (network.couple(entrance, street.input), "shop.entrance to street.in joins two inputs"),
        (network.couple(street.output, door), "street.out to shop.door joins two outputs"),
        (network.couple(entrance, door), "shop.entrance to shop.door leads from an input to an"),
        (network.couple(entrance, till.input), "shop.entrance to shop/till.in exists already"),
        (network.decouple(door, street.input), "shop.door to street.in does not exist"),
    ];
    for (refusal, words) in refusals {
        let refusal = message(refusal);
        assert!(refusal.starts_with(&format!("the coupling from {words}")), "{refusal}");
    }
    Ok(())
}

#[test]
fn an_endless_loop_names_a_model_in_it_and_ends_with_that_model() -> Result<()> {
    for advances in [[2.0, 0.0], [2.0, 1e-12]] {
        let mut network = Network::new();
        add(&mut network, "bystander", &[1.0]);
        let spinner = add(&mut network, "spinner", &advances);
        let mut simulator = Simulator::new(network);
        assert_eq!(
            message(simulator.run_until(5.0)),
            "spinner loops at 2 s: it is due again after 100000 rounds at that instant"
        );
        simulator.network_mut().remove(spinner.id)?;
        simulator.run_until(5.0)?;
    }
    Ok(())
}

#[test]
fn a_long_chain_at_one_instant_runs_under_a_higher_limit() -> Result<()> {
    let run = |limit| {
        let mut network = Network::new();
        add(&mut network, "chain", &[0.0, 0.0, 0.0, PASSIVE]);
        let mut simulator = Simulator::new(network);
        simulator.set_round_limit(limit);
        simulator.run_until(1.0)
    };
    assert!(matches!(run(2), Err(Error::EndlessLoop { .. })));
    run(3)
}

#[test]
fn a_flood_of_messages_is_cut_off() -> Result<()> {
    let mut network = Network::new();
    let flood = add_with(&mut network, Network::ROOT, "flood", &[1.0], |own| own.copies = 5000)?;
    for _ in 0..5000 {
        let mut draft = network.add_atomic(Network::ROOT, "deaf")?;
        let input = draft.input("in");
        draft.start(Deaf)?;
        network.couple(flood.output, input)?;
    }
    let refusal = message(Simulator::new(network).step());
    assert_eq!(refusal, "flood sends past the limit of 16777216 messages in one round, at 1 s");
    Ok(())
}

struct Deaf;

impl Atomic for Deaf {
    fn time_advance(&self) -> f64 {
        PASSIVE
    }
    fn internal(&mut self, _: &mut Context<'_>) {}
    fn external(&mut self, _: f64, _: Inputs<'_>, _: &mut Context<'_>) {}
}

#[test]
fn a_model_cannot_use_the_port_of_another() -> Result<()> {
    let mut network = Network::new();
    let owner = add(&mut network, "owner", &[PASSIVE]);
    let listener = add(&mut network, "ear", &[9.0]);
    network.couple(owner.output, listener.input)?;
    add_with(&mut network, Network::ROOT, "forger", &[1.0, PASSIVE], |own| {
        own.output = owner.output
    })?;
    let mut door = None;
    add_with(&mut network, Network::ROOT, "spy", &[PASSIVE], |own| {
        door = Some(std::mem::replace(&mut own.input, owner.input));
    })?;
    let mut simulator = Simulator::new(network);
    simulator.inject(2.0, door.unwrap(), 1)?;
    assert_eq!(message(simulator.step()), "forger used a port that is not its own, at 1 s");
    assert_eq!(message(simulator.step()), "spy used a port that is not its own, at 2 s");
    assert_eq!(script(&simulator, listener).heard, []);
    Ok(())
}

#[test]
fn what_has_been_removed_stays_unknown_when_its_place_is_taken() -> Result<()> {
    let mut network = Network::new();
    let old = add(&mut network, "old", &[1.0]);
    let other = add(&mut network, "other", &[PASSIVE]);
    network.remove(old.id)?;
    let new = add(&mut network, "new", &[PASSIVE]);
    assert_eq!(network.remove(old.id), Err(Error::UnknownModel));
    assert_eq!(network.couple(old.output, other.input), Err(Error::UnknownPort));
    assert_eq!(message(network.remove(Network::ROOT)), "the root cannot be removed");
    assert!(message(network.add_coupled(new.id, "child")).starts_with("new is atomic"));

    let stray: Output<u32> = network.add_atomic(Network::ROOT, "never started")?.output("out");
    assert_eq!(network.couple(stray, other.input), Err(Error::UnknownPort));
    let mut simulator = Simulator::new(network);
    assert_eq!(simulator.inject(1.0, old.input, 0), Err(Error::UnknownPort));
    assert!(message(simulator.take_output(new.output)).starts_with("new.out keeps no messages"));
    assert_eq!(simulator.next_time(), None);
    Ok(())
}

#[test]
fn a_failed_change_names_the_model_that_asked() -> Result<()> {
    let mut network = Network::new();
    add_with(&mut network, Network::ROOT, "vandal", &[1.0], |script| {
        script.on_internal =
            Box::new(|context| context.change(|network| network.remove(Network::ROOT)));
    })?;
    let refusal = message(Simulator::new(network).step());
    assert_eq!(refusal, "a change that vandal asked for failed: the root cannot be removed");
    Ok(())
}

#[test]
fn the_host_cannot_go_back_in_time() -> Result<()> {
    let mut network = Network::new();
    let model = add(&mut network, "model", &[PASSIVE]);
    let mut simulator = Simulator::new(network);
    simulator.run_until(2.0)?;
    for time in [1.0, -1.0, f64::NAN, 1e30] {
        let words = format!("the time is {time}, but must be from the present 2 s to 500 years");
        assert_eq!(message(simulator.run_until(time)), words);
        assert_eq!(message(simulator.inject(time, model.input, 0)), words);
    }
    assert!(simulator.inject(f64::INFINITY, model.input, 0).is_err());
    assert_eq!((simulator.time(), simulator.next_time()), (2.0, None));
    Ok(())
}
