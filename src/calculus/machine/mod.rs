//! The fast evaluator: an environment machine with an explicit stack.
//!
//! It takes the same steps as the reference stepper and reports the same horizon. It never builds
//! the terms in between: it keeps their size up to date, by what each step removes and adds.

mod effect;
mod value;
mod watch;

use self::effect::Cells;
use self::value::{Env, Shape, Tally, Value};
use self::watch::{Call, Entry, Sighting, Watch};
use super::crossing::Case;
use super::divergence::{Loop, generalise, pending, variables, with_counters};
use super::stepper::answer;
use super::{
    Answer, Boundary, Features, Horizon, Kind, Language, Side, Size, Steps, Term, Trace, Type, Typer,
};

/// Takes up to `limit` steps, and fewer only if there is no next one.
pub fn advance(term: &Term, limit: Steps, answers: &[Answer]) -> Trace {
    let mut machine = Machine::new(term, answers, None);
    machine.run(limit);
    machine.trace()
}

/// Like `advance`, but stops early with evidence that the term, which is in `language`, diverges.
/// It gives up on a run that outgrows the memory that `limit` allows.
pub fn run(term: &Term, language: Language, limit: Steps, answers: &[Answer]) -> Result<Trace, Loop> {
    run_unless(term, language, limit, answers, |footprint| footprint.exceeds(limit))
}

/// The number of values and frames that a run holds.
#[derive(Clone, Copy)]
pub struct Footprint(u64);

impl Footprint {
    /// Fuel bounds memory too: it allows one value or frame for every 16 steps, and always a million.
    pub fn exceeds(self, fuel: Steps) -> bool {
        self.0 > (fuel.0 / 16).max(1 << 20)
    }
}

/// Like `run`, but asks now and then whether to give up. A run that is given up is reported as it
/// was at its start, since its state may be too large to read back.
pub fn run_unless(
    term: &Term,
    language: Language,
    limit: Steps,
    answers: &[Answer],
    gives_up: impl Fn(Footprint) -> bool,
) -> Result<Trace, Loop> {
    const STRETCH: Steps = Steps(1 << 17);

    let mut machine = Machine::new(term, answers, Some(Watch::default()));
    loop {
        let pause = limit.min(machine.steps + STRETCH);
        match machine.run(pause) {
            Some(sighting) => evidence(sighting, term, language, answers).map_or(Ok(()), Err)?,
            None if machine.steps < pause => return Ok(machine.trace()),
            None if gives_up(machine.footprint()) => {
                return Ok(advance(term, Steps(0), answers));
            }
            None if pause == limit => return Ok(machine.trace()),
            None => {}
        }
    }
}

/// The loop that the watch has seen in a run of `term`, if it is one.
fn evidence(sighting: Sighting, term: &Term, language: Language, answers: &[Answer]) -> Option<Loop> {
    let period = |first: &Call, again: Steps| Steps(again.0 - first.at.0);
    let confirmed = |call: &Call, again: &Call| {
        let (mut supply, typer) = (variables(term, answers), &mut Typer::new(language));
        let (first, period, earlier, later) =
            (supply.peek(), period(call, again.at), call.term(), again.term());
        let pattern = generalise(&earlier, &later, &mut supply, typer)?;
        let checked = |pattern: Term, start: &Term, prefix| {
            let guess = Loop { prefix: Steps(0), pattern, period };
            let holds = guess.holds_of(start, answers, |from, steps| advance(from, steps, answers));
            holds.then_some(Loop { prefix, ..guess })
        };
        checked(pattern.clone(), &earlier, call.at).or_else(|| {
            language.has(Features::INTEGERS).then_some(())?;
            let next = pending(&advance(&later, period, answers).term);
            let narrower = with_counters(&pattern, [&earlier, &later, &next], first);
            narrower.into_iter().find_map(|pattern| checked(pattern, &later, again.at))
        })
    };
    match sighting {
        Sighting::Omega(omega, prefix) => Some(Loop { prefix, pattern: omega, period: Steps(1) }),
        Sighting::Repeat(call, again) if language.has(Features::CONTROL) => confirmed(&call, &again),
        Sighting::Repeat(call, again) => {
            Some(Loop { prefix: call.at, pattern: call.term(), period: period(&call, again.at) })
        }
        Sighting::Resemblance(call, later) => later.iter().find_map(|again| confirmed(&call, again)),
    }
}

