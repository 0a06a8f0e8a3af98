//! The counts and times of a benchmark, as text and as JSON.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Measured;
use super::table::{Answer, truth_name};
use crate::cli::terminal::{Tone, rounded, say};
use crate::logic::Verdict;
use crate::syntax::count;

/// The files of one suite that have one truth, or all the files.
struct Group<'m> {
    suite: &'m str,
    truth: &'static str,
    files: Vec<&'m Measured<'m>>,
}

pub struct Tally<'m> {
    groups: Vec<Group<'m>>,
    total: Group<'m>,
}

impl<'m> Tally<'m> {
    pub fn of(measured: &'m [Measured<'m>]) -> Tally<'m> {
        let mut groups = BTreeMap::new();
        for file in measured {
            let (suite, truth) = (file.row.suite.as_str(), truth_name(file.row.truth));
            let group = || Group { suite, truth, files: Vec::new() };
            groups.entry((suite, Reverse(file.row.truth))).or_insert_with(group).files.push(file);
        }
        let total = Group { suite: "total", truth: "", files: measured.iter().collect() };
        Tally { groups: groups.into_values().collect(), total }
    }

    pub fn print(&self) {
        let has_peer = self.total.peers().next().is_some();
        let width = self.groups.iter().map(|group| group.suite.chars().count()).fold(5, usize::max);
        let line = |suite: &str, truth: &str, cells: &[String]| {
            let cells = cells.iter().zip([5, 7, 8, 8, 8, 9, 13, 8, 9]).take(if has_peer { 9 } else { 6 });
            let cells: String = cells.map(|(cell, width)| format!(" {cell:>width$}")).collect();
            format!("{suite:width$} {truth:8}{cells}")
        };
        let headings = [
            "files",
            "proved",
            "refuted",
            "bounded",
            "unknown",
            "seconds",
            "peer: proved",
            "refuted",
            "seconds",
        ];
        say!("{}", Tone::Heading.paint(line("suite", "truth", &headings.map(str::to_owned))));
        for group in self.groups.iter().chain([&self.total]) {
            let mut cells = vec![group.files.len().to_string()];
            cells.extend(Verdict::ALL.map(|verdict| group.count(verdict).to_string()));
            cells.push(format!("{:.3}", group.seconds()));
            cells.extend([true, false].map(|truth| group.peer_count(truth).to_string()));
            cells.push(group.peer_seconds().map_or("-".to_owned(), |seconds| format!("{seconds:.3}")));
            say!("{}", line(group.suite, group.truth, &cells));
        }
        say!();
        if let (files @ 1.., [own, peer]) = self.total.shared() {
            say!("On the {} that both decide: {own:.3} s, and the peer {peer:.3} s.", count(files, "file"));
        }
    }

    pub fn json(&self) -> (Vec<Value>, Value) {
        let group = |group: &Group| {
            let mut json = group.json();
            (json["suite"], json["truth"]) = (group.suite.into(), group.truth.into());
            json
        };
        (self.groups.iter().map(group).collect(), self.total.json())
    }
}

impl Group<'_> {
    fn count(&self, verdict: Verdict) -> usize {
        self.files.iter().filter(|file| file.verdict == verdict).count()
    }

    fn seconds(&self) -> f64 {
        self.files.iter().fold(0.0, |total, file| total + file.seconds)
    }

    fn peers(&self) -> impl Iterator<Item = Answer> {
        self.files.iter().filter_map(|file| file.row.peer)
    }

    fn peer_count(&self, truth: bool) -> usize {
        self.peers().filter(|peer| peer.truth == Some(truth)).count()
    }

    fn peer_seconds(&self) -> Option<f64> {
        self.peers().filter_map(|peer| peer.seconds).reduce(|total, seconds| total + seconds)
    }

    /// How many files both tools decide and time, and the seconds that each spends on them.
    fn shared(&self) -> (usize, [f64; 2]) {
        let times = self.files.iter().filter_map(|file| {
            let peer = file.row.peer?;
            file.verdict.truth().and(peer.truth).and(Some([file.seconds, peer.seconds?]))
        });
        times.fold((0, [0.0; 2]), |(files, [a, b]), [own, peer]| (files + 1, [a + own, b + peer]))
    }

    fn json(&self) -> Value {
        let mut json = json!({"files": self.files.len(), "seconds": rounded(self.seconds())});
        for verdict in Verdict::ALL {
            json[verdict.name()] = self.count(verdict).into();
        }
        if self.peers().next().is_some() {
            let ([proved, refuted], seconds) =
                ([true, false].map(|own| self.peer_count(own)), self.peer_seconds());
            json["peer"] = json!({"proved": proved, "refuted": refuted, "seconds": seconds.map(rounded)});
            let (files, [own, peer]) = self.shared();
            json["both_decide"] =
                json!({"files": files, "seconds": rounded(own), "peer_seconds": rounded(peer)});
        }
        json
    }
}
