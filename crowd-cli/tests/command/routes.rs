use crate::*;

const MAP: &str = "type octile\nheight 3\nwidth 5\nmap\n...@.\n.@.@@\n.....\n";
const ROOM: &str =
    "POLYGON ((-10 0, 30 0, 30 30, -10 30, -10 0), (10 0, 11 0, 11 20, 10 20, 10 0))";

fn route(arguments: &str) -> Outcome {
    crowd_among(&[("a.map", MAP), ("a.wkt", ROOM)], &format!("route {arguments}"))
}

fn length(arguments: &str) -> f64 {
    route(arguments).out.lines().last().unwrap().split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn on_a_grid_the_length_is_octile_with_no_corner_cut() {
    assert_eq!(route("a.map --from 0.5,2.5 --to 4.5,0.5 --navigation smdp").out, "6.000 m\n");
    assert_eq!(length("a.map --from 1,5 --to 9,1 --navigation mdp --cell-size 2"), 12.0);
    assert_eq!(length("a.wkt --from -4.95,1.05 --to 5.05,4.05 --navigation smdp"), 11.243);
    assert_eq!(length("a.map --from 0.5,0.5 --to 0.5,0.5 --navigation smdp"), 0.0);
}

#[test]
fn by_default_it_is_within_a_percent_of_the_shortest_line() {
    for (ends, shortest) in
        [("--from -5,1 --to 5,4", 109f64.sqrt()), ("--from -5,12 --to 17,12", 17.0 + 1.0 + 10.0)]
    {
        assert!((length(&format!("a.wkt {ends}")) / shortest - 1.0).abs() < 0.01, "{ends}");
    }
}

#[test]
fn no_route_is_a_failure_and_a_point_in_a_wall_is_bad_input() {
    for navigation in ["eikonal", "backflow", "wavefront", "smdp", "mdp"] {
        let outcome =
            route(&format!("a.map --from 0.5,0.5 --to 4.5,2.5 --navigation {navigation}"));
        assert!(
            outcome.status == Some(1) && outcome.errors.contains("no route"),
            "{}",
            outcome.errors
        );
        // The shortest line, round two corners, is 4.576 m.
        assert!((4.576..7.0).contains(&length(&format!(
            "a.map --from 0.5,2.5 --to 4.5,0.5 --navigation {navigation}"
        ))));
    }
    let outcome = route("a.map --from 1.5,1.5 --to 0.5,0.5");
    assert_eq!(
        (outcome.status, &*outcome.errors),
        (Some(2), "error: a.map: --from: (1.5, 1.5) is inside a wall or off the plan\n")
    );
    assert_eq!(route("a.map --from 1 --to 0.5,0.5").status, Some(2));
}
