use crate::*;

const HEADER: usize = 24;

fn bytes(movement: &str) -> Result<Vec<u8>> {
    let mut simulation = busy(movement, 6)?;
    simulation.run_until(6.5)?;
    simulation.checkpoint()?.to_bytes()
}

#[test]
fn a_cut_damaged_or_newer_checkpoint_is_refused() -> Result<()> {
    let whole = bytes("velocity")?;
    let refusal = |bytes: &[u8]| Checkpoint::from_bytes(bytes).unwrap_err().to_string();
    (1..whole.len()).for_each(|length| assert!(refusal(&whole[..length]).contains("cut short")));
    for index in 0..whole.len() {
        let mut bytes = whole.clone();
        bytes[index] ^= 2;
        let cause = match index {
            0..8 => "is not one",
            8..12 => "use a newer one",
            12..20 => "the checkpoint is",
            _ => "checksum",
        };
        assert!(refusal(&bytes).contains(cause), "{index}: {}", refusal(&bytes));
    }
    assert!(refusal(&[&whole[..], b"\n"].concat()).contains("damaged"));
    Ok(())
}

/// `CROWD_FUZZ` sets the number of rounds.
#[test]
fn damage_behind_a_right_checksum_gives_no_panic() -> Result<()> {
    let rounds = std::env::var("CROWD_FUZZ").map_or(150, |rounds| rounds.parse().unwrap());
    let (mut refused, mut panics) = (0, Vec::new());
    for movement in ["velocity", "layered on events", "move-avoid on events"] {
        let whole = bytes(movement)?;
        for round in 0..rounds {
            let mut draws = Stream::new(round, Purpose::new("damage"));
            let mut bytes = whole.clone();
            let index = HEADER + draws.below(whole.len() - HEADER);
            bytes[index] ^= 1 << draws.below(8);
            let sum = crc32fast::hash(&bytes[HEADER..]);
            bytes[HEADER - 4..HEADER].copy_from_slice(&sum.to_le_bytes());
            let outcome = std::panic::catch_unwind(|| {
                let simulation =
                    Checkpoint::from_bytes(&bytes).and_then(|saved| restore(movement, &saved));
                simulation.and_then(|mut simulation| simulation.run_ahead(10)).is_err()
            });
            match outcome {
                Ok(is_refused) => refused += u64::from(is_refused),
                Err(_) => panics.push((movement, round)),
            }
        }
    }
    assert_eq!(panics, []);
    assert!((1..3 * rounds).contains(&refused));
    Ok(())
}
