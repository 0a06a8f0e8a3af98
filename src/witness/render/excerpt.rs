//! Folding: chooses as much of an outline as a format has room for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::outline::{Outline, Reach};
use crate::logic::Verdict;
use crate::witness::Edge;

/// Beside a failure, a proved branch with more goals than this is only a distraction.
const SMALL_PROOF: usize = 1;

/// How much of a witness the reader asks for.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// The goal at the top.
    pub from: usize,
    /// Everything down to this many levels below it. With `None`, the format folds as it sees fit.
    pub depth: Option<usize>,
}

/// How many goals a format shows.
#[derive(Clone, Copy)]
pub struct Room {
    /// When it is left to choose.
    pub usual: usize,
    /// Whatever is asked.
    pub most: usize,
}

/// A tree whose root is the first item. Each item comes after its parent.
pub struct Excerpt {
    pub items: Vec<Item>,
}

pub struct Item {
    pub goal: usize,
    /// The edge from its parent.
    pub edge: Option<Edge>,
    pub shown: Shown,
    pub level: usize,
    pub children: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shown {
    /// The goal, with all its premises.
    Open,
    /// The goal, without its premises.
    Folded,
    /// A reference to a goal on an earlier branch.
    Shared,
    /// A reference to a goal above.
    Cycle,
    /// This many goals from the middle of a long failing path, starting with this one.
    Gap(usize),
}

impl Excerpt {
    /// Opens the failing path, then whatever else fails, then proofs, each from the top down.
    pub fn of(outline: &Outline, extent: Extent, room: Room) -> Excerpt {
        let is_free = extent.depth.is_none();
        let limit = if is_free { room.usual } else { room.most };
        let top = extent.from.min(outline.len() - 1);
        let is_about_failure = outline[top].verdict != Verdict::Proved;
        // Both ends of a failing path matter more than its middle.
        let gap =
            (is_free && outline.failing > top + limit).then(|| top + limit / 3..outline.failing - limit / 3);
        let rank = |goal: usize| (goal >= outline.failing, outline[goal].verdict == Verdict::Proved);

        let mut excerpt = Excerpt { items: Vec::new() };
        excerpt.add(None, top, None, Shown::Folded);
        let mut waiting = BinaryHeap::from([Reverse((rank(top), 0, 0))]);
        while let Some(Reverse(((is_off_path, is_proved), level, item))) = waiting.pop() {
            let place = &outline[excerpt.items[item].goal];
            let is_full = excerpt.items.len() + place.links.len() > limit && item > 0;
            let stays_folded = extent.depth.is_some_and(|depth| level >= depth)
                || (is_full && (is_off_path || !is_free))
                || (is_free && is_about_failure && is_proved && place.below > SMALL_PROOF);
            if stays_folded && !place.links.is_empty() {
                continue;
            }
            excerpt.items[item].shown = Shown::Open;
            for link in &place.links {
                let (mut parent, mut goal, mut edge) = (item, link.to, Some(link.edge));
                let shown = match link.reach {
                    Reach::Child => Shown::Folded,
                    Reach::Shared => Shown::Shared,
                    Reach::Cycle => Shown::Cycle,
                };
                if let Some(gap) = gap.as_ref().filter(|gap| gap.start == goal && shown == Shown::Folded) {
                    parent = excerpt.add(Some(item), goal, edge, Shown::Gap(gap.len()));
                    (goal, edge) = (gap.end, None);
                }
                let child = excerpt.add(Some(parent), goal, edge, shown);
                if shown == Shown::Folded {
                    waiting.push(Reverse((rank(goal), level + 1, child)));
                }
            }
        }
        excerpt
    }

    fn add(&mut self, parent: Option<usize>, goal: usize, edge: Option<Edge>, shown: Shown) -> usize {
        let (item, level) = (self.items.len(), parent.map_or(0, |parent| self.items[parent].level + 1));
        self.items.push(Item { goal, edge, shown, level, children: Vec::new() });
        if let Some(parent) = parent {
            self.items[parent].children.push(item);
        }
        item
    }

    /// For each goal that is shown in its own place, the item that shows it.
    pub fn places(&self) -> rustc_hash::FxHashMap<usize, usize> {
        let own = self.items.iter().enumerate().filter(|(_, item)| item.is_goal());
        own.map(|(number, item)| (item.goal, number)).collect()
    }
}

impl Item {
    /// Whether it is a goal in its own place, and not a reference or a gap.
    pub fn is_goal(&self) -> bool {
        matches!(self.shown, Shown::Open | Shown::Folded)
    }
}
