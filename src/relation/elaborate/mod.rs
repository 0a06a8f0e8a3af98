//! From surface clauses to the core: resolves names, checks arities and infers sorts.

mod expression;
mod head;
mod lemma;
mod template;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sorts::{SortVar, Sorts};
use super::{
    Atom, Binder, Clause, Formula, FormulaId, FormulaNode, Lemma, Operand, Pattern, Predicate, PredicateId,
    Rules, Slot, Sort,
};
use crate::calculus::{Features, Language, Side, deep};
use crate::syntax::ast::{self, FormulaKind, Word};
use crate::syntax::{Diagnostic, Span, suggestion};

type Checked<T> = Result<T, Diagnostic>;

type SortedArgument<'a> = (&'a ast::Argument, SortVar);

/// Formulas are walked by plain recursion, and no paper comes near this.
const LONGEST_CLAUSE: usize = 4_000;

/// The predicates that every relation has, with the sort of the pairs that each relates.
pub const ROLES: [(&str, Sort); 4] =
    [("V", Sort::Term), ("K", Sort::Context), ("E", Sort::Term), ("G", Sort::Term)];

/// Checks the clauses of a chain of files, each of which may override those before it, and
/// then the lemmas.
pub fn elaborate(
    patterns: &[&ast::PatternName],
    files: &[&[ast::Clause]],
    lemmas: Vec<ast::Lemma>,
    languages: Option<[Language; 2]>,
) -> Checked<(Rules, Vec<Lemma>)> {
    let has_two_languages = languages.is_some_and(|[source, target]| source != target);
    let mut elaborator = Elaborator {
        has_islands: languages.is_none_or(|both| both.iter().any(|own| own.has(Features::INTEGERS))),
        rules: Rules::default(),
        sorts: Sorts::new(),
        signatures: Vec::new(),
        variables: Vec::new(),
        scope: Vec::new(),
        used: BTreeSet::new(),
        patterns: FxHashMap::default(),
    };
    patterns.iter().try_for_each(|pattern| elaborator.declare_pattern(pattern))?;
    for (name, sort) in ROLES {
        let pair = [sort; 2].map(|sort| elaborator.sorts.known(sort));
        elaborator.declare(name, 1, pair.to_vec());
    }
    for head in files.iter().copied().flatten().map(|clause| &clause.head) {
        if head.predicate.text() == "halts" {
            return Err(head.predicate.0.error("`halts` is built in, and cannot be defined"));
        }
        if elaborator.rules.predicates.iter().all(|known| known.name != head.predicate.text()) {
            let sorts = head.arguments.iter().skip(1).map(|_| elaborator.sorts.unknown()).collect();
            elaborator.declare(head.predicate.text(), head.types.len(), sorts);
        }
    }
    for file in files {
        let clauses = file.iter().map(|clause| elaborator.clause(clause)).collect::<Checked<Vec<_>>>()?;
        for (id, new) in &clauses {
            // Variables are numbered in order, so patterns that differ only in names are equal.
            elaborator.rules.predicates[id.index()].clauses.retain(|old| old.types != new.types);
        }
        for (id, clause) in clauses {
            elaborator.rules.predicates[id.index()].clauses.push(clause);
        }
    }
    let lemmas =
        lemmas.into_iter().map(|lemma| elaborator.lemma(lemma, has_two_languages)).collect::<Checked<_>>()?;
    let Elaborator { mut rules, sorts, signatures, .. } = elaborator;
    for (predicate, signature) in rules.predicates.iter_mut().zip(signatures) {
        predicate.sorts = signature.into_iter().map(|sort| sorts.get(sort).unwrap_or(Sort::Term)).collect();
    }
    Ok((rules, lemmas))
}

struct Elaborator {
    /// Whether the languages are among those with integers, whose worlds are more than an index.
    has_islands: bool,
    rules: Rules,
    sorts: Sorts,
    signatures: Vec<Vec<SortVar>>,
    /// Every variable of the current clause, by slot.
    variables: Vec<(String, SortVar)>,
    scope: Vec<Slot>,
    /// The variables that the current formula has used so far.
    used: BTreeSet<Slot>,
    /// The named patterns, each with the number of its parameters.
    patterns: FxHashMap<String, (usize, Pattern)>,
}

impl Elaborator {
    fn declare(&mut self, name: &str, type_count: usize, sorts: Vec<SortVar>) {
        self.rules.predicates.push(Predicate {
            name: name.to_owned(),
            type_count,
            sorts: vec![],
            clauses: vec![],
        });
        self.signatures.push(sorts);
    }

    fn clause(&mut self, clause: &ast::Clause) -> Checked<(PredicateId, Clause)> {
        let first_formula = self.begin("clause", &clause.span, &clause.head.span)?;
        let (id, world, arguments) = self.resolve(&clause.head, 0)?;
        let types =
            clause.head.types.iter().map(|ty| self.type_pattern(ty, Sort::Type)).collect::<Checked<_>>()?;
        let world = self.world_pattern(world)?;
        let arguments = arguments
            .into_iter()
            .map(|(pattern, sort)| self.pattern(pattern, sort))
            .collect::<Checked<_>>()?;
        let body = self.formula(&clause.body)?;
        self.name_variables(first_formula);
        Ok((
            id,
            Clause {
                span: clause.span.clone(),
                head: clause.head.span.clone(),
                types,
                world,
                arguments,
                body,
            },
        ))
    }

