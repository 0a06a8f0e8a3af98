//! For every rule, a case in which it must not fire.
//!
//! Most tests take a node from the witness of a true claim, where the rule does apply, and change
//! the one thing that its side condition is about.

mod choice;
mod counterexample;
mod equiv;
mod kripke;
mod normal;
mod race;
mod structural;

use super::{
    Choice, Datum, Descent, Ending, Index, Judgement, Kernel, Listing, Logic, Obstacle, Reply, Row, Rule,
    Setting, Step, Verdict, Why, Worlds,
};
use crate::calculus::divergence::Loop;
use crate::calculus::{
    Answer, Kind, Language, Origin, Refinement, Side, Steps, Symbol, SymbolId, Term, Type, TypeKind, World,
    stepper,
};
use crate::check::Settings;
use crate::claim::{Claim, ClaimFile};
use crate::witness::{Witness, unguarded_cycle};

const LISTS: &str = concat!("import \"", env!("CARGO_MANIFEST_DIR"), "/proofs/recursive_types/lists.lr\"");

struct Case {
    kernel: Kernel,
    judgement: Judgement,
    rule: Rule,
}

fn claim(relation: &str, judgement: &str) -> Claim {
    let text = format!("{LISTS} relation {relation} type T = Bool -> Bool claim c: {judgement}");
    ClaimFile::parse("test", &text).unwrap().claims()[0].clone()
}

fn witness(relation: &str, judgement: &str) -> Witness {
    claim(relation, judgement).check(&Settings::default())
}

/// One of the relations in `tests/claims/edited`, as a `relation` line names it.
fn edited(name: &str) -> String {
    format!("\"{}/tests/claims/edited/{name}.rel\"", env!("CARGO_MANIFEST_DIR"))
}

/// The left term of a claim.
fn left(relation: &str, judgement: &str) -> Term {
    claim(relation, judgement).assertion.comparison().unwrap().terms[Side::Left].clone()
}

fn relation(origin: Origin, sides: [Type; 2]) -> Type {
    Type::new(TypeKind::Relation(origin, sides))
}

impl Case {
    /// An `equiv` claim whose two sides are calls, once they have entered their functions.
    fn entered(judgement: &str, rule: Rule) -> Case {
        Case::root("cps", judgement, Rule::Unfold).then(Rule::Reduce([Steps(1); 2])).then(rule)
    }

    /// The claim itself, with a rule for it.
    fn root(relation: &str, judgement: &str, rule: Rule) -> Case {
        let assertion = claim(relation, judgement).assertion;
        Case {
            kernel: Kernel::new(Setting::of(&assertion), stepper::advance).for_claim(&assertion),
            judgement: Judgement::of(&assertion),
            rule,
        }
    }

    /// The first node of the claim's witness whose rule is of the wanted kind.
    fn within(relation: &str, judgement: &str, is_wanted: impl Fn(&Rule) -> bool) -> Case {
        let witness = witness(relation, judgement);
        let node = witness.graph.node_weights().find(|node| node.rule.as_ref().is_some_and(&is_wanted));
        let node = node.expect("the witness uses the rule").clone();
        let mut case =
            Case { judgement: node.judgement, ..Case::root(relation, judgement, node.rule.unwrap()) };
        case.step();
        case
    }

    fn step(&mut self) -> Step {
        self.kernel.apply(&self.judgement, &self.rule).unwrap()
    }

    /// Goes on to the last premise, with the next rule.
    fn then(mut self, rule: Rule) -> Case {
        self.judgement = self.step().premises.pop().unwrap().judgement;
        self.with(rule)
    }

    fn with(self, rule: Rule) -> Case {
        Case { rule, ..self }
    }

    fn edit(mut self, change: impl FnOnce(&mut Judgement, &mut Rule)) -> Case {
        change(&mut self.judgement, &mut self.rule);
        self
    }

    #[track_caller]
    fn refuses(mut self, reason: &str) -> Case {
        let obstacle: Obstacle = self.kernel.apply(&self.judgement, &self.rule).expect_err("the rule fired");
        assert!(obstacle.to_string().contains(reason), "refused because {obstacle}");
        self
    }
}
