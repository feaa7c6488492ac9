use crowd_cli::Statistics;

use crate::*;

const SWEEP: &str = "sweep s.toml --out out --seeds 3 --set group.count=5,9999 --set group.speed=1,{mean=1.3,sd=0.1}";

fn sweep(arguments: &str) -> Outcome {
    crowd_among(&[("s.toml", ROOM)], arguments)
}

fn rows(outcome: &Outcome) -> Vec<csv::StringRecord> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(outcome.file("runs.csv").as_bytes())
        .records()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn each_row_is_what_a_run_gives_and_a_failed_run_is_a_row() {
    let outcome = sweep(SWEEP);
    let rows = rows(&outcome);
    assert!(
        rows[0].iter().take(4).eq(["seed", "group.count", "group.speed", "evacuation_time"])
            && rows.len() == 13
    );
    for (index, row) in rows[1..7].iter().enumerate() {
        let seed = 1 + index % 3;
        let speed = ["1", "{mean=1.3,sd=0.1}"][index / 3];
        let summary = run(
            ROOM,
            &format!("--fps 0 --seed {seed} --set group.count=5 --set group.speed={speed}"),
        )
        .summary();
        assert_eq!(
            (&row[0], &row[2], row[3].parse().ok(), Some(&row[9])),
            (
                &*seed.to_string(),
                speed,
                summary["evacuation_time"].as_f64(),
                summary["state_hash"].as_str()
            )
        );
    }
    assert!(rows[7..].iter().all(|row| row[3].is_empty() && row[10].contains("has room for only")));
    assert!(
        outcome.errors.contains("6 runs failed")
            && outcome.file("report.html").contains("95th percentile")
    );
    assert_eq!(sweep(&format!("{SWEEP} --threads 1")).file("runs.csv"), outcome.file("runs.csv"));
}

#[test]
fn runs_are_made_again_if_the_plan_has_changed() {
    let scenario = "plan.file = 'p.wkt'\nexit = [{ area = [0, 0, 1, 1] }]\ngroup = [{ count = 3 }]";
    let first = crowd_among(
        &[("s.toml", scenario), ("p.wkt", "POLYGON ((0 0, 9 0, 0 9))")],
        "sweep s.toml --seeds 2 --out out",
    );
    let more = first.then("sweep s.toml --seeds 3 --out out");
    assert!(more.out.contains("2 runs were there"));
    std::fs::write(more.folder.path().join("p.wkt"), "POLYGON ((0 0, 8 0, 0 9))").unwrap();
    let before = more.file("runs.csv");
    let again = more.then("sweep s.toml --seeds 3 --out out");
    assert!(!again.out.contains("were there") && again.file("runs.csv") != before);
}

#[test]
fn values_stay_text() {
    let outcome = sweep("sweep s.toml --out out --seeds 1 --set exit.name==1+1,<script>,-2");
    assert!(rows(&outcome)[1..].iter().map(|row| &row[1]).eq(["'=1+1", "<script>", "-2"]));
    assert!(!outcome.file("report.html").contains("<script>"));
}

#[test]
fn a_sweep_that_makes_no_sense_is_refused() {
    for (flags, cause) in [
        ("2 --set model.dtt=1,2", "did you mean `dt`"),
        ("0", "from 1 to 1000000 runs"),
        ("99999999999", "from 1 to"),
        ("2 --set seed=1,2", "swept twice"),
    ] {
        let outcome = sweep(&format!("sweep s.toml --out out --seeds {flags}"));
        outcome.assert_fails(2, cause);
        assert!(outcome.written().is_empty());
    }
}

/// The values of t are SciPy's.
#[test]
fn statistics_agree_with_the_textbook() {
    for (count, t) in [
        (2, 12.706_204_7),
        (3, 4.302_652_7),
        (5, 2.776_445_1),
        (10, 2.262_157_2),
        (1000, 1.962_341_5),
    ] {
        let own = Statistics::of((1..=count).rev().map(|time| Some(time.into()))).unwrap();
        let n = f64::from(count);
        let expected = [
            (n + 1.0) / 2.0,
            (n + 1.0) / 2.0 + t * ((n + 1.0) / 12.0).sqrt(),
            1.0 + 0.95 * (n - 1.0),
        ];
        let found = [own.mean, own.interval.unwrap()[1], own.percentile_95.unwrap()];
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-6),
            "{own:?}"
        );
    }
    let cut = Statistics::of([Some(1.0), Some(2.0), None]).unwrap();
    assert_eq!(
        (cut.mean, cut.unfinished, cut.percentile_95, Statistics::of([None])),
        (1.5, 1, None, None)
    );
}
