//! The `logrel` command.

fn main() -> std::process::ExitCode {
    logrel::main()
}
