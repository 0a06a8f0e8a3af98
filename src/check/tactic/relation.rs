//! Tactics for the relations that a proof has to choose.
//!
//! A relation starts as the pairs that are handed over as they are. Each time the proof fails for want
//! of a pair, that pair becomes a row, with a variable for each related pair of unknowns in it.

use rustc_hash::FxHashMap;

use super::Plan;
use crate::calculus::{Kind, Origin, Refinement, Side, Supply, SymbolId, Term, Type, TypeKind, World, deep};
use crate::check::search::{Outcome, Search};
use crate::claim::{Direction, Hint, HintRow};
use crate::logic::{Choice, Goal, Hypothesis, Judgement, Listing, Reply, Row, Rule, Verdict, Why, Worlds};

/// A relation that needs more rows than this is most likely being listed pair by pair, without end.
const MOST_ROWS: usize = 40;

impl Search {
    /// The goal asks for some relation between these types.
    pub(super) fn choosing(&mut self, judgement: &Judgement, wanted: [Option<Type>; 2]) -> Plan {
        let sides = wanted.map(|ty| ty.unwrap_or_else(Type::unit));
        let (copy, listings) = (self.copy_of(judgement, wanted), self.listings(judgement, sides));
        // What the opponent has hidden is best handed back under the opponent's own relation.
        let (first, last) = match copy {
            Some(Choice::Copy(ty)) if matches!(ty.kind(), TypeKind::Relation(..)) => (copy, None),
            _ => (None, copy),
        };
        Plan::Try(
            first
                .into_iter()
                .chain(listings.into_iter().map(Choice::List))
                .chain(last)
                .map(Rule::Choose)
                .collect(),
        )
    }

    /// V at a pseudo-type that has these types, if there is one.
    pub(super) fn copy_of(&mut self, judgement: &Judgement, wanted: [Option<Type>; 2]) -> Option<Choice> {
        let side = if wanted[Side::Right].is_some() { Side::Right } else { Side::Left };
        let mut relations = FxHashMap::default();
        for ty in judgement.types() {
            ty.rewrite(0, &mut |part, _| {
                if let TypeKind::Relation(Origin::Unknown(_), sides) = part.kind() {
                    relations.insert(sides[side], part);
                }
                (!part.is_pseudo()).then_some(part)
            });
        }
        let pseudo = wanted[side]?.rewrite(0, &mut |part, _| {
            if part.is_symbolic() { relations.get(&part).copied() } else { Some(part) }
        });
        let fits = wanted
            .iter()
            .zip(self.kernel.sides(pseudo))
            .all(|(wanted, own)| wanted.is_none_or(|ty| ty == own));
        fits.then_some(Choice::Copy(pseudo))
    }

    /// The claim's hints between these types, and then a relation with no rows yet.
    pub(super) fn listings(&mut self, judgement: &Judgement, sides: [Type; 2]) -> Vec<Listing> {
        let relation = Type::new(TypeKind::Relation(Origin::Listed(judgement.supply().peek()), sides));
        let wanted = self.kernel.sides(relation);
        let hints = self.hints.clone();
        let fitting = hints.iter().filter(|hint| self.kernel.sides(hint.relation) == wanted);
        fitting.map(|hint| listed(hint, relation)).chain([Listing { relation, rows: Vec::new() }]).collect()
    }

    /// The rule with the pairs that it hands over directly as the first rows of its relation.
    pub(in crate::check) fn seeded(&mut self, judgement: &Judgement, mut rule: Rule) -> Rule {
        let Some(relation) =
            listing_of(&mut rule).filter(|listing| listing.rows.is_empty()).map(|listing| listing.relation)
        else {
            return rule;
        };
        let (premises, mut rows) = (
            self.kernel.premises(judgement, &rule).map(|step| step.premises).unwrap_or_default(),
            Vec::new(),
        );
        for premise in premises.iter().filter(|premise| premise.why != Why::Answer) {
            if let Some((_, ty, terms)) = premise.judgement.goal.as_pair() {
                self.handed_over(relation, ty, terms, &mut rows);
            }
        }
        listing_of(&mut rule).into_iter().for_each(|listing| listing.rows.append(&mut rows));
        rule
    }

