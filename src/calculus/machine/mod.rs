//! The fast evaluator: an environment machine with an explicit stack.
//!
//! It takes the same steps as the reference stepper and reports the same horizon. It never builds
//! the terms in between: it keeps their size up to date, by what each step removes and adds.

mod contract;
mod effect;
mod env;
mod seek;
mod stack;
mod value;
mod watch;
mod words;

use self::contract::Contraction;
use self::effect::Cells;
use self::env::Env;
use self::stack::{Frame, Stack};
use self::value::{Shape, Tally, Value};
use self::watch::{Call, Entry, Sighting, Watch};
use super::divergence::{Loop, generalise, pending, variables, with_counters};
use super::{Answer, Features, Horizon, Kind, Language, Size, Steps, Term, Trace, Typer};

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
    stack: Stack<'t>,
    cells: Cells<'t>,
    answers: &'t [Answer],
    watch: Option<Watch<'t>>,
    tally: Tally,
    steps: Steps,
    /// Where the current stretch of the run ends.
    limit: Steps,
    /// The size of the term that the state stands for.
    size: Size,
    horizon: Horizon,
}

enum Control<'t> {
    Evaluate(&'t Term, Env<'t>),
    Return(Value<'t>),
}

impl<'t> Machine<'t> {
    fn new(term: &'t Term, answers: &'t [Answer], watch: Option<Watch<'t>>) -> Self {
        let control = Control::Evaluate(term.program(), Env::default());
        let (steps, size, horizon) = (Steps(0), term.size(), Horizon(0));
        Machine {
            control,
            stack: Stack::default(),
            cells: Cells::of(term),
            answers,
            watch,
            tally: Tally::default(),
            steps,
            limit: steps,
            size,
            horizon,
        }
    }

    /// Runs until there is no step to take, the limit is reached, or the watch sees something.
    fn run(&mut self, limit: Steps) -> Option<Sighting<'t>> {
        let mut control = std::mem::replace(&mut self.control, Control::Return(Value::unit()));
        let mut sighting = None;
        self.limit = limit;
        while sighting.is_none() {
            let (frame, value) = match self.seek(control) {
                Ok(redex) => redex,
                Err(rest) => match self.capture(&rest) {
                    Some(contraction) => {
                        control = self.take(contraction);
                        continue;
                    }
                    None => {
                        self.control = rest;
                        return self.idle();
                    }
                },
            };
            if self.steps < limit {
                sighting = self.observe(&frame, &value).map(Box::new);
                if let Some(contraction) = self.contract(&frame, &value) {
                    control = self.take(contraction);
                    continue;
                }
            }
            self.stack.push(frame);
            self.control = Control::Return(value);
            return None;
        }
        self.control = control;
        sighting.map(|sighting| *sighting)
    }

    #[inline]
    fn take(&mut self, Contraction { next, removed, added }: Contraction<'t>) -> Control<'t> {
        self.steps += Steps(1);
        self.horizon = self.horizon.max(Horizon::of(self.steps, self.size));
        // Once the size has saturated so has the horizon, and neither matters any more.
        self.size = Size(self.size.0.saturating_sub(removed.0)) + added;
        next
    }

    /// At `omega`, takes every step that is left, or tells the watch that none will change anything.
    fn idle(&mut self) -> Option<Sighting<'t>> {
        let Control::Evaluate(term, env) = &self.control else { return None };
        (matches!(term.kind(), Kind::Omega(_)) && self.steps < self.limit).then_some(())?;
        let sighting = self.watch.as_ref().map(|_| Sighting::Omega(env.close(term, 0), self.steps));
        self.steps = self.limit;
        sighting
    }

    #[inline]
    fn observe(&mut self, frame: &Frame<'t>, argument: &Value<'t>) -> Option<Sighting<'t>> {
        let watch = self.watch.as_mut()?;
        let (body, operands, throw) = match frame {
            Frame::Argument(function) => {
                let code = if let Some(Shape::Recur(_, functional)) = function.shape() {
                    functional
                } else {
                    function
                };
                let body = code.body()?;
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

    fn footprint(&self) -> Footprint {
        Footprint((self.tally.count() + self.stack.len() + self.cells.len()) as u64)
    }

    fn trace(&self) -> Trace {
        let inner = match &self.control {
            Control::Evaluate(term, env) => env.close(term, 0),
            Control::Return(value) => value.term(),
        };
        let term = self.cells.heap().around(self.stack.around(inner));
        Trace { horizon: self.horizon.max(Horizon::of(self.steps, term.size())), steps: self.steps, term }
    }
}