struct Machine<'t> {
    control: Control<'t>,
    stack: Vec<Frame<'t>>,
    cells: Cells<'t>,
    answers: &'t [Answer],
    watch: Option<Watch<'t>>,
    tally: Tally,
    steps: Steps,
    /// The size of the term that the state stands for.
    size: Size,
    horizon: Horizon,
}

enum Control<'t> {
    Evaluate(&'t Term, Env<'t>),
    Return(Value<'t>),
}

/// One layer of an evaluation context.
#[derive(Clone)]
pub enum Frame<'t> {
    /// The first part of this term is being evaluated.
    First(&'t Term, Env<'t>),
    /// `v [.]`
    Argument(Value<'t>),
    /// `(v, [.])`
    Second(Value<'t>),
    /// The second operand of this term is being evaluated, and this is the first.
    Operand(&'t Term, Env<'t>, Value<'t>),
    /// The part of this tuple after these values is being evaluated.
    Component(&'t Term, Env<'t>, Vec<Value<'t>>),
    /// `fix [.]`, where the `fix` comes from a delayed recursive occurrence.
    Fix(Type),
    /// `[.] v`, likewise.
    ApplyTo(Value<'t>),
}

/// The effect of a step: what to do next, and the sizes of the redex and of its contractum.
struct Contraction<'t> {
    next: Control<'t>,
    removed: Size,
    added: Size,
}

impl<'t> Machine<'t> {
    fn new(term: &'t Term, answers: &'t [Answer], watch: Option<Watch<'t>>) -> Self {
        let control = Control::Evaluate(term.program(), Env::default());
        let (steps, size, horizon) = (Steps(0), term.size(), Horizon(0));
        Machine {
            control,
            stack: Vec::new(),
            cells: Cells::of(term),
            answers,
            watch,
            tally: Tally::default(),
            steps,
            size,
            horizon,
        }
    }

    /// Runs until there is no step to take, the limit is reached, or the watch sees something.
    fn run(&mut self, limit: Steps) -> Option<Sighting<'t>> {
        loop {
            let Some(value) = self.descend() else {
                match self.capture(limit) {
                    Some(contraction) => {
                        self.take(contraction);
                        continue;
                    }
                    None => return self.idle(limit),
                }
            };
            let frame = self.stack.pop()?;
            if let Some(watch) = &mut self.watch {
                watch.returned_to(self.stack.len());
            }
            let Some(frame) = self.rearrange(frame, &value) else { continue };
            let may_step = self.steps < limit;
            let sighting = may_step.then(|| self.observe(&frame, &value)).flatten();
            let contraction = may_step.then(|| self.contract(&frame, &value)).flatten();
            let Some(contraction) = contraction else {
                self.stack.push(frame);
                return None;
            };
            self.take(contraction);
            if sighting.is_some() {
                return sighting;
            }
        }
    }

    fn take(&mut self, Contraction { next, removed, added }: Contraction<'t>) {
        self.steps += Steps(1);
        self.horizon = self.horizon.max(Horizon::of(self.steps, self.size));
        // Once the size has saturated so has the horizon, and neither matters any more.
        self.size = Size(self.size.0.saturating_sub(removed.0)) + added;
        self.control = next;
    }

    /// At `omega`, takes every step that is left, or tells the watch that none will change anything.
    fn idle(&mut self, limit: Steps) -> Option<Sighting<'t>> {
        let Control::Evaluate(term, env) = &self.control else { return None };
        (matches!(term.kind(), Kind::Omega(_)) && self.steps < limit).then_some(())?;
        let sighting = self.watch.as_ref().map(|_| Sighting::Omega(env.close(term, 0), self.steps));
        self.steps = limit;
        sighting
    }

    /// Pushes frames until the control is a value. `None` at `omega`, `callcc`, a hole or a free variable.
    fn descend(&mut self) -> Option<Value<'t>> {
        loop {
            let (term, env) = match &mut self.control {
                Control::Return(value) => return Some(value.clone()),
                Control::Evaluate(term, env) => (term, env),
            };
            let value = match term.kind() {
                Kind::Var(var) => env.get(*var)?.clone(),
                _ if term.is_value() && term.is_closed() => Value::Quoted(term),
                Kind::Lambda(..) | Kind::TypeLambda(..) => {
                    Value::new(Shape::Closure(term, std::mem::take(env)), &self.tally)
                }
                Kind::Callcc(..) => return None,
                kind => {
                    let first = kind.parts().next()?;
                    self.stack.push(match kind {
                        Kind::Tuple(_) => Frame::Component(term, env.clone(), Vec::new()),
                        _ => Frame::First(term, env.clone()),
                    });
                    *term = first;
                    continue;
                }
            };
            self.control = Control::Return(value);
        }
    }

    /// Makes the moves that are not steps. Gives the frame back if it forms a redex with `value`.
    fn rearrange(&mut self, frame: Frame<'t>, value: &Value<'t>) -> Option<Frame<'t>> {
        let build = |shape| Control::Return(Value::new(shape, &self.tally));
        self.control = match frame {
            Frame::Second(first) => build(Shape::Pair([first, value.clone()])),
            Frame::Component(tuple, env, mut done) => {
                done.push(value.clone());
                match tuple.kind().parts().nth(done.len()) {
                    Some(next) => {
                        self.stack.push(Frame::Component(tuple, env.clone(), done));
                        Control::Evaluate(next, env)
                    }
                    None => build(Shape::Tuple(done)),
                }
            }
            Frame::ApplyTo(argument) => {
                self.stack.push(Frame::Argument(value.clone()));
                Control::Return(argument)
            }
            Frame::First(term, env) => match term.kind() {
                Kind::App(_, argument) => {
                    self.stack.push(Frame::Argument(value.clone()));
                    Control::Evaluate(argument, env)
                }
                Kind::Pair([_, second]) => {
                    self.stack.push(Frame::Second(value.clone()));
                    Control::Evaluate(second, env)
                }
                Kind::Operation(_, [_, second]) | Kind::Write([_, second]) | Kind::Throw(_, [_, second]) => {
                    self.stack.push(Frame::Operand(term, env.clone(), value.clone()));
                    Control::Evaluate(second, env)
                }

                Kind::Inject(side, ty, _) => build(Shape::Inject(*side, env.close_type(*ty), value.clone())),
                Kind::Fold(ty, _) => build(Shape::Fold(env.close_type(*ty), value.clone())),
                Kind::Pack(types, _) => build(Shape::Pack(types.map(|ty| env.close_type(ty)), value.clone())),
                Kind::Instantiate(ty, _) => build(Shape::Instance(env.close_type(*ty), value.clone())),
                Kind::Proxy(boundary, ty, _) => {
                    build(Shape::Proxy(*boundary, env.close_type(*ty), value.clone()))
                }
                Kind::Fix(ty, _) => return Some(Frame::Fix(*ty)),
                _ => return Some(Frame::First(term, env)),
            },
            redex => return Some(redex),
        };
        None
    }

    fn observe(&mut self, frame: &Frame<'t>, argument: &Value<'t>) -> Option<Sighting<'t>> {
        let watch = self.watch.as_mut()?;
        let (body, operands, throw) = match frame {
            Frame::Argument(function) => {
                let (body, _) = match function.shape() {
                    Some(Shape::Recur(_, functional)) => functional.as_lambda()?,
                    _ => function.as_lambda()?,
                };
                (body, [function, argument], None)
            }
            Frame::Operand(term, env, thrown) if let Kind::Throw(ty, _) = term.kind() => {
                (*term, [thrown, argument], Some(env.close_type(*ty)))
            }
            _ => return None,
        };
        let call = || Call {
            body,
            operands: operands.map(Value::clone),
            throw,
            cells: self.cells.clone(),
            at: self.steps,
        };
        // No return from a throw shows that the run has moved on.
        let height = if throw.is_some() { 0 } else { self.stack.len() };
        watch.entered(Entry { body, operands, writes: self.cells.writes(), at: self.steps, height }, call)
    }

    fn contract(&mut self, frame: &Frame<'t>, value: &Value<'t>) -> Option<Contraction<'t>> {
        let operand = value.size() + Size(1);
        let evaluate = |term, env: Env<'t>, removed| {
            let added = env.size_of(term, 0);
            Contraction { next: Control::Evaluate(term, env), removed, added }
        };
        let give = |part: Value<'t>, removed| {
            let added = part.size();
            Contraction { next: Control::Return(part), removed, added }
        };
        let contraction = match frame {
            Frame::Argument(function) => self.enter(function, value.clone(), operand + function.size()),
            Frame::Fix(ty) => {
                self.enter(value, Value::new(Shape::Recur(*ty, value.clone()), &self.tally), operand)
            }
            Frame::First(term, env) => match term.kind() {
                Kind::Project(side, _) => value.project(*side).map(|part| give(part, operand)),
                Kind::Unfold(_) | Kind::Unbox(_) => value.unfold().map(|inside| give(inside, operand)),
                // The branch that stays is neither removed nor added.
                Kind::Seq(_, rest) => {
                    let next = Control::Evaluate(rest, env.clone());
                    Some(Contraction { next, removed: operand, added: Size(0) })
                }
                Kind::Read(_) if let Some((boundary, ty, behind)) = value.as_proxy() => boundary
                    .reduct(ty, Case::Read)
                    .map(|reduct| evaluate(reduct, Env::default().with(behind), operand)),
                Kind::Allocate(..) | Kind::Read(_) => {
                    self.access(term.kind(), env, value).map(|result| give(result, operand))
                }
                Kind::If(_, yes, no) | Kind::IfZero(_, yes, no) => {
                    value.condition(term.kind()).map(|condition| {
                        let (taken, dropped) = if condition { (yes, no) } else { (no, yes) };
                        let next = Control::Evaluate(taken, env.clone());
                        Contraction { next, removed: operand + env.size_of(dropped, 0), added: Size(0) }
                    })
                }
                Kind::Let(_, _, body) => {
                    Some(evaluate(body, env.clone().with(value.clone()), operand + env.size_of(body, 1)))
                }
                Kind::Field(index, _) => value.field(*index).map(|part| give(part, operand)),
                Kind::Unpack(_, _, body) => value.unpack().map(|(hidden, inside)| {
                    evaluate(
                        body,
                        env.clone().with(Value::Type(hidden)).with(inside),
                        operand + env.size_of(body, 2),
                    )
                }),
                Kind::Boundary(boundary, ty, _) => crossing(*boundary, env.close_type(*ty), value)
                    .map(|(reduct, part)| evaluate(reduct, Env::default().with(part), operand)),
                Kind::Case(_, arms) | Kind::Handle(_, arms) => value.as_injection().map(|(side, payload)| {
                    let size = |side: Side| env.size_of(&arms[side].body, 1);
                    let removed = operand + size(Side::Left) + size(Side::Right);
                    evaluate(&arms[side].body, env.clone().with(payload), removed)
                }),
                _ => None,
            },
            Frame::Operand(term, _, first)
                if let (Kind::Write(_), Some((boundary, ty, behind))) = (term.kind(), first.as_proxy()) =>
            {
                let env = Env::default().with(behind).with(value.clone());
                boundary.reduct(ty, Case::Write).map(|reduct| evaluate(reduct, env, operand + first.size()))
            }
            Frame::Operand(term, _, first) => self.operate(term.kind(), [first, value]),
            Frame::Second(_) | Frame::Component(..) | Frame::ApplyTo(_) => None,
        };
        contraction.or_else(|| {
            let redex = (!self.answers.is_empty()).then(|| frame.around(value.term()))?;
            Some(give(Value::Quoted(answer(&redex, self.answers)?), redex.size()))
        })
    }

    /// The step into the body of `function`.
    fn enter(&mut self, function: &Value<'t>, argument: Value<'t>, removed: Size) -> Option<Contraction<'t>> {
        if let Some(Shape::Recur(ty, functional)) = function.shape() {
            let added = argument.size() + Size(3);
            self.stack.extend([Frame::ApplyTo(argument), Frame::Fix(*ty)]);
            return Some(Contraction { next: Control::Return(functional.clone()), removed, added });
        }
        let (body, env) = function.as_lambda()?;
        let env = env.with(argument);
        Some(Contraction { removed, added: env.size_of(body, 0), next: Control::Evaluate(body, env) })
    }

    fn footprint(&self) -> Footprint {
        Footprint((self.tally.count() + self.stack.len() + self.cells.len()) as u64)
    }

    fn trace(&self) -> Trace {
        let inner = match &self.control {
            Control::Evaluate(term, env) => env.close(term, 0),
            Control::Return(value) => value.term(),
        };
        let term = self.cells.heap().around(Frame::all_around(&self.stack, inner));
        Trace { horizon: self.horizon.max(Horizon::of(self.steps, term.size())), steps: self.steps, term }
    }
}

