//! Draws one case of a lemma: values for its variables, and what it then asserts.

use std::sync::Arc;

use super::formula::Evaluator;
use crate::calculus::{Features, Language, Name, Precision, Side, Steps, Term, Type, Typer, World, machine};
use crate::claim::{Assertion, Binding, Bindings, Code, Instantiator};
use crate::generate::{Choices, Pairs, Terms, Types};
use crate::relation::{Definition, FormulaId, Lemma, Line, Place, Template};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, Form, Home, JudgementKind, Op, Sort, Word};

/// Generated terms are small, so one that runs for longer than this most likely runs for ever.
pub const FUEL: Steps = Steps(5_000);

/// How likely each number is. The worlds just above zero are where `later` runs out.
const INDICES: &[u32] = &[4, 12, 10, 7, 5, 4, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1];
/// With no other number to be near, an index is as often high enough for whole terms to be observed.
const LONE_INDICES: &[u32] = &[2, 6, 5, 4, 3, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 2, 2];
const DEPTHS: &[u32] = &[3, 7, 12, 9, 6, 4, 3, 2, 1, 1, 1, 1];
/// An imprecise emulation may give up, so less is claimed of it.
const PRECISIONS: &[(u32, Precision)] = &[(3, Precision::Precise), (1, Precision::Imprecise)];

/// An instance of a lemma whose side conditions hold.
pub struct Case<'l> {
    pub bindings: Bindings,
    pub premises: Vec<Fact<'l>>,
    /// They end early at a run that gives no value, since those after it may speak of its value.
    pub conclusions: Vec<Fact<'l>>,
}

