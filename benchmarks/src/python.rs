//! A peer that runs in Python, and answers a line for each line that it is sent.

use std::fmt::Display;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::Result;

pub struct Peer {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Peer {
    /// Starts a script in `peers/`, and waits until it has built the scene.
    pub fn start(script: &str, scene: &serde_json::Value) -> Result<Self> {
        let python = std::env::var_os("PYTHON").ok_or("PYTHON is not set; use benchmarks/run")?;
        let script = format!("{}/peers/{script}", env!("CARGO_MANIFEST_DIR"));
        let mut process = Command::new(python)
            .arg(script)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let answers = BufReader::new(process.stdout.take().ok_or("the peer has no output")?);
        let mut peer = Self { process, answers };
        peer.exchange(scene.to_string())?;
        Ok(peer)
    }

    /// Sends the script a request, and returns the figure that it answers.
    pub fn measure(&mut self, request: usize) -> Result<f64> {
        Ok(self.exchange(request)?.trim().parse()?)
    }

    fn exchange(&mut self, request: impl Display) -> Result<String> {
        writeln!(self.process.stdin.as_ref().ok_or("the peer has no input")?, "{request}")?;
        let mut answer = String::new();
        if self.answers.read_line(&mut answer)? == 0 {
            return Err("the peer stopped".into());
        }
        Ok(answer)
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes the script's input, which ends the script.
        _ = self.process.wait();
    }
}