/// The reduct of a boundary, and the value for its variable.
fn crossing<'t>(boundary: Boundary, ty: Type, operand: &Value<'t>) -> Option<(&'t Term, Value<'t>)> {
    let value = match boundary.takes_result() {
        true => operand.as_injection().filter(|(tag, _)| *tag == Side::Left)?.1,
        false => operand.clone(),
    };
    let (case, part) = match (value.as_injection(), value.unpack(), value.unfold()) {
        (Some((tag, payload)), ..) => (Case::Tag(tag), payload),
        (_, Some((hidden, inside)), _) if boundary.opens(ty) => (Case::Package(hidden), inside),
        (.., Some(inside)) if boundary.opens(ty) => (Case::Lump, inside),
        _ => (Case::Whole, value),
    };
    Some((boundary.reduct(ty, case)?, part))
}

impl Frame<'_> {
    fn all_around(stack: &[Frame], inner: Term) -> Term {
        stack.iter().rev().fold(inner, |inner, frame| frame.around(inner))
    }

    fn around(&self, inner: Term) -> Term {
        match self {
            Frame::First(term, env) => {
                let mut inner = Some(inner);
                let part = |part, binds| inner.take().unwrap_or_else(|| env.close(part, binds));
                Term::new(term.kind().map(part, |ty| env.close_type(*ty)))
            }
            Frame::Component(tuple, env, done) => {
                let rest = tuple.kind().parts().skip(done.len() + 1).map(|part| env.close(part, 0));
                Term::tuple(done.iter().map(Value::term).chain([inner]).chain(rest).collect())
            }
            Frame::Operand(term, env, first) => {
                let mut operands = [first.term(), inner].into_iter();
                Term::new(
                    term.kind().map(
                        |part, _| operands.next().unwrap_or_else(|| part.clone()),
                        |ty| env.close_type(*ty),
                    ),
                )
            }
            Frame::Argument(function) => function.term().apply(inner),
            Frame::Second(first) => Term::pair(first.term(), inner),
            Frame::Fix(ty) => Term::new(Kind::Fix(*ty, inner)),
            Frame::ApplyTo(argument) => inner.apply(argument.term()),
        }
    }
}
