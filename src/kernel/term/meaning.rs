//! What symbols stand for, and where variables come from.

use super::{Term, Variable};
use crate::logic::{Hyper, Name, Var};

/// What a symbol stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// A part of the claim. Only the obligation's premises constrain it.
    Given(Given),
    /// Anything of its sort.
    Arbitrary,
    /// Applied to the parameters, it equals the body, which is a number or a Boolean.
    Defined {
        parameters: Vec<Variable>,
        body: Term,
    },
    /// Applied to the parameters, it is a witness of the quantified formula if that is a true
    /// `exists`, and a counterexample if that is a false `forall`.
    Witness {
        parameters: Vec<Variable>,
        formula: Term,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Given {
    /// Whether a state is in the set.
    Member,
    /// Whether a state's label is `ok`.
    Ok,
    /// Whether a state's label is `uk`.
    Unknown,
    /// A variable's value in a state; a [`Var::Bound`] is the same in all and takes no argument.
    Variable(Var),
    /// The addresses in a state's heap. In a lemma these three take no state.
    Domain,
    /// Which of them are freed.
    Freed,
    /// What the others hold.
    Content,
    /// A predicate, of its arguments and of the domain, freed cells and content of a heap.
    Predicate(Name),
    /// A `fun`, of its arguments.
    Function(Name),
    /// The part of a predicate for which the induction hypothesis holds.
    Smaller(Name),
    /// The address that the allocation at this choice number returns, of a state and its choices.
    Allocated(usize),
    /// How many cells the `free` of a block at this choice number frees, of a state and its choices.
    Released(usize),
    /// A sequence cut, or padded with 0, to a length: the contents of a new block.
    Resized,
    /// The sequence that a map has from an address on, of the map, the address and a length.
    Contents,
}

/// The two operands of a `**`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

/// Where a variable comes from. This guides the search and has no logical meaning.
#[derive(Clone, Debug)]
pub enum Role {
    Plain,
    /// The address that `emp` says is not in the heap.
    Absent,
    /// A member of the set, or its choices, in the side condition of a tag: that its labels
    /// combine, or that it is in some part of a join.
    Member,
    /// A quantified value or a parameter, as the user named it.
    Value(Name),
    /// A quantified state, as the user named it.
    State(Name),
    /// The new value of a scaffold, in each run.
    Scaffold(Name),
    /// The addresses that go to the left of this `**`, in each run. The four variables bound
    /// next say whether the left part is `ok` and `uk`, and the same for the right.
    Split(Hyper),
    /// Whether a run is on a side of this `join`: first the left, then the right.
    Joined(Hyper),
    /// Whether a run is in the part of a `join n.` with a given index.
    Indexed,
    /// Whether ConsPlus turns a run's label to `uk`.
    Lost,
    /// The value that ConsPlus gives to a modified variable in a `uk` run.
    Replaced(Name),
}
