//! Sorted sets of variables, all in one vector, so that a term's set costs no allocation.

use super::Variable;

/// Where a set stands in its [`Sets`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Set {
    start: usize,
    len: usize,
}

#[derive(Debug, Default)]
pub(super) struct Sets(Vec<Variable>);

impl Sets {
    pub fn get(&self, set: Set) -> &[Variable] {
        &self.0[set.start..set.start + set.len]
    }

    fn since(&self, start: usize) -> Set {
        let len = self.0.len() - start;
        Set { start, len }
    }

    pub fn single(&mut self, variable: Variable) -> Set {
        self.0.push(variable);
        self.since(self.0.len() - 1)
    }

    pub fn without(&mut self, set: Set, variable: Variable) -> Set {
        let Ok(position) = self.get(set).binary_search(&variable) else {
            return set;
        };
        let start = self.0.len();
        self.0.extend_from_within(set.start..set.start + set.len);
        self.0.remove(start + position);
        self.since(start)
    }

    pub fn union(&mut self, first: Set, second: Set) -> Set {
        let [small, large] = if first.len < second.len {
            [first, second]
        } else {
            [second, first]
        };
        let is_new = |this: &Self, it: &Variable| this.get(large).binary_search(it).is_err();
        if small == large || !self.get(small).iter().any(|it| is_new(self, it)) {
            return large;
        }
        let start = self.0.len();
        self.0
            .extend_from_within(large.start..large.start + large.len);
        for position in small.start..small.start + small.len {
            let variable = self.0[position];
            if let Err(place) = self.0[start..].binary_search(&variable) {
                self.0.insert(start + place, variable);
            }
        }
        self.since(start)
    }
}
