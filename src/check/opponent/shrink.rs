//! Makes a winning strategy small: easier to read, and visible in a lower world.

use super::realise::Style;
use super::strategy::{Node, NodeId};
use super::{Game, Play};
use crate::calculus::{Language, Side};
use crate::logic::Worlds;
use crate::relation::Measure;

impl Game<'_, '_> {
    /// Shrinks the strategy, and gives the style in which the observation sees it win, if there is one.
    pub(super) fn shrink(&mut self) -> Option<Style> {
        // Tests go first: with simpler values, the sides might differ only where it costs more to look.
        let wins = |game: &mut Self| matches!(game.play(Style::Plain), Play::Won(_));
        self.simplify(|node| !matches!(node, Node::Data(..)), wins);
        match self.visible_style() {
            Some(_) => self.simplify(|_| true, |game| game.visible_style().is_some()),
            None => self.simplify(|_| true, wins),
        }
        self.visible_style()
    }

    fn visible_style(&mut self) -> Option<Style> {
        let limit = self.puzzle.limit;
        let counts_size = limit.is_some_and(|(observation, _)| observation.measure == Some(Measure::Horizon));
        let may_hide =
            counts_size && Language::SIMPLY_TYPED.contains(&self.strategy.kernel.language(Side::Left));
        for style in [Style::Plain].into_iter().chain(may_hide.then_some(Style::Compact)) {
            let Play::Won(run) = self.play(style) else { return None };
            if limit.is_none_or(|(observation, world)| {
                observation.worlds_that_see(&run, Worlds::only(world)).is_some()
            }) {
                return Some(style);
            }
        }
        None
    }

    /// Replaces the chosen nodes by simpler ones, for as long as the strategy stays good.
    fn simplify(&mut self, is_chosen: impl Fn(&Node) -> bool, is_good: impl Fn(&mut Self) -> bool) {
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) && !self.meter.is_spent() {
            for id in self.decided().into_iter().rev() {
                let old = self.strategy.nodes[id.0].clone();
                let is_kept = is_chosen(&old)
                    && self.simplifications(id).into_iter().any(|simpler| {
                        self.strategy.nodes[id.0] = simpler;
                        is_good(self)
                    });
                if !is_kept {
                    self.strategy.nodes[id.0] = old;
                }
                has_shrunk |= is_kept;
            }
        }
    }

    /// The nodes that are in use and not open, each before its children.
    fn decided(&self) -> Vec<NodeId> {
        let (mut pending, mut found): (Vec<NodeId>, _) =
            (self.roots.iter().map(|(_, node)| *node).collect(), Vec::new());
        while let Some(id) = pending.pop() {
            match &self.strategy.nodes[id.0] {
                Node::OpenValue(..) | Node::OpenMove(..) | Node::Stop | Node::Held(_) => continue,
                Node::Data(_, _, parts) => pending.extend(parts),
                Node::Function { body: child, .. }
                | Node::Return(child)
                | Node::Polymorphic(.., child)
                | Node::Package(.., child)
                | Node::Unpack { then: child, .. } => pending.push(*child),
                Node::Inspect { arms, .. } => pending.extend(arms.iter().map(|arm| arm.then)),
                Node::Call { argument, then, .. } => pending.extend([argument].into_iter().chain(then)),
            }
            found.push(id);
        }
        found
    }

    fn simplifications(&self, id: NodeId) -> Vec<Node> {
        let node = |id: &NodeId| self.strategy.nodes[id.0].clone();
        let is_decided = |node: &Node| !matches!(node, Node::OpenMove(..));
        match &self.strategy.nodes[id.0] {
            Node::Data(sort, _, parts) => {
                let is_alike = |part: &Node| matches!(part, Node::Data(own, ..) if own == sort);
                // Only data is sure to be the same in every scope and dialect.
                let is_plain = sort.index().is_first_order()
                    || Language::SIMPLY_TYPED.contains(&self.strategy.kernel.language(Side::Left));
                is_plain
                    .then(|| Node::OpenValue(*sort, self.strategy.scope(Side::Left, false)))
                    .into_iter()
                    .chain(parts.iter().map(node).filter(is_alike))
                    .collect()
            }
            Node::Inspect { arms, result, .. } => {
                let stop = result.is_none().then_some(Node::Stop);
                stop.into_iter().chain(arms.iter().map(|arm| node(&arm.then)).filter(is_decided)).collect()
            }
            Node::Call { then: Some(then), .. } | Node::Unpack { then, .. } => vec![node(then)],
            _ => Vec::new(),
        }
    }
}
