//! The code at an entry, which picks among the turns that take place there.

use super::{Place, Writer, bind, read};
use crate::calculus::{Name, Symbol, SymbolId, Term, Type};
use crate::check::play::record::Turn;

impl Writer<'_> {
    /// `subject` is what has come, and `types` are the type parameters of the entry.
    pub(super) fn dispatch(
        &mut self,
        entry: Symbol,
        subject: Symbol,
        types: &[Type],
        place: Place,
    ) -> Option<Term> {
        let turns = self.entries.get(&entry.id).cloned().unwrap_or_default();
        let mut moments = Vec::new();
        let is_pure = self.is_pure;
        for rivals in turns.chunk_by(|earlier, later| is_pure || earlier.time == later.time) {
            moments.push((rivals.first()?.time, self.by_data(rivals, subject, types, place)?));
        }
        let frequency = |code: &&Term| moments.iter().filter(|(_, other)| other == *code).count();
        let usual = moments.iter().map(|(_, code)| code).max_by_key(frequency);
        let usual = usual.cloned().unwrap_or_else(|| self.idiom.omega(place.result));
        moments.retain(|(_, code)| *code != usual);
        if moments.is_empty() {
            let is_ticking = self.ticking.contains(&entry.id);
            return Some(if is_ticking { self.tick(read(self.clock), usual) } else { usual });
        }
        self.start_ticking(entry.id);
        let now = self.fresh(Type::int());
        let choice = moments.into_iter().rfold(usual, |otherwise, (time, code)| {
            self.idiom.if_equal(Term::symbol(now), &self.reading(time).into(), code, otherwise)
        });
        let code = self.tick(Term::symbol(now), choice);
        Some(bind(Name::fixed("now"), now, read(self.clock), &code))
    }

    fn start_ticking(&mut self, entry: SymbolId) {
        self.ticking.insert(entry);
        // The trap has to be over by the next turn, so the turn that it stands in for ticks too.
        if let Some(trap) = self.play.trap.as_ref().filter(|trap| trap.sight.entry.id == entry) {
            let proper = self.play.turns.iter().find(|turn| turn.time == trap.time);
            self.ticking.extend(proper.map(|turn| turn.sight.entry.id));
        }
    }

    /// What the clock shows at this time.
    fn reading(&self, time: usize) -> i64 {
        let earlier = self.play.turns.iter().take_while(|turn| turn.time < time);
        earlier.filter(|turn| self.ticking.contains(&turn.sight.entry.id)).count() as i64
    }

    /// Tells turns apart by their patterns. The last one takes whatever the others do not.
    fn by_data(&mut self, turns: &[&Turn], subject: Symbol, types: &[Type], place: Place) -> Option<Term> {
        let (mut choice, mut later) = (None, Vec::<(&Term, Term)>::new());
        for turn in turns.iter().rev() {
            let mut code = self.turn(turn, subject, place)?;
            // Each call has had its own names for the type parameters.
            for (own, shared) in turn.sight.abstracts.iter().zip(types) {
                let (own, shared) = (own.kind().symbol()?, shared.kind().symbol()?);
                code = code.map_symbolic_types(&mut |ty| {
                    ty.renumbered(&mut |id| if id == own { shared } else { id })
                });
            }
            let pattern = &turn.sight.pattern;
            let others =
                Vec::from_iter(later.iter().filter(|(_, other)| *other != code).map(|(other, _)| *other));
            choice = Some(match choice {
                None => code.clone(),
                Some(otherwise) => {
                    self.testing(Term::symbol(subject), pattern, &others, [code.clone(), otherwise])
                }
            });
            later.push((pattern, code));
        }
        choice
    }
}
