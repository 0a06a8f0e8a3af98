//! Splits facts into parts that share no symbol.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::calculus::Fact;

/// Each part is in order and has no fact twice, so that it can be the key of a cache.
pub fn independent(facts: &[&Fact]) -> Vec<Vec<Fact>> {
    let mut classes = UnionFind::<usize>::new(facts.len());
    let mut first_use = FxHashMap::with_capacity_and_hasher(facts.len(), Default::default());
    for (index, fact) in facts.iter().enumerate() {
        fact.polynomial().each_symbol(&mut |id| {
            classes.union(*first_use.entry(id).or_insert(index), index);
        });
    }
    let mut parts = vec![Vec::new(); facts.len()];
    for (index, fact) in facts.iter().copied().enumerate() {
        parts[classes.find_mut(index)].push(fact.clone());
    }
    parts.retain(|part| !part.is_empty());
    for part in &mut parts {
        part.sort_unstable();
        part.dedup();
    }
    parts
}