pub enum Fact<'l> {
    /// With its truth, if that is known.
    Formula(FormulaId, Option<bool>),
    Claim(&'l Template, Assertion),
    /// The run was to give a value, and this asserts that it diverges.
    Diverges(&'l Template, Assertion),
    OutOfFuel,
}

/// Why choices give no case.
pub enum Rejection {
    /// A side condition fails, or there is nothing to draw.
    Vacuous,
    Undecided,
    IllTyped(Diagnostic),
}

impl From<Diagnostic> for Rejection {
    fn from(error: Diagnostic) -> Rejection {
        Rejection::IllTyped(error)
    }
}

type Drawn<T> = Result<T, Rejection>;

/// Draws cases for one relation. What it remembers never changes a result.
pub struct Drawer {
    definition: Arc<Definition>,
    is_first_order: bool,
    instantiator: Instantiator,
    evaluator: Evaluator,
    /// By direction.
    pairs: [Pairs; 2],
    bindings: Bindings,
    /// How likely each index is, in the lemma that is being drawn.
    indices: &'static [u32],
}

/// The types around a term, or around a pair.
struct Frame {
    scope: Vec<(Name, Type)>,
    /// For a context, that of its hole.
    ty: Type,
    whole: Option<Type>,
}

impl Drawer {
    pub fn new(definition: &Arc<Definition>, is_first_order: bool) -> Drawer {
        Drawer {
            definition: Arc::clone(definition),
            is_first_order,
            instantiator: Instantiator::new(definition),
            evaluator: Evaluator::new(definition),
            pairs: Side::BOTH.map(|from| Pairs::new(definition, from)),
            bindings: Bindings { direction: Side::Left, values: Vec::new() },
            indices: INDICES,
        }
    }

    pub fn draw<'l>(&mut self, lemma: &'l Lemma, choices: &mut Choices) -> Drawn<Case<'l>> {
        let direction = choices.one_of(lemma.directions.iter().copied()).unwrap_or(Side::Left);
        self.bindings = Bindings { direction, values: Vec::new() };
        let numbers = |line: &Line| match line {
            Line::Forall(names, Sort::Index | Sort::Depth) => names.len(),
            _ => 0,
        };
        self.indices =
            if lemma.hypotheses.iter().map(numbers).sum::<usize>() == 1 { LONE_INDICES } else { INDICES };
        let (mut premises, mut conclusions) = (Vec::new(), Vec::new());
        for line in &lemma.hypotheses {
            match self.line(line, choices)? {
                Some(Fact::Formula(_, Some(false)) | Fact::Diverges(..)) => return Err(Rejection::Vacuous),
                Some(Fact::Formula(_, None) | Fact::OutOfFuel) => return Err(Rejection::Undecided),
                fact => premises.extend(fact),
            }
        }
        for line in &lemma.conclusions {
            conclusions.extend(self.line(line, choices)?);
            if let Some(Fact::Diverges(..) | Fact::OutOfFuel) = conclusions.last() {
                break;
            }
        }
        Ok(Case { bindings: self.bindings.clone(), premises, conclusions })
    }

    /// What the last case had bound when it ended, or was rejected.
    pub fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    fn line<'l>(&mut self, line: &'l Line, choices: &mut Choices) -> Drawn<Option<Fact<'l>>> {
        Ok(Some(match line {
            Line::Forall(names, sort) => {
                for (position, name) in names.iter().enumerate() {
                    let value = choices.layer(|choices| self.member(name, sort, position > 0, choices))?;
                    self.bind(name, value);
                }
                return Ok(None);
            }
            Line::Formula(id) => Fact::Formula(*id, self.evaluator.truth(*id, &self.bindings)),
            Line::Judgement(template) => {
                if !template.binds.is_empty()
                    && let Some(end) = choices.layer(|choices| self.bind_places(template, choices))?
                {
                    return Ok(Some(end));
                }
                Fact::Claim(template, self.instantiator.under(&self.bindings).judgement(&template.judgement)?)
            }
        }))
    }

    /// With `follows_another`, the last variable has the same sort.
    fn member(
        &mut self,
        name: &Word,
        sort: &Sort,
        follows_another: bool,
        choices: &mut Choices,
    ) -> Drawn<Binding> {
        Ok(match sort {
            Sort::Index => self.number(self.indices, choices),
            Sort::Depth => self.number(DEPTHS, choices),
            Sort::Precision => Binding::Precision(choices.weighted(PRECISIONS).unwrap_or(Precision::Precise)),
            Sort::Type(home) => Binding::Type(self.types(*home).ty(choices)),
            Sort::Recursive(home) => {
                Binding::Type(self.types(*home).recursive(choices).ok_or(Rejection::Vacuous)?)
            }
            Sort::Environment(home) => {
                let (types, length) = (self.types(*home), choices.number(&[4, 4, 2, 1]));
                let variable = |position| {
                    let name = Name::new(&format!("{}{position}", name.text().to_lowercase()));
                    (name, choices.part(|choices| types.ty(choices)))
                };
                Binding::Environment((1..=length).map(variable).collect())
            }
            Sort::ReducingTo(home, reduct) => {
                Binding::Code(self.reducing_to(self.bindings.get(reduct), *home, choices)?)
            }
            Sort::Code { home, form, scope, ty } => {
                // Two terms that are drawn apart are seldom alike, which premises tend to ask for.
                if follows_another
                    && matches!(form, Form::Term)
                    && scope.span.is_none()
                    && choices.either([false, true])
                {
                    let last = self.bindings.values.last().map(|(_, value)| value);
                    return self.reducing_to(last, *home, choices).map(Binding::Code);
                }
                let mut frame = self.frame(form, scope, ty)?;
                if let Home::Side(side) = *home
                    && frame.is_pseudo()
                {
                    frame = self.on(side, &frame);
                }
                Binding::Code(self.lone(form, frame, self.terms(*home), choices)?)
            }
        })
    }

    /// A lemma is likeliest to fail at the edge of a side condition, so a number tends to be next
    /// to the one before it.
    fn number(&self, weights: &[u32], choices: &mut Choices) -> Binding {
        let number =
            |(_, value): &(Word, Binding)| if let Binding::Number(n) = value { Some(*n) } else { None };
        let last = self.bindings.values.iter().rev().find_map(number);
        let is_near = |number: u64| last.is_some_and(|last| last.abs_diff(number) <= 1);
        let options: Vec<_> =
            weights.iter().zip(0..).map(|(weight, n)| (weight * if is_near(n) { 4 } else { 1 }, n)).collect();
        Binding::Number(choices.weighted(&options).unwrap_or(0))
    }

    fn reducing_to(&self, reduct: Option<&Binding>, home: Home, choices: &mut Choices) -> Drawn<Code> {
        let Some(Binding::Code(reduct)) = reduct else { return Err(Rejection::Vacuous) };
        let term = self.terms(home).reducing_to(choices, &reduct.term);
        Ok(Code { term, ..reduct.clone() })
    }

    /// Binds the variables that a judgement introduces. A run that gives no value ends the case.
    fn bind_places<'l>(&mut self, template: &'l Template, choices: &mut Choices) -> Drawn<Option<Fact<'l>>> {
        let values = match &template.judgement.kind {
            JudgementKind::Related { form, comparison, at } => {
                let frame = self.frame(form, &comparison.scope, &comparison.ty)?;
                let language = self.definition.languages[Side::Right];
                let dialect = frame.types().fold(template.dialect, |side, ty| language.dialect_for(ty, side));
                self.pairs.iter_mut().for_each(|pairs| pairs.use_dialect(dialect));
                let frame = frame.lifted(form, |ty| self.pairs[Side::Left].term_type(ty));
                if let [(_, Place::Side(side))] = template.binds[..] {
                    let (frame, terms) = (self.on(side, &frame), self.pairs[side].on(side));
                    vec![Binding::Code(self.lone(form, frame, terms, choices)?)]
                } else {
                    self.pair(form, &frame, comparison.op, at.as_ref(), choices)?.map(Binding::Code).to_vec()
                }
            }
            JudgementKind::Run { language, term, .. } => {
                let language = self.instantiator.under(&self.bindings).language_named(language)?;
                let (term, ty) = self.instantiator.under(&self.bindings).closed_term(term, language)?;
                let trace = match machine::run(&term, language, FUEL, &[]) {
                    Ok(trace) if trace.term.is_value() => trace,
                    Ok(_) => return Ok(Some(Fact::OutOfFuel)),
                    Err(_) => {
                        return Ok(Some(Fact::Diverges(
                            template,
                            Assertion::Run { language, term, result: None },
                        )));
                    }
                };
                // A claim gives a result without its heap, and cannot write a location or a continuation.
                let result = trace.term.program();
                if result.has_cells() || !is_written(result, language) {
                    return Err(Rejection::Vacuous);
                }
                let value = |(_, place): &(Word, Place)| match place {
                    Place::Steps => Binding::Number(trace.steps.0),
                    Place::Horizon => Binding::Number(trace.horizon.0),
                    _ => Binding::Code(Code { term: result.clone(), scope: Vec::new(), ty }),
                };
                template.binds.iter().map(value).collect()
            }
            JudgementKind::Types { language, types: [left, _] } => {
                let mut elaborator = self.instantiator.under(&self.bindings);
                let language = elaborator.language_named(language)?;
                let left = elaborator.type_in(left, language)?;
                let is_equi = language.is_equirecursive();
                vec![Binding::Type(if is_equi { Types::unrolling_like(choices, left) } else { left })]
            }
            JudgementKind::Equiv { language, comparison } => {
                let language = self.instantiator.under(&self.bindings).language_named(language)?;
                let terms = Terms::of(language).in_dialect(template.dialect);
                let frame = self.frame(&Form::Term, &comparison.scope, &comparison.ty)?;
                if let [_] = template.binds[..] {
                    vec![Binding::Code(self.lone(&Form::Term, frame, terms, choices)?)]
                } else {
                    let (Frame { scope, ty, .. }, mut pair) = (frame, Vec::new());
                    for term in terms.alike(choices, &types_of(&scope), ty) {
                        let code = Code { term, scope: scope.clone(), ty: terms.term_type(ty) };
                        pair.push(Binding::Code(admitted(code, language)?));
                    }
                    pair
                }
            }
        };
        template.binds.iter().zip(values).for_each(|((name, _), value)| self.bind(name, value));
        Ok(None)
    }

    fn frame(&mut self, form: &Form, scope: &ast::Scope, ty: &ast::Type) -> Drawn<Frame> {
        let mut elaborator = self.instantiator.under(&self.bindings);
        let whole = if let Form::Context(whole) = form { Some(elaborator.ty(whole)?) } else { None };
        Ok(Frame { scope: elaborator.scope(scope)?, ty: elaborator.ty(ty)?, whole })
    }

    /// Any value, term or context.
    fn lone(&self, form: &Form, frame: Frame, terms: Terms, choices: &mut Choices) -> Drawn<Code> {
        let terms =
            terms.in_dialect(frame.whole.map_or(terms.side_for(frame.ty), |whole| terms.side_for(whole)));
        let Frame { scope, ty, whole } = frame.lifted(form, |ty| terms.term_type(ty));
        let mut whole = whole.unwrap_or(ty);
        let term = match form {
            Form::Value => terms.value(choices, ty).ok_or(Rejection::Vacuous)?,
            Form::Term => terms.term(choices, &types_of(&scope), ty),
            Form::Context(_) => terms.context(choices, ty, whole),
            Form::Cont => {
                whole = choices.part(|choices| terms.answer_type(choices, self.restrict(terms.types())));
                terms.continuation(choices, ty, whole)
            }
        };
        admitted(Code { term, scope, ty: whole }, terms.language())
    }

    /// A pair that the relation is likely to relate.
    fn pair(
        &mut self,
        form: &Form,
        frame: &Frame,
        op: Op,
        at: Option<&ast::Number>,
        choices: &mut Choices,
    ) -> Drawn<[Code; 2]> {
        let at = at.map(|at| self.instantiator.under(&self.bindings).number(at)).transpose()?;
        let world = World(at.unwrap_or(u64::MAX));
        let pairs = &mut self.pairs[if let Op::From(side) = op { side } else { self.bindings.direction }];
        let terms = match form {
            Form::Value => pairs.values(choices, frame.ty, world).ok_or(Rejection::Vacuous)?,
            Form::Term => pairs.terms(choices, &types_of(&frame.scope), frame.ty, world),
            Form::Cont => pairs.continuations(choices, frame.ty, world),
            Form::Context(_) => pairs.contexts(choices, frame.ty, frame.whole.unwrap_or(frame.ty), world),
        };
        let [left, right] = Side::BOTH.map(|side| {
            let (Frame { scope, ty, whole }, term) = (self.on(side, frame), terms[side].clone());
            let is_cont = matches!(form, Form::Cont);
            let answer =
                is_cont.then(|| Typer::new(self.definition.languages[side]).type_of(&term)).flatten();
            admitted(
                Code { term, scope, ty: answer.or(whole).unwrap_or(ty) },
                self.definition.languages[side],
            )
        });
        Ok([left?, right?])
    }

    /// The frame with its pseudo-types as one side sees them.
    fn on(&mut self, side: Side, frame: &Frame) -> Frame {
        let mut own = |pseudo| self.pairs[side].sides(pseudo)[side];
        let scope = frame.scope.iter().map(|&(name, ty)| (name, own(ty))).collect();
        Frame { scope, ty: own(frame.ty), whole: frame.whole.map(own) }
    }

    fn terms(&self, home: Home) -> Terms {
        match home {
            Home::Side(side) => Terms::of(self.definition.languages[side]).in_dialect(side),
            Home::Named(language) => Terms::of(language),
        }
    }

    fn types(&self, home: Option<Home>) -> Types {
        let ([source, target], has_translation) =
            (self.definition.languages, self.definition.translation.is_some());
        self.restrict(match home {
            Some(Home::Named(language)) => Types::of(language),
            // A source type indexes the relation too, so with no translation the target has to have it.
            Some(home @ Home::Side(side)) if side == Side::Right || has_translation || source == target => {
                self.terms(home).types()
            }
            _ => self.pairs[Side::Left].types(),
        })
    }

    fn restrict(&self, types: Types) -> Types {
        if self.is_first_order { types.first_order() } else { types }
    }

    fn bind(&mut self, name: &Word, value: Binding) {
        self.bindings.values.push((name.clone(), value));
    }
}

