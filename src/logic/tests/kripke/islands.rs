//! What an island has to be, for it to be claimed.

use super::*;

const CELL: &str = "equiv[ml] n: Int |- let x = new 0 in n <~ n : Int";

fn one_state(contents: Template) -> Move {
    claim(island(vec![state(contents)], &[], &[]))
}

#[test]
fn an_island_takes_private_cells_only() {
    let on = |cells: &[u32]| {
        let held = Vec::from_iter(cells.iter().map(|_| Term::int(0)));
        let cells = [cells.iter().copied().map(Cell).collect(), Vec::new()];
        let any = island(vec![state(template(&[], &held, &[]))], &[], &[]);
        claim(Island { cells, variables: Default::default(), ..any })
    };
    Case::opened(CELL)
        .rejects(on(&[1]), "not private")
        .rejects(on(&[0, 0]), "not private")
        .go(on(&[0]))
        .rejects(on(&[0]), "not private");
    Case::opened("equiv[pcf] 1 ~ 1 : Int").rejects(on(&[]), "pure language");
}

#[test]
fn edges_are_reflexive_and_transitive() {
    let mut irreflexive = counting(1, &[], &[]);
    irreflexive.edges[0].public = None;
    Case::opened(CELL)
        .rejects(claim(irreflexive), "reflexive and transitive")
        .rejects(claim(counting(3, &[], &[[0, 1], [1, 2]])), "reflexive and transitive")
        .rejects(claim(counting(3, &[[0, 1], [1, 2]], &[[0, 2]])), "reflexive and transitive")
        .go(claim(counting(3, &[[0, 1]], &[[1, 2], [0, 2]])));
}

#[test]
fn the_facts_of_edges_are_transitive_too() {
    let number = Symbol::integer(NEW);
    let growing = |most: Option<i64>| {
        let mut island = island(vec![state(template(&[number], &[Term::symbol(number)], &[]))], &[], &[]);
        let [before, after] = island.variables.each_ref().map(|own| Polynomial::symbol(own[0]));
        island.edges[0].facts.push(Fact::at_most(&before, &after));
        island.edges[0].facts.extend(most.map(|most| Fact::at_most(&(&after - &before), &most.into())));
        claim(island)
    };
    Case::opened(CELL).rejects(growing(Some(1)), "reflexive and transitive").go(growing(None));
}

#[test]
fn an_island_is_well_formed() {
    let mut revived = counting(2, &[[0, 1]], &[]);
    revived.states[0].survivor = Some(Side::Left);
    let mut unbound = counting(1, &[], &[]);
    unbound.edges[0].facts.push(is_zero(&Polynomial::symbol(unbound.variables[0][0])));
    let undescribed = island(vec![state(Template::default())], &[], &[]);
    for island in [revived, unbound, undescribed, counting(1, &[[0, 1]], &[]), counting(1, &[], &[[0, 0]])] {
        Case::opened(CELL).rejects(claim(island), "malformed");
    }
}

#[test]
fn control_can_leave_an_inconsistent_state() {
    let mut doomed = counting(2, &[], &[[0, 1]]);
    doomed.states[1].survivor = Some(Side::Left);
    Case::opened(CELL).go(claim(doomed.clone()));
    Case::opened(&CELL.replace("[ml]", "[ml_callcc]")).rejects(claim(doomed), "can leave");
}

#[test]
fn a_state_describes_values_over_governed_cells() {
    let holding = |value| one_state(template(&[], &[value], &[]));
    Case::opened(CELL)
        .rejects(holding(Term::location(Cell(1), Type::int())), "values over known cells")
        .rejects(holding(Language::ML.omega(Type::int())), "values over known cells");
}

#[test]
fn a_state_has_its_own_parameters_and_the_symbols_of_the_goal() {
    let case = Case::opened(CELL);
    let known = case.symbol(Type::int());
    let mut punning = template(&[junk(NEW)], &[unread()], &[]);
    punning.facts.push(is_zero(&Polynomial::symbol(NEW)));
    let invented = Term::symbol(Symbol { ty: void(), ..known });
    case.rejects(one_state(template(&[known], &[Term::symbol(known)], &[])), "not new")
        .rejects(one_state(template(&[], &[invented], &[])), "neither a parameter nor known")
        .rejects(one_state(punning), "malformed")
        .go(one_state(template(&[], &[Term::symbol(known)], &[])));
}

#[test]
fn a_parameter_is_called_on_values_only() {
    let function = parameter(Type::arrow(Type::int(), Type::int()));
    let calling = |argument| {
        one_state(template(
            &[function],
            &[Term::lambda("x", Type::int(), Term::call(function, argument))],
            &[],
        ))
    };
    Case::opened(CELL)
        .rejects(calling(Language::ML.omega(Type::int())), "called too soon")
        .go(calling(Term::var(0)));
}

#[test]
fn an_arrival_has_real_arguments() {
    let claimed = |ty| Case::opened(CELL).go(one_state(template(&[parameter(ty)], &[Term::int(0)], &[])));
    let invented = Term::symbol(Symbol { id: SymbolId(0), ..parameter(void()) });
    claimed(void()).rejects(Move::Return(with_argument(invented)), "unknown symbol");
    claimed(Type::int())
        .rejects(Move::Return(at(0)), "argument is missing")
        .rejects(Move::Return(with_argument(Term::unit())), "not an integer")
        .rejects(Move::Return(with_argument(Language::ML.omega(Type::int()))), "not a value");
}

#[test]
fn an_arrival_meets_the_invariant() {
    let number = Symbol::integer(NEW);
    let mut positive = template(&[number], &[Term::symbol(number)], &[]);
    positive.facts.push(Fact::at_most(&1.into(), &Polynomial::symbol(NEW)));
    Case::opened(CELL)
        .go(one_state(positive))
        .rejects(Move::Return(with_argument(Term::int(0))), "invariant does not follow")
        .rejects(Move::Return(with_argument(Term::int(1))), "not those described");
}
