//! Programs and claim files of any size. A program starts with the name of its language.

/// Negates `true` two to the `n` times.
pub fn doubling(n: u64) -> String {
    let nested = (0..n).fold("not".to_owned(), |function, _| format!("twice ({function})"));
    format!(
        r"fix let not = \x: Bool. if x then false else true in let twice = \f: Bool -> Bool. \x: Bool. f (f x) in {nested} true"
    )
}

pub fn counting(n: u64) -> String {
    format!(
        "ml let sum = new 0 in let rec count (n: Int): Int = if n == 0 then !sum else (sum := !sum + n; count (n - 1)) in count {n}"
    )
}

/// Builds a list of `n` numbers, and then sums it, neither by tail calls.
pub fn summing(n: u64) -> String {
    let list = "(mu a. Unit + Int * a)";
    format!(
        "ml let rec up (n: Int): {list} = if n == 0 then fold[{list}] inl unit else fold[{list}] inr (n, up (n - 1)) in \
         let rec sum (l: {list}): Int = case unfold l of inl _ => 0 | inr p => p.1 + sum p.2 in sum (up {n})"
    )
}

/// A recursive function against its compilation, at one index.
pub fn index(n: u64) -> String {
    format!(
        r"relation iso_equi
          type List = mu a. Unit + Bool * a
          def head = \l: List. case unfold l of inl _ => false | inr p => p.1
          claim head: term head ~ compile(head) : List -> Bool at {n} expect proved
          claim wrong: term head ~ \l: List. true : List -> Bool at {n} expect refuted"
    )
}

pub fn depth(n: u64) -> String {
    format!(
        r"relation fix_iso
          type List = mu a. Unit + Bool * a
          def push = \l: List. fold[List] inr (true, l)
          def list = push (push (fold[List] inl unit))
          claim emulated: term emulate({n}, list) ~ list : EmulT({n}, precise, List) at 100000 expect proved"
    )
}

/// A chain of `n` negations.
pub fn size(n: u64) -> String {
    let chain = "let x = if x then false else true in ".repeat(n as usize / 2 * 2);
    format!(r"claim long: equiv[fix] \x: Bool. {chain}x ~ \x: Bool. x : Bool -> Bool expect proved")
}

pub fn claims(n: u64) -> String {
    let claim =
        |number| format!("claim compiles{number}: term not ~ compile(not) : Bool -> Bool expect proved\n");
    "relation fix_iso\ndef not = \\x: Bool. if x then false else true\n".to_owned()
        + &String::from_iter((0..n).map(claim))
}