impl Frame {
    fn types(&self) -> impl Iterator<Item = Type> {
        self.scope.iter().map(|(_, ty)| *ty).chain([self.ty]).chain(self.whole)
    }

    fn is_pseudo(&self) -> bool {
        self.types().any(Type::is_pseudo)
    }

    /// The frame with its types as those of terms, unless it is that of a value.
    fn lifted(self, form: &Form, lift: impl Fn(Type) -> Type) -> Frame {
        if let Form::Value = form {
            self
        } else {
            Frame { ty: lift(self.ty), whole: self.whole.map(lift), ..self }
        }
    }
}

/// In a total language, a type that a lemma builds may have no terms to draw.
fn admitted(code: Code, language: Language) -> Drawn<Code> {
    if is_written(&code.term, language) { Ok(code) } else { Err(Rejection::Vacuous) }
}

/// The generator knows neither sorts that are starred nor the third dialect, and can stray from the grammar there.
fn is_written(term: &Term, language: Language) -> bool {
    let is_grammatical = || language.sides().iter().any(|&side| language.check_grammar(term, side).is_ok());
    language.admits_all_of(term) && (!language.has(Features::INTEGERS) || is_grammatical())
}

impl Case<'_> {
    pub fn size(&self) -> u64 {
        let size = |(_, value): &(Word, Binding)| match value {
            Binding::Number(number) => *number,
            Binding::Precision(_) => 0,
            Binding::Type(ty) => ty.nodes(),
            Binding::Environment(variables) => variables.iter().map(|(_, ty)| 1 + ty.nodes()).sum(),
            Binding::Code(code) => code.term.nodes(),
        };
        self.bindings.values.iter().map(size).fold(0, u64::saturating_add)
    }
}

fn types_of(scope: &[(Name, Type)]) -> Vec<Type> {
    scope.iter().map(|(_, ty)| *ty).collect()
}
