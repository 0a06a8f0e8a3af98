//! Objects with private cells, and clients that call them, call them again from a callback, and throw.
//!
//! Terms that are drawn by type alone seldom do any of this, so these are written as text from a small grammar.

use crate::calculus::Side;
use crate::generate::Choices;

/// A method that takes a callback, and one that does not.
pub const OBJECT: &str = "((Unit -> Unit) -> Int) * (Unit -> Int)";

/// Two objects, one of them a small mutation of the other.
pub fn objects(choices: &mut Choices) -> [String; 2] {
    let statements = |choices: &mut Choices, count: &[u32], may_call| {
        Vec::from_iter((0..choices.number(count)).map(|_| statement(choices, may_call, 1)))
    };
    let mut bodies = [statements(choices, &[0, 2, 3, 3, 2], true), statements(choices, &[4, 2, 1], false)];
    let mut results = [(); 2].map(|()| number(choices));
    let first = object(&bodies, &results);
    for _ in 0..choices.either([1, 2]) {
        let method = choices.number(&[3, 1]) as usize;
        let (body, new) = (&mut bodies[method], statement(choices, method == 0, 1));
        match (choices.number(&[3, 2, 2, 2, 1]), choices.one_of(0..body.len())) {
            (0, _) | (_, None) => results[method] = number(choices),
            (1, Some(place)) => drop(body.remove(place)),
            (2, Some(place)) => body.swap(place, place.saturating_sub(1)),
            (3, Some(place)) => body.insert(place, new),
            (_, Some(place)) => body[place] = new,
        }
    }
    choices.either(Side::BOTH).arrange(first, object(&bodies, &results))
}

fn object(bodies: &[Vec<String>; 2], results: &[String; 2]) -> String {
    let [first, second] = [0, 1].map(|own| [&bodies[own][..], &results[own..=own]].concat().join("; "));
    format!(
        "let x = new 0 in let y = new 0 in (\\f: Unit -> Unit. let n = !x in {first}, \\_: Unit. let n = !y in {second})"
    )
}

fn number(choices: &mut Choices) -> String {
    choices.one_of(["0", "1", "!x", "!x", "!y", "n", "!x - n", "!x + 1", "1 - !x"]).unwrap().to_owned()
}

fn statement(choices: &mut Choices, may_call: bool, depth: u32) -> String {
    let cell = choices.one_of(["x", "x", "y"]).unwrap();
    match choices.number(&[4, 2, 5 * u32::from(may_call), 2 * depth, 1 - depth]) {
        0 => format!("{cell} := {}", choices.either([0, 1])),
        1 => format!("{cell} := {}", number(choices)),
        2 => "f ()".to_owned(),
        3 => {
            let [yes, no] = [(); 2].map(|()| statement(choices, may_call, 0));
            format!("(if0 !{cell} then {yes} else {no})")
        }
        _ => "omega[Unit]".to_owned(),
    }
}

/// A function of an object, whose result is a digest of all that the object has answered.
pub fn client(choices: &mut Choices, has_control: bool) -> String {
    format!(
        "\\g: {OBJECT}. let clock = new 0 in let log = new 0 in let saved = new (\\_: Unit. ()) in {}; {}; !log",
        Client { has_control, may_throw: false, depth: 4 }.call(choices),
        Client { has_control, may_throw: false, depth: 3 }.actions(choices),
    )
}

#[derive(Clone, Copy)]
struct Client {
    has_control: bool,
    /// The continuation `k` is in scope.
    may_throw: bool,
    depth: u32,
}

impl Client {
    fn actions(self, choices: &mut Choices) -> String {
        let actions = Vec::from_iter((0..choices.number(&[0, 3, 2])).map(|_| self.action(choices)));
        format!("({})", actions.join("; "))
    }

    fn deeper(self) -> Client {
        Client { depth: self.depth.saturating_sub(1), ..self }
    }

    fn call(self, choices: &mut Choices) -> String {
        logged(&format!("g.1 (\\_: Unit. {})", self.deeper().actions(choices)))
    }

    fn action(self, choices: &mut Choices) -> String {
        let (grows, inner) = (u32::from(self.depth > 0), self.deeper());
        let [captures, throws] = [self.has_control, self.may_throw].map(u32::from);
        match choices.number(&[1, 2, 4 * grows, 2 * grows, grows, 1, 3 * grows * captures, 4 * throws]) {
            0 => "()".to_owned(),
            1 => logged("g.2 ()"),
            2 => self.call(choices),
            3 => {
                let [yes, no] = [(); 2].map(|()| inner.actions(choices));
                format!("(clock := !clock + 1; if0 !clock - {} then {yes} else {no})", choices.either([1, 2]))
            }
            4 => format!("saved := (\\_: Unit. {})", inner.actions(choices)),
            5 => "(let h = !saved in saved := (\\_: Unit. ()); h ())".to_owned(),
            6 => {
                format!("(callcc[Unit] k. {})", Client { may_throw: true, ..self }.deeper().actions(choices))
            }
            _ => "(throw () to k : Unit)".to_owned(),
        }
    }
}

fn logged(call: &str) -> String {
    format!("(let r = {call} in log := !log * 7 + r + 1)")
}