    fn handed_over(&mut self, relation: Type, ty: Type, terms: [&Term; 2], rows: &mut Vec<Row>) {
        if ty == relation {
            let row = Row { scope: Vec::new(), terms: terms.map(Term::clone) };
            return rows.extend((!rows.contains(&row)).then_some(row));
        }
        if !ty.contains(relation) || rows.len() > MOST_ROWS || terms[Side::Right].nodes() > 10_000 {
            return;
        }
        // The clauses say which parts are related at which types, whatever the two sides look like.
        let Ok(definition) = self.kernel.definition() else { return };
        let goal = Goal::pair(definition.roles.values, vec![ty], terms.map(Term::clone));
        let direction = Direction::From(Side::Left);
        let worlds = Worlds::only(World(1 << 20));
        let judgement = Judgement { goal, direction, worlds, given: Default::default() };
        for premise in
            self.kernel.premises(&judgement, &Rule::Unfold).map(|step| step.premises).unwrap_or_default()
        {
            if let Some((predicate, ty, terms)) =
                premise.judgement.goal.as_pair().filter(|(_, own, parts)| (*own, *parts) != (ty, terms))
                && predicate == definition.roles.values
            {
                deep(|| self.handed_over(relation, ty, terms, rows));
            }
        }
    }

    /// The rule with one more row in its relation, if it failed for want of that.
    pub(in crate::check) fn extended(&mut self, mut rule: Rule, failure: &Outcome) -> Option<Rule> {
        let listing = listing_of(&mut rule)?;
        let mut attempt = failure.last_premise()?.1;
        while let Some(&(_, next)) =
            self.memo[attempt].edges.last().filter(|(_, next)| self.verdict(*next) != Verdict::Proved)
        {
            attempt = next;
        }
        let stuck = self.memo[attempt].node.judgement.clone();
        if let Some(hint) = self.hints.iter().find(|hint| listed(hint, listing.relation) == *listing) {
            self.rejected_hints.entry(hint.name.clone()).or_insert(stuck);
            return None;
        }
        let row = wanted_row(&stuck, listing.relation)
            .filter(|row| !listing.rows.contains(row) && listing.rows.len() < MOST_ROWS)?;
        listing.rows.push(row);
        Some(rule)
    }

    /// The goal is that a pair is in a relation.
    pub(super) fn membership_rules(
        &mut self,
        judgement: &Judgement,
        relation: Type,
        terms: [&Term; 2],
    ) -> Vec<Rule> {
        let rows = judgement
            .given
            .listings
            .iter()
            .filter(|listing| listing.relation == relation)
            .flat_map(|listing| &listing.rows);
        let (mut rules, mut unsure) = (Vec::new(), None);
        for (number, row) in rows.enumerate() {
            let supply = &mut Supply::lazy();
            supply.avoid(Type::new(TypeKind::Abstract(judgement.supply().peek())));
            let first = supply.peek();
            let Some(variables) = row
                .scope
                .iter()
                .map(|&ty| self.kernel.generic_values(ty, supply))
                .collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let (patterns, mut found) = (row.at(&variables), Refinement::default());
            if patterns.iter().zip(terms).all(|(pattern, term)| found.matches(pattern, term, first)) {
                let values = variables
                    .iter()
                    .zip(&row.scope)
                    .map(|(pair, &ty)| partnered(judgement, ty, pair, &found))
                    .collect::<Option<_>>();
                rules.extend(values.map(|values| Rule::Member { row: number, values }));
            } else if patterns
                .iter()
                .zip(terms)
                .all(|(pattern, term)| Refinement::default().unifies(pattern, term))
            {
                unsure = unsure.or_else(|| {
                    terms
                        .iter()
                        .flat_map(|term| term.exposed_symbols())
                        .find(|symbol| symbol.ty.is_finite_data())
                });
            }
        }
        if rules.is_empty() {
            // A hypothesis about the pair may lie inside another. Rows show what is in the opponent's relation,
            // but for a chosen one they could be opened without end.
            let is_listed = |ty: Type| matches!(ty.kind(), TypeKind::Relation(Origin::Listed(_), _));
            let is_whole = |own: &Hypothesis| is_listed(own.ty) && is_listed(relation);
            let symbols = terms.iter().flat_map(|term| term.symbols());
            let inversions = symbols.filter_map(|symbol| self.inversion(judgement, symbol));
            let is_compound = |rule: &Rule| matches!(rule, Rule::Invert(number) if judgement.given.hypotheses.get(*number).is_some_and(|own| !is_whole(own) && !own.ty.has_mu()));
            rules.extend(inversions.filter(is_compound).take(1));
        }
        rules.extend(unsure.filter(|_| rules.is_empty()).map(|symbol| self.split(judgement, symbol)));
        rules
    }
}