    /// Starts on a clause or a lemma, and gives the number of its first formula.
    fn begin(&mut self, what: &str, whole: &Span, head: &Span) -> Checked<usize> {
        let code = whole.text().lines().filter_map(|line| line.split("--").next());
        if code.flat_map(str::split_whitespace).map(str::len).sum::<usize>() > LONGEST_CLAUSE {
            let message = format!("this {what} is too long: the limit is {LONGEST_CLAUSE} characters");
            return Err(head.error(message).with_note("split it, using further predicates"));
        }
        self.variables.clear();
        self.scope.clear();
        self.used.clear();
        Ok(self.rules.formulas.len())
    }

    fn name_variables(&mut self, first_formula: usize) {
        let names: Arc<[String]> = self.variables.iter().map(|(name, _)| name.clone()).collect();
        for node in &mut self.rules.formulas[first_formula..] {
            node.names = Arc::clone(&names);
        }
    }

    /// The predicate of an atom that leaves out its last `omitted` arguments, its world, and its
    /// other arguments with their sorts.
    fn resolve<'a>(
        &self,
        atom: &'a ast::Atom,
        omitted: usize,
    ) -> Checked<(PredicateId, &'a ast::Argument, Vec<SortedArgument<'a>>)> {
        let name = atom.predicate.text();
        let Some((id, predicate)) = self.rules.predicates().find(|(_, predicate)| predicate.name == name)
        else {
            let known = self.rules.predicates.iter().map(|predicate| predicate.name.as_str());
            let error = atom.predicate.0.error(format!("no clause defines `{name}`"));
            return Err(error.with_notes(suggestion(name, known.chain(["halts"]))));
        };
        let sorts = &self.signatures[id.index()];
        match atom.arguments.split_first() {
            Some((world, rest)) if atom.types.len() == predicate.type_count && rest.len() + omitted == sorts.len() => {
                Ok((id, world, rest.iter().zip(sorts.iter().copied()).collect()))
            }
            _ => Err(atom.span.error(format!(
                "`{name}` takes {} type(s), a world and {} more argument(s), but here it has {} type(s), a world and {}",
                predicate.type_count,
                sorts.len(),
                atom.types.len(),
                atom.arguments.len().saturating_sub(1) + omitted,
            ))),
        }
    }

    fn formula(&mut self, formula: &ast::Formula) -> Checked<FormulaId> {
        let (outer_uses, outer_scope) = (std::mem::take(&mut self.used), self.scope.len());
        let checked = deep(|| self.connective(formula))?;
        for bound in self.scope.drain(outer_scope..) {
            self.used.remove(&bound);
        }
        let id = self.add(checked, &formula.span);
        self.used.extend(outer_uses);
        Ok(id)
    }

    fn add(&mut self, formula: Formula, span: &Span) -> FormulaId {
        let free = self.used.iter().copied().collect();
        self.rules.formulas.push(FormulaNode { formula, span: span.clone(), free, names: Arc::default() });
        FormulaId(self.rules.formulas.len() as u32 - 1)
    }

    fn connective(&mut self, formula: &ast::Formula) -> Checked<Formula> {
        Ok(match &*formula.kind {
            FormulaKind::True => Formula::Truth(true),
            FormulaKind::False => Formula::Truth(false),
            FormulaKind::Binary(connective, [a, b]) => {
                Formula::Binary(*connective, [self.formula(a)?, self.formula(b)?])
            }
            FormulaKind::Not(inner) => Formula::Not(self.formula(inner)?),
            FormulaKind::Later(atom) => Formula::Later(self.atom(atom, 0)?),
            FormulaKind::Atom(atom) if atom.predicate.text() == "halts" => match &atom.arguments[..] {
                [term] if atom.types.is_empty() => Formula::Halts(self.term(term)?),
                _ => return Err(atom.span.error("`halts` takes one term")),
            },
            FormulaKind::Atom(atom) => Formula::Atom(self.atom(atom, 0)?),
            FormulaKind::Forall(binders, body) => {
                let binders = binders.iter().map(|binder| self.binder(binder)).collect::<Checked<_>>()?;
                Formula::Forall(binders, self.formula(body)?)
            }
            FormulaKind::Exists(name, types, body) => {
                let mut ty =
                    |ty: &Word| (ty.text() != "_").then(|| self.variable(ty, Sort::Type)).transpose();
                let (types, sort) =
                    ([ty(&types[Side::Left])?, ty(&types[Side::Right])?], self.sorts.known(Sort::Relation));
                Formula::Exists { types, relation: self.bind(name, sort), body: self.formula(body)? }
            }
            FormulaKind::Result(quantifier, term, name, body) => {
                let (term, sort) = (self.term(term)?, self.sorts.known(Sort::Term));
                Formula::Result {
                    quantifier: *quantifier,
                    term,
                    value: self.bind(name, sort),
                    body: self.formula(body)?,
                }
            }
            FormulaKind::MatchDirection([a, b]) => Formula::ByDirection([self.formula(a)?, self.formula(b)?]),
            FormulaKind::DirectionIs(side) => Formula::ByDirection(
                Side::BOTH.map(|arm| self.add(Formula::Truth(arm == *side), &formula.span)),
            ),
            FormulaKind::PrecisionIs(name, precision) => {
                Formula::Is(self.variable(name, Sort::Precision)?, expression::precision(precision)?)
            }
            FormulaKind::Compare(left, order, right) => {
                let (left, right) = if order.reversed { (right, left) } else { (left, right) };
                self.comparison(left, order.strict, right)?
            }
            FormulaKind::Same(left, right) => Formula::Same([self.term(left)?, self.term(right)?]),
            FormulaKind::Heaps(names, world, body) => {
                self.require_islands(&world.span)?;
                let (world, sort) = (self.number_argument(world)?, self.sorts.known(Sort::Context));
                let heaps = names.each_ref().map(|name| self.bind(name, sort));
                Formula::Heaps { heaps, world, body: self.formula(body)? }
            }
            FormulaKind::Shared(atom) => {
                self.require_islands(&formula.span)?;
                Formula::Shared(self.atom(atom, 0)?)
            }
            FormulaKind::Consistent(world) => {
                self.require_islands(&formula.span)?;
                Formula::Consistent(self.variable(world, Sort::Number)?)
            }
        })
    }

    fn require_islands(&self, span: &Span) -> Checked<()> {
        if self.has_islands {
            return Ok(());
        }
        Err(span.error("in these languages a world is an index alone, with no islands and no heaps"))
    }

    fn atom(&mut self, atom: &ast::Atom, omitted: usize) -> Checked<Atom> {
        let (predicate, world, arguments) = self.resolve(atom, omitted)?;
        Ok(Atom {
            span: atom.span.clone(),
            predicate,
            types: atom.types.iter().map(|ty| self.ty(ty)).collect::<Checked<_>>()?,
            world: self.number_argument(world)?,
            arguments: arguments
                .into_iter()
                .map(|(argument, sort)| self.operand(argument, sort))
                .collect::<Checked<_>>()?,
        })
    }

    fn binder(&mut self, binder: &ast::Binder) -> Checked<Binder> {
        match binder {
            ast::Binder::World(name, order, bound) | ast::Binder::Public(name, order, bound) => {
                let public = matches!(binder, ast::Binder::Public(..));
                if public {
                    self.require_islands(&order.span)?;
                }
                let (bound, sort) = (self.number_argument(bound)?, self.sorts.known(Sort::Number));
                Ok(Binder::World { slot: self.bind(name, sort), strict: order.strict, public, bound })
            }
            ast::Binder::Relation(name, [left, right]) => {
                let sorts = [Sort::Relation, Sort::Type].map(|sort| self.sorts.known(sort));
                Ok(Binder::Relation([
                    self.bind(name, sorts[0]),
                    self.bind(left, sorts[1]),
                    self.bind(right, sorts[1]),
                ]))
            }
            ast::Binder::Pair(names, atom) => {
                let mut domain = self.atom(atom, 2)?;
                let (&[left, right], [_]) =
                    (&self.signatures[domain.predicate.index()][..], &domain.types[..])
                else {
                    return Err(atom
                        .span
                        .error("a quantifier ranges over a predicate of one type, a world and a pair"));
                };
                self.sorts.unify(&names[Side::Right].0, right, left)?;
                let slots = [self.bind(&names[Side::Left], left), self.bind(&names[Side::Right], right)];
                domain.arguments.extend(slots.map(Operand::Var));
                Ok(Binder::Pair { slots, domain })
            }
        }
    }

    fn bind(&mut self, name: &Word, sort: SortVar) -> Slot {
        let slot = Slot(self.variables.len() as u32);
        self.variables.push((name.text().to_owned(), sort));
        self.scope.push(slot);
        slot
    }

    fn name_of(&self, slot: Slot) -> &str {
        &self.variables[slot.0 as usize].0
    }

    fn lookup(&mut self, name: &Word) -> Checked<(Slot, SortVar)> {
        let text = name.text();
        let Some(&slot) = self.scope.iter().rfind(|&&slot| text != "_" && self.name_of(slot) == text) else {
            let hint = suggestion(text, self.scope.iter().map(|&slot| self.name_of(slot)));
            return Err(name.0.error(format!("unknown variable `{text}`")).with_notes(hint));
        };
        self.used.insert(slot);
        Ok((slot, self.variables[slot.0 as usize].1))
    }

    fn variable(&mut self, name: &Word, sort: Sort) -> Checked<Slot> {
        let (slot, found) = self.lookup(name)?;
        self.sorts.require(&name.0, found, sort)?;
        Ok(slot)
    }
}
