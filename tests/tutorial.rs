//! Follows docs/tutorial.md as a reader would, and compares what each command prints.
//!
//! A block after `<!-- file: NAME -->` is saved, and one after `<!-- edit: NAME -->` is applied as a
//! patch. In a `console` block, a line of `…` stands for any lines, and `…` at the end of a line for
//! the rest of it.

mod common;

use common::{Scratch, root};

#[test]
fn the_tutorial_is_true() {
    let page = std::fs::read_to_string(root().join("docs/tutorial.md")).unwrap().replace("\r\n", "\n");
    let (scratch, mut status, mut commands, mut faults) = (Scratch::with(&[]), 0, 0, String::new());
    let folder = scratch.path("").canonicalize().unwrap().display().to_string();
    let parts: Vec<&str> = page.split("```").collect();
    for [prose, block] in parts.as_chunks().0 {
        let (language, text) = block.split_once('\n').unwrap();
        let marker = prose.lines().last().and_then(|line| line.strip_prefix("<!-- ")?.strip_suffix(" -->"));
        match marker.and_then(|marker| marker.split_once(": ")) {
            Some(("file", name)) => scratch.write(name, text),
            Some(("edit", name)) => {
                let side = |sign| {
                    text.lines().filter_map(|line| line.strip_prefix(sign)).collect::<Vec<_>>().join("\n")
                };
                let old = scratch.read(name);
                assert_eq!(old.matches(&side('-')).count(), 1, "{text}");
                scratch.write(name, old.replace(&side('-'), &side('+')));
            }
            _ => assert_eq!(language, "console", "a block that is not tested: {text}"),
        }
        for exchange in format!("\n{text}").split("\n$ ").skip(1).filter(|_| language == "console") {
            let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
            let printed = match &command.split(' ').collect::<Vec<_>>()[..] {
                ["logrel", arguments @ ..] => {
                    let run = scratch.logrel(arguments);
                    status = run.status;
                    (run.stderr + &run.stdout).replace(&folder, "/path/to")
                }
                ["cp", from, to] => {
                    scratch.write(to, scratch.read(from));
                    String::new()
                }
                ["echo", "$?"] => status.to_string(),
                _ => panic!("the test cannot run `{command}`"),
            };
            commands += 1;
            if !matches(&Vec::from_iter(expected.lines()), &Vec::from_iter(printed.lines())) {
                faults += &format!("$ {command}\n{printed}\n");
            }
        }
    }
    assert!(commands > 0 && faults.is_empty(), "these commands print something else:\n{faults}");
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        ([line, rest @ ..], _) if line.trim() == "…" => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([line, rest @ ..], [own, others @ ..]) => {
            line.strip_suffix('…').map_or(line.trim_end() == own.trim_end(), |start| own.starts_with(start))
                && matches(rest, others)
        }
        _ => expected.is_empty() && printed.is_empty(),
    }
}
