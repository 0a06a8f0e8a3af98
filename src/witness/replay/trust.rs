//! What a replay has not checked, and takes on trust.

use std::collections::BTreeMap;

use crate::calculus::{Features, Language, Powers, Side};
use crate::logic::kripke::Move;
use crate::logic::{Goal, Kernel, Rule, Setting, Verdict};
use crate::relation::{Definition, bundled_text, load_named};
use crate::syntax::parse_definition;
use crate::witness::Witness;

#[derive(Debug, Default)]
pub struct Trust {
    /// The cited lemmas, each with the number of nodes that it discharges.
    pub lemmas: BTreeMap<String, usize>,
    /// The nodes whose rule is sound because O, K and E have the shape that loading recognised.
    pub short_cuts: usize,
    /// The language and the relation, if an equivalence in the one is proved through the other.
    pub adequacy: Option<(Language, String)>,
    /// The language, if a proof uses the rules for its Kripke relation.
    pub islands: Option<Language>,
    /// Some proof counts on a context of C to keep its continuations to itself.
    pub sorts: bool,
    /// The nodes that rest on the definition being the standard Kripke relation.
    pub standard: usize,
    /// The predicates that loading found to be downward closed.
    pub monotone: Vec<String>,
    /// The nodes at which the search stopped.
    pub undecided: usize,
    /// The files of the definition are, to the letter, those that this release bundles by its name.
    pub is_bundled: bool,
    /// The bundled names that the definition uses for other text.
    pub namesakes: Vec<String>,
}

impl Trust {
    pub(super) fn of(witness: &Witness, kernel: &Kernel) -> Trust {
        let mut trust = Trust::default();
        for node in witness.graph.node_weights() {
            if let (Goal::Kripke(now), Verdict::Proved) = (&node.judgement.goal, node.verdict) {
                let language = kernel.language(Side::Left);
                trust.islands = Some(language);
                trust.sorts |= language.has(Features::SORTS) && now.powers != Powers::Control;
            }
            match &node.rule {
                None => trust.undecided += 1,
                Some(Rule::Cite(lemma)) => *trust.lemmas.entry(lemma.clone()).or_default() += 1,
                Some(
                    Rule::Reduce(_)
                    | Rule::Diverges(_)
                    | Rule::Values
                    | Rule::Bind { .. }
                    | Rule::Call(_)
                    | Rule::Generalise { .. }
                    | Rule::Shuffle(_)
                    | Rule::Tabulate(_),
                ) => {
                    let observes =
                        kernel.race(&node.judgement).is_ok_and(|race| race.observation().is_some());
                    trust.short_cuts += usize::from(observes);
                }
                Some(Rule::Tell(_)) => trust.short_cuts += 1,
                Some(Rule::Adequacy | Rule::Kripke(Move::Open))
                    if kernel.has_effects() && matches!(node.judgement.goal, Goal::Holds { .. }) =>
                {
                    trust.standard += 1
                }
                Some(Rule::Adequacy) => {
                    trust.adequacy =
                        kernel.definition().ok().map(|own| (kernel.language(Side::Left), own.name.clone()))
                }
                Some(_) => {}
            }
        }
        if let Setting::Relation(definition) = kernel.setting() {
            let monotone = definition
                .predicates()
                .filter(|&(id, _)| definition.is_monotone(id) && !definition.conditions.contains(&id));
            trust.monotone = monotone.map(|(_, predicate)| predicate.name.clone()).collect();
            trust.compare_with_bundled(definition);
        }
        trust
    }

    fn compare_with_bundled(&mut self, definition: &Definition) {
        for source in &definition.sources {
            let name = parse_definition(source).map(|file| file.name.text().to_owned());
            self.namesakes.extend(
                name.into_iter().filter(|name| bundled_text(name).is_some_and(|t| t != source.text())),
            );
        }
        // A file can be genuine and yet be put on top of other files than those that it extends.
        if bundled_text(&definition.name).is_some() {
            self.is_bundled = load_named(&definition.name).is_ok_and(|own| texts(&own).eq(texts(definition)));
            if !self.is_bundled && !self.namesakes.contains(&definition.name) {
                self.namesakes.push(definition.name.clone());
            }
        }
    }
}

fn texts(definition: &Definition) -> impl Iterator<Item = &str> {
    definition.sources.iter().map(|source| source.text())
}
