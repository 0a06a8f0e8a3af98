//! A-normalisation: Figure 7.

use crate::calculus::{Filling, Kind, Name, Term, Var, deep};
use crate::translate::{Failure, LARGEST, Translated};

pub fn normalise(term: &Term) -> Translated {
    let normal = Normaliser { budget: LARGEST }.term(term)?;
    // The rest of a term is copied into both arms of an `if`, and a hole must not be.
    if normal.holes() > 1 { Err(Failure::Undefined) } else { Ok(normal) }
}

struct Normaliser {
    budget: u64,
}

impl Normaliser {
    fn term(&mut self, term: &Term) -> Translated {
        let (x, name) = (Term::var, Name::fixed("v"));
        self.spend(1)?;
        let mut both = |first, second: &Term, rest: Term| {
            let (first, second) = (deep(|| self.term(first))?, deep(|| self.term(second))?.shift(1));
            let rest = self.bind(name, &second, &rest)?;
            self.bind(name, &first, &rest)
        };
        match term.kind() {
            Kind::Pair([first, second]) => both(first, second, Term::pair(x(1), x(0))),
            Kind::App(function, argument) => match function.kind() {
                Kind::Instantiate(ty, function) => {
                    both(function, argument, x(1).instantiate(ty.shift(2)).apply(x(0)))
                }
                _ => both(function, argument, x(1).apply(x(0))),
            },
            kind => {
                let normal = deep(|| kind.try_map(|part, _| self.term(part), |&ty| Ok(ty)))?;
                match &normal {
                    Kind::If(condition, yes, no) => {
                        self.bind(name, condition, &Term::new(Kind::If(x(0), yes.shift(1), no.shift(1))))
                    }
                    Kind::Project(side, pair) => self.bind(name, pair, &x(0).project(*side)),
                    Kind::Instantiate(ty, function) => {
                        self.bind(name, function, &x(0).instantiate(ty.shift(1)))
                    }
                    Kind::Let(name, bound, body) => self.bind(*name, bound, body),
                    _ => Ok(Term::new(normal)),
                }
            }
        }
    }

    /// The paper's `(let name = [bound] in body)#`: the `let` goes to wherever `bound` ends.
    fn bind(&mut self, name: Name, bound: &Term, body: &Term) -> Translated {
        deep(|| {
            Ok(Term::new(match bound.kind() {
                Kind::Let(outer, step, rest) => {
                    let body = body.replace_free(1, &mut |var| Filling::Var(var + Var(1)));
                    Kind::Let(*outer, step.clone(), self.bind(name, rest, &body)?)
                }
                Kind::If(condition, yes, no) => {
                    self.spend(body.nodes())?;
                    Kind::If(condition.clone(), self.bind(name, yes, body)?, self.bind(name, no, body)?)
                }
                _ => Kind::Let(name, bound.clone(), body.clone()),
            }))
        })
    }

    fn spend(&mut self, nodes: u64) -> Translated<()> {
        self.budget = self.budget.checked_sub(nodes).ok_or(Failure::TooLarge)?;
        Ok(())
    }
}
