//! An oracle for `cps_source`, which shares nothing with the checker or the machine.
//!
//! Every term stops, so each type is a finite set, and a program can write all of its members. Two
//! terms are therefore equivalent exactly if they are the same member.

use crate::calculus::{Former, Kind, Side, Term, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Member {
    Bool(bool),
    /// Each argument with its result.
    Table(Vec<[Member; 2]>),
}

/// The member that a closed term is. The types of its variables have to be small.
pub fn meaning(term: &Term) -> Member {
    evaluate(term, &mut Vec::new())
}

/// Whether no variable of the term has a type with more than `most` members.
pub fn is_small(term: &Term, most: u32) -> bool {
    term.kind().annotations().iter().all(|&ty| count(ty) <= most)
        && term.kind().parts().all(|part| is_small(part, most))
}

fn count(ty: Type) -> u32 {
    ty.built_by(Former::Arrow).map_or(2, |[from, to]| count(to).saturating_pow(count(from)))
}

fn evaluate(term: &Term, scope: &mut Vec<Member>) -> Member {
    match term.kind() {
        Kind::Bool(value) => Member::Bool(*value),
        Kind::Var(var) => scope[scope.len() - 1 - var.0 as usize].clone(),
        Kind::If(condition, yes, no) => {
            let branch = if evaluate(condition, scope) == Member::Bool(true) { yes } else { no };
            evaluate(branch, scope)
        }
        Kind::Lambda(_, ty, body) => {
            let row = |argument: Member| [argument.clone(), under(argument, body, scope)];
            Member::Table(members(*ty).into_iter().map(row).collect())
        }
        // One row of a table is far less work than all of them.
        Kind::App(function, argument) if let Kind::Lambda(_, _, body) = function.kind() => {
            under(evaluate(argument, scope), body, scope)
        }
        Kind::App(function, argument) => {
            let (Member::Table(rows), argument) = (evaluate(function, scope), evaluate(argument, scope))
            else {
                panic!("{function} is no function")
            };
            rows.into_iter().find(|row| row[Side::Left] == argument).unwrap()[Side::Right].clone()
        }
        _ => panic!("{term} is not in the source language"),
    }
}

fn under(value: Member, body: &Term, scope: &mut Vec<Member>) -> Member {
    scope.push(value);
    let result = evaluate(body, scope);
    scope.pop();
    result
}

fn members(ty: Type) -> Vec<Member> {
    let Some([from, to]) = ty.built_by(Former::Arrow) else {
        return [true, false].map(Member::Bool).to_vec();
    };
    let (mut tables, results) = (vec![Vec::new()], members(to));
    for argument in members(from) {
        let extended = |rows: &Vec<[Member; 2]>, result: &Member| {
            rows.iter().cloned().chain([[argument.clone(), result.clone()]]).collect()
        };
        tables = tables.iter().flat_map(|rows| results.iter().map(|result| extended(rows, result))).collect();
    }
    tables.into_iter().map(Member::Table).collect()
}
