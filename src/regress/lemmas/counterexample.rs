//! Prints a failing case as a claim file: the lemma's own text, with its variables filled in.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::case::{Case, Fact};
use crate::calculus::print::Printer;
use crate::calculus::{Name, Operands, Side, Term, Type, Typer};
use crate::check::Settings;
use crate::claim::{Assertion, Binding, Code, Direction, Loader};
use crate::logic::Verdict;
use crate::relation::{Definition, Filler, FormulaId, Template};
use crate::syntax::ast::{JudgementKind, Word};
use crate::syntax::{Source, Span, one_line};

/// Ways to write a judgement, each surer to mean the right thing than the one before, and longer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Plain,
    /// With an ascription wherever a type could be inferred otherwise.
    Ascribed,
    /// With its operators expanded.
    Expanded,
}

struct Writer<'c> {
    definition: &'c Definition,
    case: &'c Case<'c>,
    style: Style,
    printer: Printer,
    /// The `def` statements for the variables whose terms are long, by their numbers.
    defs: BTreeMap<usize, String>,
}

/// A term that takes more columns than this is written once, under the name of its variable.
const LONGEST_IN_PLACE: u16 = 100;

/// The statements of the file, all but its `relation` line. They have been read back and checked.
pub fn claims(definition: &Arc<Definition>, case: &Case) -> String {
    let write = |style| {
        Writer { definition, case, style, printer: Printer::default(), defs: BTreeMap::new() }.claims()
    };
    let with_assumptions = |text: String| {
        let claims = Loader::default().load_under(definition, &Source::new("counterexample", &text))?;
        let mut assumed = BTreeSet::new();
        for claim in claims {
            let witness = claim.check(&Settings::default());
            claim.expectation.is_met_by(witness.verdict()).then_some(())?;
            assumed
                .extend(witness.assumes().into_iter().map(|lemma| format!("-- This assumes `{lemma}`.\n")));
        }
        Some(text + &String::from_iter(assumed))
    };
    let mut texts = [Style::Plain, Style::Ascribed].into_iter().map(write);
    texts.find_map(with_assumptions).unwrap_or_else(|| write(Style::Expanded))
}

/// `n = 1, T = Bool`, on one line.
pub fn valuation<'b>(values: impl Iterator<Item = &'b (Word, Binding)>) -> String {
    let show = |(name, value): &(Word, Binding)| {
        let value = match value {
            Binding::Number(number) => number.to_string(),
            Binding::Precision(precision) => precision.name().to_owned(),
            Binding::Type(ty) => ty.to_string(),
            Binding::Environment(variables) => format!("[{}]", environment(variables, |ty| ty.to_string())),
            Binding::Code(code) => code.term.sketch_in(&names(&code.scope), 40),
        };
        format!("{} = {value}", name.text())
    };
    let values: Vec<String> = values.map(show).collect();
    if values.is_empty() { "no variable is bound".to_owned() } else { values.join(", ") }
}

