//! The benchmarks behind `docs/figures.md`. `cargo bench` runs them all, and `cargo bench -- growth` one group.
//!
//! Each runs the command-line tool on a generated file, and reports the best of a few runs.

mod measure;
mod workloads;

use std::io::Result;

use self::measure::Bench;

type Group = fn(&Bench) -> Result<()>;
type Workload = fn(u64) -> String;

const GROUPS: [(&str, Group); 4] =
    [("machine", machine), ("files", files), ("jobs", jobs), ("growth", growth)];

fn main() -> Result<()> {
    let wanted = Vec::from_iter(std::env::args().skip(1).filter(|argument| !argument.starts_with('-')));
    let bench = Bench::new()?;
    for (name, group) in
        GROUPS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|own| own == name))
    {
        println!("{name}");
        group(&bench)?;
    }
    Ok(())
}

/// `check` runs a term on the machine, and `replay` runs it again on the reference stepper.
fn machine(bench: &Bench) -> Result<()> {
    let programs: [(&str, Workload, [u64; 2]); 3] = [
        ("doubling, in fix", workloads::doubling, [23, 17]),
        ("a loop on a cell, in ml", workloads::counting, [2_500_000, 40_000]),
        ("recursion on a list, in ml", workloads::summing, [100_000, 300]),
    ];
    for (name, program, [long, short]) in programs {
        let (steps, file) = bench.run_claim(&program(long))?;
        let machine = bench.best(&["check", &file])?;
        let (fewer, file) = bench.run_claim(&program(short))?;
        let witness =
            bench.write("witness.json", &bench.output(&["explain", &file, "long", "--format", "json"])?)?;
        let stepper = bench.best(&["replay", &witness])?;
        let [fast, slow] =
            [steps as f64 / machine.seconds, fewer as f64 / stepper.seconds].map(|rate| rate / 1e6);
        println!("  {name}: {steps} steps in {machine}");
        println!(
            "    {fast:.1} million steps a second, against the stepper's {slow:.2}: {:.0} times as many",
            fast / slow
        );
    }
    Ok(())
}

fn files(bench: &Bench) -> Result<()> {
    println!("  check proofs: {}", bench.best(&["check", concat!(env!("CARGO_MANIFEST_DIR"), "/proofs")])?);
    println!("  one claim: {}", bench.best(&["check", &bench.write("one.lr", &workloads::claims(1))?])?);
    Ok(())
}

fn jobs(bench: &Bench) -> Result<()> {
    let campaign = |jobs| bench.best(&["lemmas", "fix_iso", "--cases", "1000", "--jobs", jobs]);
    let (one, two) = (campaign("1")?, campaign("2")?);
    println!(
        "  lemmas fix_iso: {one} with one job, {two} with two: {:.2} times as fast",
        one.seconds / two.seconds
    );
    Ok(())
}

fn growth(bench: &Bench) -> Result<()> {
    let dimensions: [(&str, Workload, u64); 4] = [
        ("index", workloads::index, 100),
        ("emulation depth", workloads::depth, 20),
        ("term size", workloads::size, 2_000),
        ("claims", workloads::claims, 1_000),
    ];
    for (name, workload, usual) in dimensions {
        let at = |size| bench.best(&["check", &bench.write("growth.lr", &workload(size))?]);
        let (small, large) = (at(usual)?, at(10 * usual)?);
        println!(
            "  {name}: {small} at {usual}, and {large} at {}: {:.1} times as long",
            10 * usual,
            large.seconds / small.seconds
        );
    }
    Ok(())
}
