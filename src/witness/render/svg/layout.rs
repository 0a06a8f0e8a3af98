//! A layered layout for trees, in which a goal stands straight above its first premise.
//!
//! The failing path is then one line down the left. Each line of first premises takes the leftmost
//! column that is free on all its levels, so the order within a level is kept and no edges cross.

use crate::witness::render::excerpt::Excerpt;

/// The column of each item.
pub fn columns(excerpt: &Excerpt) -> Vec<usize> {
    let items = &excerpt.items;
    let (mut columns, mut first_free) = (vec![0; items.len()], vec![0; items.len()]);
    let mut tops = vec![(0, 0)];
    while let Some((top, leftmost)) = tops.pop() {
        let line: Vec<usize> =
            std::iter::successors(Some(top), |&item| items[item].children.first().copied()).collect();
        let column = line.iter().map(|&item| first_free[items[item].level]).fold(leftmost, usize::max);
        for item in line {
            (columns[item], first_free[items[item].level]) = (column, column + 1);
            tops.extend(items[item].children.iter().skip(1).rev().map(|&child| (child, column + 1)));
        }
    }
    columns
}
