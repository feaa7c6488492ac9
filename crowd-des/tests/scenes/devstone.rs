//! DEVStone (Glinsky and Wainer, 2005), for the tests and the benchmarks.

use crowd_des::devs::*;

/// LI has no couplings between a level's atomic models. HI chains them. HO also feeds them from a
/// second input, and leads their messages to a second output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Li,
    Hi,
    Ho,
}

/// Answers each bag of messages with one message, at once.
struct Echo {
    input: Input<usize>,
    output: Output<usize>,
    heard: usize,
    is_due: bool,
}

impl Atomic for Echo {
    fn time_advance(&self) -> f64 {
        if self.is_due { 0.0 } else { f64::INFINITY }
    }

    fn output(&self, outputs: &mut Outputs<'_>) {
        outputs.send(self.output, self.heard);
    }

    fn internal(&mut self, _: &mut Context<'_>) {
        self.is_due = false;
    }

    fn external(&mut self, _: f64, inputs: Inputs<'_>, _: &mut Context<'_>) {
        self.heard += inputs.on(self.input).count();
        self.is_due = true;
    }
}

fn add_echo(network: &mut Network, level: ModelId) -> Result<(Input<usize>, Output<usize>)> {
    let mut draft = network.add_atomic(level, "echo")?;
    let input = draft.input("in");
    let output = draft.output("out");
    draft.start(Echo { input, output, heard: 0, is_due: false })?;
    Ok((input, output))
}

struct Level {
    id: ModelId,
    inputs: [Input<usize>; 2],
    outputs: [Output<usize>; 2],
}

fn add_level(network: &mut Network, parent: ModelId) -> Result<Level> {
    let id = network.add_coupled(parent, "level")?;
    Ok(Level {
        id,
        inputs: [network.add_input(id, "in 1")?, network.add_input(id, "in 2")?],
        outputs: [network.add_output(id, "out 1")?, network.add_output(id, "out 2")?],
    })
}

/// `depth` levels, of which each but the last holds the next and `width` − 1 atomic models. One
/// message is on its way to each of the first level's inputs.
pub(crate) fn devstone(kind: Kind, width: usize, depth: usize) -> Result<Simulator> {
    let mut network = Network::new();
    let mut level = add_level(&mut network, Network::ROOT)?;
    let entries = level.inputs;
    let is_ho = kind == Kind::Ho;
    for _ in 1..depth {
        let mut before = None;
        for _ in 1..width {
            let (input, output) = add_echo(&mut network, level.id)?;
            network.couple(level.inputs[usize::from(is_ho)], input)?;
            if let Some(before) = before.replace(output).filter(|_| kind != Kind::Li) {
                network.couple(before, input)?;
            }
            if is_ho {
                network.couple(output, level.outputs[1])?;
            }
        }
        let inner = add_level(&mut network, level.id)?;
        network.couple(level.inputs[0], inner.inputs[0])?;
        if is_ho {
            network.couple(level.inputs[0], inner.inputs[1])?;
        }
        network.couple(inner.outputs[0], level.outputs[0])?;
        level = inner;
    }
    let (input, output) = add_echo(&mut network, level.id)?;
    network.couple(level.inputs[0], input)?;
    network.couple(output, level.outputs[0])?;
    let mut simulator = Simulator::new(network);
    entries.into_iter().try_for_each(|entry| simulator.inject(0.0, entry, 0))?;
    Ok(simulator)
}
