//! Bounds on input, far above real use. Past one, the input is refused with a message that names it.

use std::fmt;

use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The most of something that an input may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub name: &'static str,
    pub most: usize,
    pub unit: &'static str,
    pub advice: &'static str,
}

pub const FILE_SIZE: Limit = Limit {
    name: "file size",
    most: 16 << 20,
    unit: "bytes",
    advice: "split the file, and `import` what the parts share",
};

pub const NESTING: Limit = Limit {
    name: "nesting",
    most: 200,
    unit: "levels of brackets and blocks",
    advice: "remove needless brackets, or move inner blocks into procedures",
};

pub const CHAIN: Limit = Limit {
    name: "operator chains",
    most: 4_000,
    unit: "operators, binders and elements in a row",
    advice: "split it up, or group its parts with brackets",
};

pub const LITERAL_SIZE: Limit = Limit {
    name: "literal size",
    most: 2_000,
    unit: "digits",
    advice: "use a variable, and state what matters about its value",
};

pub const NAME_LENGTH: Limit = Limit {
    name: "name length",
    most: 1_000,
    unit: "characters",
    advice: "choose a shorter name",
};

pub const COMMANDS: Limit = Limit {
    name: "program length",
    most: 50_000,
    unit: "steps in one proof or procedure, with calls expanded",
    advice: "split the proof",
};

pub const ABBREVIATION_DEPTH: Limit = Limit {
    name: "abbreviation depth",
    most: 200,
    unit: "abbreviations inside one another",
    advice: "write some of them out",
};

pub const ASSERTION_DEPTH: Limit = Limit {
    name: "expanded depth",
    most: 5_000,
    unit: "operators inside one another once abbreviations are expanded",
    advice: "split it up, or group its parts with brackets",
};

pub const ASSERTION_SIZE: Limit = Limit {
    name: "expansion",
    most: 200_000,
    unit: "symbols in one assertion or command",
    advice: "look for an abbreviation that repeats its argument or another abbreviation",
};

pub const MODULE_SIZE: Limit = Limit {
    name: "total expansion",
    most: 20_000_000,
    unit: "symbols in a file and its imports",
    advice: "split the file",
};

pub const IMPORTS: Limit = Limit {
    name: "imports",
    most: 500,
    unit: "files imported by one file, directly or not",
    advice: "merge some of the files",
};

pub const ERRORS: Limit = Limit {
    name: "syntax errors",
    most: 100,
    unit: "in one file; the rest of it is not read",
    advice: "check that this is an outline, and mend the errors above",
};

pub const SHIFT: Limit = Limit {
    name: "shift width",
    most: 16_384,
    unit: "bits",
    advice: "use a variable, and state what matters about its value",
};

pub const EVALUATION: Limit = Limit {
    name: "evaluation",
    most: 100_000,
    unit: "calls of functions for one value",
    advice: "use smaller arguments",
};

/// The stack, in bytes, on which any input within the limits can be checked.
pub const STACK_SIZE: usize = 256 << 20;

/// The place at which an input passes a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exceeded {
    pub limit: Limit,
    pub span: Span,
}

impl Limit {
    pub fn check(&self, amount: usize, span: Span) -> Result<(), Exceeded> {
        if amount <= self.most {
            Ok(())
        } else {
            Err(self.exceeded(span))
        }
    }

    pub fn exceeded(&self, span: Span) -> Exceeded {
        Exceeded { limit: *self, span }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            name, most, unit, ..
        } = self;
        write!(out, "over the limit on {name}: at most {most} {unit}")
    }
}

impl From<Exceeded> for Diagnostic {
    fn from(Exceeded { limit, span }: Exceeded) -> Self {
        Self::error(span, limit.to_string()).with_help(limit.advice)
    }
}
