//! What happened along an execution. It is for explanations, and no check depends on it.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::{Symbol, Symbolic, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// A basic command ran to its end.
    Step,
    /// A condition had this value.
    Branch(bool),
    FailedAssert,
    /// An access to this address did not find a live cell.
    FailedAccess(Term),
}

#[derive(Clone, Debug)]
pub struct Event {
    /// The place of the command in the program, as [`crate::logic::Command::walk`] counts. What
    /// happens in a procedure has the place of the call.
    pub place: usize,
    pub action: Action,
    /// The state after it.
    pub state: Symbolic,
}

#[derive(Debug)]
enum Entry {
    Event(Event),
    /// Choices that were made after the events before.
    Chosen(Vec<(Symbol, Term)>),
}

#[derive(Debug)]
struct Link(Entry, History);

/// The newest entry first. All histories count as equal, so paths that meet again are one.
#[derive(Clone, Debug, Default)]
pub struct History(Option<Rc<Link>>);

impl PartialEq for History {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for History {}

impl Hash for History {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Drop for History {
    /// A long history would take a frame of the stack for each entry.
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some(Link(_, mut earlier)) = next.and_then(Rc::into_inner) {
            next = earlier.0.take();
        }
    }
}

impl History {
    pub(super) fn record(&mut self, event: Event) {
        *self = self.with(Entry::Event(event));
    }

    fn with(&self, entry: Entry) -> Self {
        Self(Some(Rc::new(Link(entry, self.clone()))))
    }

    pub(super) fn assign(
        &self,
        choices: &[Symbol],
        lookup: &impl Fn(Symbol) -> Option<Term>,
    ) -> Self {
        if self.0.is_none() {
            return Self::default();
        }
        let made = choices.iter().filter_map(|it| Some((*it, lookup(*it)?)));
        self.with(Entry::Chosen(made.collect()))
    }

    /// The events in order, with the choices that were made since.
    pub fn events(&self) -> Vec<Event> {
        let mut chosen = std::collections::BTreeMap::<Symbol, Term>::new();
        let mut events = Vec::new();
        for Link(entry, _) in std::iter::successors(self.0.as_deref(), |it| it.1.0.as_deref()) {
            let lookup = |symbol| chosen.get(&symbol).cloned();
            match entry {
                Entry::Chosen(made) => {
                    let made: Vec<_> = made
                        .iter()
                        .map(|(it, by)| (*it, by.assign(&lookup)))
                        .collect();
                    chosen.extend(made);
                }
                Entry::Event(event) => events.push(Event {
                    place: event.place,
                    action: match &event.action {
                        Action::FailedAccess(address) => {
                            Action::FailedAccess(address.assign(&lookup))
                        }
                        other => other.clone(),
                    },
                    state: event.state.assign(&lookup),
                }),
            }
        }
        events.reverse();
        events
    }
}
