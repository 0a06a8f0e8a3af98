//! The order in which the game is explored.
//!
//! No one order finds both the short play that needs odd choices and the long one that counts to a
//! hundred. So several take turns, each with a queue of its own over the same tasks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How far a position lies from the start, by several measures.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    moves: u32,
    /// The departures from returning at once and following the model.
    detours: u32,
    /// The detours since the programs parted, if they have.
    astray: Option<u32>,
    /// The moves since the play last showed something that no play had shown.
    staleness: u32,
}

impl Cost {
    pub fn after_move(self, detours: u32) -> Cost {
        Cost { moves: self.moves + 1, ..self.after_detours(detours) }
    }

    pub fn after_detours(self, detours: u32) -> Cost {
        Cost { detours: self.detours + detours, astray: self.astray.map(|astray| astray + detours), ..self }
    }

    pub fn after_parting(self) -> Cost {
        Cost { astray: Some(0), ..self }
    }

    pub fn after_sight(self, is_novel: bool) -> Cost {
        Cost { staleness: if is_novel { 0 } else { self.staleness + 1 }, ..self }
    }

    /// Its rank in each queue that takes it.
    fn ranks(self, pending: u32) -> [Option<u32>; QUEUES] {
        let length = self.moves + self.detours;
        let fresh = |staleness| (self.staleness == staleness).then_some(length);
        let homeward = self.astray.map(|astray| pending + 2 * astray);
        [Some(length), homeward, fresh(0), Some(self.moves / 8 + self.detours), fresh(1), homeward, fresh(2)]
    }
}

const QUEUES: usize = 7;

pub struct Agenda<T> {
    tasks: Vec<Option<Box<T>>>,
    queues: [BinaryHeap<Reverse<(u32, usize)>>; QUEUES],
    turn: usize,
}

impl<T> Agenda<T> {
    pub fn new() -> Agenda<T> {
        Agenda { tasks: Vec::new(), queues: Default::default(), turn: 0 }
    }

    /// Adds a task, after which `pending` calls will be left to return from.
    pub fn push(&mut self, task: T, cost: Cost, pending: usize) {
        for (queue, rank) in self.queues.iter_mut().zip(cost.ranks(pending as u32)) {
            queue.extend(rank.map(|rank| Reverse((rank, self.tasks.len()))));
        }
        self.tasks.push(Some(Box::new(task)));
    }

    pub fn pop(&mut self) -> Option<T> {
        (0..QUEUES).find_map(|_| {
            let queue = &mut self.queues[self.turn];
            self.turn = (self.turn + 1) % QUEUES;
            std::iter::from_fn(|| queue.pop())
                .find_map(|Reverse((_, index))| Some(*self.tasks[index].take()?))
        })
    }
}
