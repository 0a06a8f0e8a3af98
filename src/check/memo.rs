//! What a search has met so far, and when a goal may reuse it.
//!
//! A goal that is still open may be assumed, provided the world has dropped since (Löb induction).
//! What is proved from such an assumption is provisional until that goal is proved too.

use rustc_hash::FxHashMap;

use crate::logic::{Descent, Goal, Judgement, Kernel, Verdict};
use crate::witness::{Edge, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AttemptId(usize);

/// A node of the witness to be.
pub struct Attempt {
    pub node: Node,
    pub edges: Vec<(Edge, AttemptId)>,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It is at this height of the path.
    Open(usize),
    /// Proved, if the goal at this height of the path is.
    Provisional(usize),
    Settled,
    /// Not settled in this round, with or without trying to refute it.
    Failed {
        round: u32,
        tried_refuting: bool,
    },
    Withdrawn,
}

/// How many of each kind of edge lie between the claim and a goal.
#[derive(Clone, Copy, Default)]
pub struct Route {
    lower: u32,
    apart: u32,
}

impl Route {
    pub fn then(self, descent: Descent) -> Route {
        Route {
            lower: self.lower + u32::from(descent == Descent::Lower),
            apart: self.apart + u32::from(descent == Descent::Apart),
        }
    }
}

struct Frame {
    attempt: AttemptId,
    route: Route,
    /// The lowest height whose goal was assumed above this frame.
    assumes: usize,
    first_provisional: usize,
}

pub enum Recollection {
    /// This attempt is at the same judgement, or proves a more general one.
    Known(AttemptId),
    /// The same judgement is open, and nothing has been spent since.
    Circular,
    New,
}

#[derive(Default)]
pub struct Memo {
    attempts: Vec<Attempt>,
    exact: FxHashMap<Judgement, AttemptId>,
    /// The attempts at judgements that may be more general than another with their goal.
    general: FxHashMap<Goal, Vec<AttemptId>>,
    path: Vec<Frame>,
    provisional: Vec<AttemptId>,
    round: u32,
}

impl Memo {
    pub fn next_round(&mut self) {
        self.round += 1;
    }

    pub fn len(&self) -> usize {
        self.attempts.len()
    }

    /// The route to the innermost open goal.
    pub fn route(&self) -> Route {
        self.path.last().map(|frame| frame.route).unwrap_or_default()
    }

    /// The open judgements, innermost first.
    pub fn ancestors(&self) -> impl Iterator<Item = &Node> {
        self.path.iter().rev().map(|frame| &self[frame.attempt].node)
    }

    pub fn recall(
        &mut self,
        judgement: &Judgement,
        route: Route,
        may_refute: bool,
        kernel: &Kernel,
    ) -> Recollection {
        /// A goal that keeps coming back with other assumptions is not about to repeat an old set.
        const RECENT: usize = 48;
        let same = self.exact.get(judgement).copied();
        let general =
            self.general.get(&judgement.goal).into_iter().flat_map(|known| known.iter().rev().take(RECENT));
        let proofs =
            same.iter().chain(general).copied().filter_map(|id| Some((id, self.lends_proof(id, route)?)));
        let mut proofs = proofs
            .filter(|&(id, _)| Some(id) == same || kernel.follows_from(judgement, &self[id].node.judgement));
        if let Some((id, assumed)) = proofs.next() {
            if let Some(frame) = self.path.last_mut() {
                frame.assumes = frame.assumes.min(assumed);
            }
            return Recollection::Known(id);
        }
        match same.map(|id| (id, self[id].state)) {
            Some((id, State::Settled)) => Recollection::Known(id),
            Some((id, State::Failed { round, tried_refuting }))
                if round == self.round && tried_refuting >= may_refute =>
            {
                Recollection::Known(id)
            }
            Some((_, State::Open(_))) => Recollection::Circular,
            _ => Recollection::New,
        }
    }

    /// If the attempt can serve as a proof at the end of `route`, the height that this assumes.
    fn lends_proof(&self, id: AttemptId, route: Route) -> Option<usize> {
        let (lowest, highest) = match self[id].state {
            State::Settled if self[id].node.verdict == Verdict::Proved => return Some(usize::MAX),
            State::Open(height) => (height, height),
            // It may have assumed any goal that was open when it began.
            State::Provisional(height) => {
                (height, self.path.partition_point(|frame| frame.attempt < id).checked_sub(1)?)
            }
            _ => return None,
        };
        (self.path.get(highest)?.route.lower < route.lower
            && self.path.get(lowest)?.route.apart == route.apart)
            .then_some(lowest)
    }

    /// Whether an attempt counts as proved where it was just recalled or closed.
    pub fn verdict(&self, id: AttemptId) -> Verdict {
        if let State::Open(_) = self[id].state { Verdict::Proved } else { self[id].node.verdict }
    }

    /// Adds a node that no other goal will look for.
    pub fn add(&mut self, node: Node, edges: Vec<(Edge, AttemptId)>) -> AttemptId {
        let id = AttemptId(self.attempts.len());
        if edges.iter().any(|(_, to)| matches!(self[*to].state, State::Open(_) | State::Provisional(_))) {
            self.provisional.push(id);
        }
        self.attempts.push(Attempt { node, edges, state: State::Withdrawn });
        id
    }

    pub fn open(&mut self, judgement: &Judgement, route: Route) -> AttemptId {
        let node = Node { judgement: judgement.clone(), verdict: Verdict::Bounded, rule: None, note: None };
        let id = self.add(node, Vec::new());
        self[id].state = State::Open(self.path.len());
        self.path.push(Frame {
            attempt: id,
            route,
            assumes: usize::MAX,
            first_provisional: self.provisional.len(),
        });
        self.exact.insert(judgement.clone(), id);
        if !judgement.is_ground() {
            self.general.entry(judgement.goal.clone()).or_default().push(id);
        }
        id
    }

    /// Closes the innermost open attempt, whose node has its verdict by now.
    pub fn close(&mut self, tried_refuting: bool) {
        let Some(Frame { attempt, assumes, first_provisional, .. }) = self.path.pop() else { return };
        let (verdict, is_provisional) = (self[attempt].node.verdict, assumes < self.path.len());
        let dependants = self.provisional.split_off(first_provisional);
        let state = match verdict {
            Verdict::Proved if is_provisional => State::Provisional(assumes),
            Verdict::Proved | Verdict::Refuted => State::Settled,
            Verdict::Bounded | Verdict::Unknown => State::Failed { round: self.round, tried_refuting },
        };
        self[attempt].state = state;
        for &id in &dependants {
            let dependant = &mut self[id];
            if verdict == Verdict::Proved {
                dependant.state = state;
            } else {
                (dependant.state, dependant.node.verdict, dependant.node.rule) =
                    (State::Withdrawn, Verdict::Bounded, None);
                dependant.node.note = Some("this was proved only from a goal that then failed".to_owned());
                dependant.edges.clear();
            }
        }
        if let (State::Provisional(_), Some(parent)) = (state, self.path.last_mut()) {
            parent.assumes = parent.assumes.min(assumes);
            self.provisional.extend(dependants.into_iter().chain([attempt]));
        }
    }
}

impl std::ops::Index<AttemptId> for Memo {
    type Output = Attempt;
    fn index(&self, id: AttemptId) -> &Attempt {
        &self.attempts[id.0]
    }
}

impl std::ops::IndexMut<AttemptId> for Memo {
    fn index_mut(&mut self, id: AttemptId) -> &mut Attempt {
        &mut self.attempts[id.0]
    }
}
