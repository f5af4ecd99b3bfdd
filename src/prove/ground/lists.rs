//! A list of terms for each term, all in two vectors, so that a copy of them is cheap.

use super::literal::Id;

/// The position of an entry, counted from 1; 0 for none.
type Link = u32;

#[derive(Clone, Debug, Default)]
pub struct Lists {
    /// The first and the last entry of each list.
    ends: Vec<[Link; 2]>,
    /// A member, and the entry after it.
    entries: Vec<(u32, Link)>,
}

/// A place in a list, which borrows nothing.
pub struct Cursor(Link);

impl Cursor {
    pub fn next(&mut self, lists: &Lists) -> Option<Id> {
        let (member, next) = *lists.entries.get((self.0 as usize).checked_sub(1)?)?;
        self.0 = next;
        Some(member as Id)
    }
}

impl Lists {
    /// Adds an empty list.
    pub fn grow(&mut self) {
        self.ends.push([0, 0]);
    }

    pub fn push(&mut self, list: Id, member: Id) {
        let narrow = |it: usize| u32::try_from(it).expect("the step budget keeps the lists short");
        self.entries.push((narrow(member), 0));
        let (entry, [first, last]) = (narrow(self.entries.len()), &mut self.ends[list]);
        match std::mem::replace(last, entry) {
            0 => *first = entry,
            before => self.entries[before as usize - 1].1 = entry,
        }
    }

    pub fn cursor(&self, list: Id) -> Cursor {
        Cursor(self.ends[list][0])
    }

    pub fn members(&self, list: Id) -> impl Iterator<Item = Id> {
        let mut cursor = self.cursor(list);
        std::iter::from_fn(move || cursor.next(self))
    }
}
