//! An atomic model whose conduct a test gives as closures.

use crowd_des::devs::*;

type Action = Box<dyn FnMut(&mut Context<'_>) + Send>;

/// Sends its number after each of its `advances`, the last of which repeats, and notes what it hears.
pub(crate) struct Script {
    pub(crate) input: Input<u32>,
    pub(crate) output: Output<u32>,
    pub(crate) number: u32,
    pub(crate) advances: Vec<f64>,
    pub(crate) copies: usize,
    pub(crate) on_internal: Action,
    pub(crate) heard: Vec<(f64, u32)>,
    pub(crate) fired: Vec<f64>,
}

impl Atomic for Script {
    fn time_advance(&self) -> f64 {
        self.advances[self.fired.len().min(self.advances.len() - 1)]
    }

    fn output(&self, outputs: &mut Outputs<'_>) {
        (0..self.copies).for_each(|_| outputs.send(self.output, self.number));
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        self.fired.push(context.time());
        (self.on_internal)(context);
    }

    fn external(&mut self, _: f64, inputs: Inputs<'_>, context: &mut Context<'_>) {
        self.heard.extend(inputs.on(self.input).map(|&number| (context.time(), number)));
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Added {
    pub(crate) id: ModelId,
    pub(crate) input: Input<u32>,
    pub(crate) output: Output<u32>,
}

pub(crate) const PASSIVE: f64 = f64::INFINITY;

pub(crate) fn add_with(
    network: &mut Network,
    parent: ModelId,
    name: &str,
    advances: &[f64],
    adjust: impl FnOnce(&mut Script),
) -> Result<Added> {
    let mut draft = network.add_atomic(parent, name)?;
    let input = draft.input("in");
    let output = draft.output("out");
    let mut script = Script {
        input,
        output,
        number: 0,
        advances: advances.to_vec(),
        copies: 1,
        on_internal: Box::new(|_| ()),
        heard: Vec::new(),
        fired: Vec::new(),
    };
    adjust(&mut script);
    Ok(Added { id: draft.start(script)?, input, output })
}

pub(crate) fn add(network: &mut Network, name: &str, advances: &[f64]) -> Added {
    add_with(network, Network::ROOT, name, advances, |_| ()).unwrap()
}

pub(crate) fn script(simulator: &Simulator, added: Added) -> &Script {
    simulator.network().get(added.id).unwrap()
}
