//! The `crowd` command: runs crowd simulations from scenario files.

fn main() -> std::process::ExitCode {
    crowd_cli::command_line()
}