impl Writer<'_> {
    fn claims(mut self) -> String {
        let (mut text, case) = (String::new(), self.case);
        let count = case.premises.iter().filter(|fact| matches!(fact, Fact::Claim(..))).count();
        let mut numbers = 1..;
        for fact in &case.premises {
            text += &match fact {
                Fact::Formula(id, _) => self.comment(*id, "holds"),
                Fact::Claim(template, assertion) => {
                    let number = numbers.next().filter(|_| count > 1).map(|number| format!("_{number}"));
                    claim(
                        &format!("premise{}", number.unwrap_or_default()),
                        &self.judgement(template, assertion),
                        "proved",
                    )
                }
                Fact::Diverges(..) | Fact::OutOfFuel => continue,
            };
        }
        for (fact, number) in case.conclusions.iter().zip(1..) {
            let verdict = fact.verdict(&mut Vec::new());
            text += &match (fact, verdict) {
                (Fact::Formula(id, _), Verdict::Refuted) => self.comment(*id, "is the conclusion, and fails"),
                (Fact::Claim(template, assertion), Verdict::Refuted) => {
                    claim("conclusion", &self.judgement(template, assertion), "refuted")
                }
                (Fact::Diverges(template, assertion), Verdict::Refuted) => {
                    self.divergence(template, assertion)
                }
                // It shows where a variable of the failing conclusion comes from.
                (Fact::Claim(template, assertion), Verdict::Proved) if !template.binds.is_empty() => {
                    claim(&format!("step_{number}"), &self.judgement(template, assertion), "proved")
                }
                _ => continue,
            };
            if verdict == Verdict::Refuted {
                break;
            }
        }
        self.printer.preamble() + &String::from_iter(self.defs.into_values()) + &text
    }

    fn comment(&self, id: FormulaId, fate: &str) -> String {
        let formula = self.definition.formula(id);
        let values = formula.free.iter().filter_map(|slot| self.case.bindings.values.get(slot.0 as usize));
        format!("-- `{}` {fate}: {}.\n", one_line(formula.span.text()), valuation(values))
    }

    /// No judgement says that a term halts, but that is what it takes for a constant to approximate it.
    fn divergence(&mut self, template: &Template, assertion: &Assertion) -> String {
        let (JudgementKind::Run { term: written, .. }, Assertion::Run { language, term, .. }) =
            (&template.judgement.kind, assertion)
        else {
            return String::new();
        };
        let is_computation = Typer::new(*language).type_of(term).is_some_and(Type::is_computation);
        let may_be_bound = language.dialect(Side::Left).operands() != Operands::TailCalls
            && language.check_grammar(term, Side::Left).is_ok();
        let term = match self.style {
            Style::Expanded => self.printer.term(term, &[]),
            _ => self.fill(&written.span, template, assertion),
        };
        let no_result = claim("no_result", &format!("run[{language}] {term} => diverges"), "proved");
        let halts = if is_computation {
            format!("unit <~ handle {term} with return _ => unit | raise _ => unit : E(0, Unit)")
        } else if !language.observes_booleans() {
            format!("unit <~ let _ = {term} in unit : Unit")
        } else if may_be_bound {
            format!("true <~ let _ = {term} in true : Bool")
        } else {
            return no_result + "-- The conclusion is that this run has a result.\n";
        };
        no_result + &claim("conclusion", &format!("equiv[{language}] {halts}"), "refuted")
    }

    fn judgement(&mut self, template: &Template, assertion: &Assertion) -> String {
        match self.style {
            Style::Expanded => assertion.print(&mut self.printer),
            _ => self.fill(&template.judgement.span, template, assertion),
        }
    }

    /// A stretch of the template's text, with the blanks in it filled.
    fn fill(&mut self, stretch: &Span, template: &Template, assertion: &Assertion) -> String {
        let (source, bytes) = (stretch.source().text(), stretch.bytes());
        let (mut text, mut next) = (String::new(), bytes.start);
        for blank in template.blanks.iter().filter(|blank| bytes.contains(&blank.span.bytes().start)) {
            text += source.get(next..blank.span.bytes().start).unwrap_or_default();
            text += &self.filling(&blank.filler, assertion).unwrap_or_default();
            next = blank.span.bytes().end;
        }
        one_line(&(text + source.get(next..bytes.end).unwrap_or_default()))
    }

    fn filling(&mut self, filler: &Filler, assertion: &Assertion) -> Option<String> {
        let value = |number: usize| self.case.bindings.values.get(number).map(|(_, value)| value);
        Some(match filler {
            Filler::Direction => Direction::From(self.case.bindings.direction).to_string(),
            Filler::Language(side) => self.definition.languages[*side].to_string(),
            Filler::Scope => {
                let (Assertion::Related { comparison, .. } | Assertion::Equiv { comparison, .. }) = assertion
                else {
                    return None;
                };
                let scope = Some(&comparison.scope).filter(|scope| !scope.is_empty())?;
                environment(scope, |ty| self.printer.ty(ty)) + " |-"
            }
            Filler::Sum(numbers, constant) => {
                let add = |sum: u64, &number| match value(number)? {
                    Binding::Number(number) => Some(sum.saturating_add(*number)),
                    _ => None,
                };
                numbers.iter().try_fold(0, add)?.saturating_add_signed(*constant).to_string()
            }
            Filler::Unrolled(number) => {
                let Binding::Type(ty) = value(*number)? else { return None };
                operand(self.printer.ty(ty.unroll()))
            }
            Filler::Variable { number, is_operand } => {
                let text = match value(*number)? {
                    Binding::Precision(precision) => precision.name().to_owned(),
                    Binding::Type(ty) => self.printer.ty(*ty),
                    Binding::Code(Code { term, .. }) if deserves_def(term) => {
                        let (name, _) = self.case.bindings.values.get(*number)?;
                        let name = if name.text() == "_" {
                            format!("result_{number}")
                        } else {
                            name.text().to_owned()
                        };
                        let body = self.printer.term(term, &[]).replace('\n', "\n  ");
                        self.defs.insert(*number, format!("def {name} =\n  {body}\n"));
                        name
                    }
                    Binding::Code(code) if self.style == Style::Plain => {
                        self.printer.checked_term(&code.term, &names(&code.scope))
                    }
                    Binding::Code(code) => self.printer.term(&code.term, &names(&code.scope)),
                    Binding::Number(_) | Binding::Environment(_) => return None,
                };
                if *is_operand { operand(text) } else { text }
            }
        })
    }
}

fn deserves_def(term: &Term) -> bool {
    term.is_closed()
        && !term.has_hole()
        && term.sketch(LONGEST_IN_PLACE.into()).len() > LONGEST_IN_PLACE.into()
}

fn claim(name: &str, judgement: &str, verdict: &str) -> String {
    format!("claim {name}: {judgement}\n  expect {verdict}\n")
}

fn environment(variables: &[(Name, Type)], mut print: impl FnMut(Type) -> String) -> String {
    variables
        .iter()
        .map(|(name, ty)| format!("{}: {}", name.text(), print(*ty)))
        .collect::<Vec<_>>()
        .join(", ")
}

fn names(scope: &[(Name, Type)]) -> Vec<&'static str> {
    scope.iter().map(|(name, _)| name.text()).collect()
}

fn operand(text: String) -> String {
    if text.contains(' ') { format!("({text})") } else { text }
}