pub fn uses_hint(rule: &Rule, hint: &Hint) -> bool {
    listing_of(&mut rule.clone()).is_some_and(|listing| listed(hint, listing.relation) == *listing)
}

fn listing_of(rule: &mut Rule) -> Option<&mut Listing> {
    match rule {
        Rule::Choose(Choice::List(listing))
        | Rule::Call(Reply { choice: Some(Choice::List(listing)), .. }) => Some(listing),
        _ => None,
    }
}

fn listed(hint: &Hint, relation: Type) -> Listing {
    let row = |(scope, terms): &HintRow| Row {
        scope: scope.iter().map(|&(_, ty)| if ty == hint.relation { relation } else { ty }).collect(),
        terms: terms.clone(),
    };
    Listing { relation, rows: hint.rows.iter().map(row).collect() }
}

/// The values that a match has found for a row's variable. One that the row uses on one side only
/// is paired with what it is known to be related to, or else with itself.
fn partnered(judgement: &Judgement, ty: Type, variable: &[Term; 2], found: &Refinement) -> Option<[Term; 2]> {
    let values = variable.each_ref().map(|symbol| found.get(symbol.symbols().first()?.id).cloned());
    let (side, value) = match values {
        [Some(left), Some(right)] => return Some([left, right]),
        [Some(value), None] => (Side::Left, value),
        [None, value] => (Side::Right, value?),
    };
    let known = judgement.given.hypotheses.iter().find(|own| own.ty == ty && own.terms[side] == value);
    Some(known.map_or([value.clone(), value], |known| known.terms.clone()))
}

/// The row that would prove a goal. Numbers change along a proof, so a relation is known by its types.
fn wanted_row(goal: &Judgement, relation: Type) -> Option<Row> {
    let (_, stuck, terms) = goal.goal.as_pair()?;
    let unnumbered = |ty: Type| ty.renumbered(&mut |_| SymbolId(0));
    (unnumbered(stuck) == unnumbered(relation)).then_some(())?;
    let (mut scope, mut variables) = (Vec::new(), Vec::<[SymbolId; 2]>::new());
    let bare = |term: &Term| if let Kind::Symbol(symbol) = term.kind() { Some(symbol.id) } else { None };
    for side in Side::BOTH {
        for symbol in terms[side].symbols() {
            if variables.iter().any(|pair| pair[side] == symbol.id) {
                continue;
            }
            let hypothesis = goal.given.hypotheses.iter().find_map(|own| {
                let pair = [bare(&own.terms[Side::Left])?, bare(&own.terms[Side::Right])?];
                (pair[side] == symbol.id).then_some((own.ty, pair))
            });
            let (ty, pair) = hypothesis.unwrap_or((symbol.ty, [symbol.id; 2]));
            (!symbol.is_function() && (ty == stuck || ty.next_symbol() == SymbolId(0))).then_some(())?;
            scope.push(if ty == stuck { relation } else { ty });
            variables.push(pair);
        }
    }
    let captured = |side: Side| terms[side].capture(&Vec::from_iter(variables.iter().map(|pair| pair[side])));
    Some(Row { scope, terms: Side::BOTH.map(captured) })
}
