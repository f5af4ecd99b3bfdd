//! A symbolic run as a `script` of `Scripts.thy`: its program with the kernel's columns written in.

use super::symbol_of;
use crate::export::syntax::{self, Place};
use crate::export::{names, term::Printer};
use crate::kernel::{Column, Machine, Mode, Trace};
use crate::logic::{Block, Command, Name};

/// The name of what the allocation at this choice number returns.
pub(super) fn address(choice: usize) -> String {
    format!("address{choice}")
}

/// The name of how many cells the `free` at this choice number frees.
pub(super) fn released(choice: usize) -> String {
    format!("released{choice}")
}

/// A list of more steps than this is written as two halves.
const LONGEST_LIST: usize = 8;

fn balanced(steps: &[String]) -> String {
    if steps.len() <= LONGEST_LIST {
        return syntax::list(steps.iter().cloned());
    }
    let (first, second) = steps.split_at(steps.len() / 2);
    syntax::apply("halves", &[&balanced(first), &balanced(second)])
}

/// What the rule for an execution needs.
pub(super) struct Script {
    pub rule: &'static str,
    /// The rule's variables, for its `where`.
    pub instances: String,
    /// The commands that define the columns and the addresses.
    pub definitions: Vec<String>,
    /// The equations that replace a computed value by its column.
    pub equations: Vec<String>,
    /// Those that say that the variables of each block are distinct, each with a space before it.
    pub distinct: String,
}

impl Script {
    /// The script of `program`, whose columns it declares to `printer`.
    pub fn new(printer: &mut Printer<'_>, mode: Mode, program: &[Command], trace: &Trace) -> Self {
        let mut writer = Writer {
            printer,
            mode,
            definitions: Vec::new(),
            equations: Vec::new(),
            distinct: String::new(),
        };
        let live = writer.define(trace.before.live);
        let script = writer.block(program, trace);
        let lost = match mode {
            Mode::Exact => "undefined".into(),
            Mode::Relaxed => writer.define(trace.after.unknown),
        };
        let mut instances = format!("live = {live} and lost = {lost} and script = \"{script}\"");
        let rule = match (mode, program) {
            (Mode::Exact, [Command::Assign(..)]) => "rule_assign",
            (Mode::Exact, [Command::Havoc(_)]) => "rule_havoc",
            (Mode::Exact, [Command::Assume(_)]) => "rule_assume",
            (Mode::Exact, [Command::Assert(_)]) => "rule_assert",
            _ => {
                instances += &format!(" and mode = {mode:?}");
                "rule_exec"
            }
        };
        Self {
            rule,
            instances,
            definitions: writer.definitions,
            equations: writer.equations,
            distinct: writer.distinct,
        }
    }
}

/// Walks a trace in the order in which the kernel made its columns.
struct Writer<'p, 'a> {
    printer: &'p mut Printer<'a>,
    mode: Mode,
    definitions: Vec<String>,
    equations: Vec<String>,
    distinct: String,
}

impl Writer<'_, '_> {
    fn define(&mut self, column: Column) -> String {
        let symbol = symbol_of(self.printer.terms(), column.function);
        let name = format!("col{}", symbol.index());
        self.printer.declare(symbol, &name);
        self.definitions.push(self.printer.introduction(symbol));
        self.equations.push(format!("{name}_def[THEN use_name]"));
        name
    }

    /// `column` applied to the run `t` and `c`.
    fn at_run(&self, column: Column) -> String {
        let name = self.printer.term(column.function);
        format!("({name} {})", ["t", "c"][..column.arity].join(" "))
    }

    /// The fact that the heap of each run is finite.
    fn finite(&self, machine: Machine) -> String {
        format!("finite_{}", self.printer.term(machine.domain.function))
    }

    /// Proves that the heaps after a command are finite, by `rule` from those at `sources`.
    fn prove_finite(&mut self, after: Machine, rule: &str, sources: &[Machine]) {
        let (name, domain) = (self.finite(after), self.at_run(after.domain));
        let column = self.printer.term(after.domain.function);
        let sources: String = sources
            .iter()
            .map(|&it| format!(", rule {}", self.finite(it)))
            .collect();
        self.definitions.push(format!(
            "have {name}: \"finite (Collect {domain})\" for t c by (rule {rule}, rule {column}_def{sources})"
        ));
    }

    fn block(&mut self, program: &[Command], trace: &Trace) -> String {
        let steps = program
            .iter()
            .zip(&trace.inner)
            .map(|(command, trace)| self.command(command, trace));
        syntax::apply("Steps", &[&balanced(&steps.collect::<Vec<_>>())])
    }

    /// The labels after an access to a cell. The relaxed mode keeps no column for `uk`.
    fn access(&mut self, after: Machine) -> String {
        let unknown = match self.mode {
            Mode::Exact => self.define(after.unknown),
            Mode::Relaxed => "undefined".into(),
        };
        format!("{unknown} {}", self.define(after.ok))
    }

    /// Defines the symbol `name` of a run by the library's `function`, of which `lemma` gives
    /// the kernel's premise if its other `facts` are supplied.
    fn define_given(&mut self, name: &str, function: &str, lemma: &str, facts: &str) {
        self.definitions.extend([
            format!("define {name} :: \"nat column\" where \"{name} t c = {function}\" for t c"),
            format!("note {name}_facts = {lemma}[OF {name}_def{facts}]"),
        ]);
        self.equations.push(format!("{name}_def[THEN use_name]"));
    }

    /// The address of an allocation, of a cell or of a block, and the heap after it.
    fn allocation(&mut self, trace: &Trace) -> String {
        let (name, domain) = (address(trace.choice), self.at_run(trace.before.domain));
        let (function, size, finite) = match trace.operands.first() {
            Some(&size) => ("block_allocation", self.at_run(size) + " ", "finite_block"),
            None => ("allocation", String::new(), "finite_updated"),
        };
        self.define_given(
            &name,
            &format!(
                "{function} t {domain} {size}(c {}) {}",
                trace.choice + 1,
                trace.choice
            ),
            &format!("{function}_facts"),
            &format!(" {}", self.finite(trace.before)),
        );
        let after = trace.after;
        let heap = [after.domain, after.freed, after.content].map(|it| self.define(it));
        self.prove_finite(after, finite, &[trace.before]);
        format!("{name} {}", heap.join(" "))
    }

    /// How many cells the `free` of a block frees, and the freed cells after it.
    fn release(&mut self, trace: &Trace) -> String {
        let (name, before) = (released(trace.choice), trace.before);
        let columns = [&[before.domain, before.freed], trace.operands.as_slice()].concat();
        let arguments: Vec<String> = columns.into_iter().map(|it| self.at_run(it)).collect();
        let function = format!("released {}", arguments.join(" "));
        self.define_given(&name, &function, "released_first", "");
        format!("{name} {}", self.define(trace.after.freed))
    }

    /// The variables of a command on a block, which are shown to be distinct.
    fn block_variables(&mut self, block: &Block, trace: &Trace) -> String {
        let (name, variables) = (
            format!("distinct{}", trace.choice),
            syntax::block_variables(block),
        );
        self.definitions.push(format!(
            "have {name} [THEN use_distinct]: \"distinct {}\" by side_condition",
            syntax::list(variables.clone())
        ));
        self.distinct += &format!(" {name}");
        self.equations.push(name);
        variables.join(" ")
    }

    /// The new columns of `targets`.
    fn assigned(&mut self, targets: &[&Name], trace: &Trace) -> String {
        let column = |target: &&Name| trace.assigned.iter().find(|(it, _)| it == *target);
        let defined = targets
            .iter()
            .filter_map(column)
            .map(|it| self.define(it.1));
        defined.collect::<Vec<_>>().join(" ")
    }

    /// Both branches, and the columns for what they leave different.
    fn branches(&mut self, programs: [&[Command]; 2], trace: &Trace) -> String {
        let [first, second] = [0, 1].map(|side| self.block(programs[side], &trace.inner[side]));
        let variables = trace.assigned.iter().map(|(name, column)| {
            format!(
                "({}, {})",
                names::program_variable(name),
                self.define(*column)
            )
        });
        let variables = syntax::list(variables);
        let ends = [0, 1].map(|side| trace.inner[side].after);
        let columns = |it: Machine| [it.live, it.ok, it.unknown, it.domain, it.freed, it.content];
        let merged = columns(trace.after)
            .into_iter()
            .zip(columns(ends[0]))
            .map(|(after, then)| {
                if after == then {
                    "None".into()
                } else {
                    syntax::apply("Some", &[&self.define(after)])
                }
            });
        let merged = merged.collect::<Vec<String>>().join(" ");
        if trace.after.domain != ends[0].domain {
            self.prove_finite(trace.after, "finite_merged", &ends);
        }
        format!("{first} {second} (Merges {variables} {merged})")
    }

    fn command(&mut self, command: &Command, trace: &Trace) -> String {
        let (name, after) = (names::program_variable, trace.after);
        let expr = |it| syntax::expr(Place::Command, it);
        let cond = |it| syntax::cond(Place::Command, it);
        let target = |this: &mut Self| this.define(trace.assigned[0].1);
        let (head, parts) = match command {
            Command::Skip => return "Skips".into(),
            Command::Assign(x, value) => ("Assigns", vec![name(x), expr(value), target(self)]),
            Command::Havoc(x) => ("Havocs", vec![name(x), target(self)]),
            Command::Assume(test) => ("Assumes", vec![cond(test), self.define(after.live)]),
            Command::Assert(test) => ("Asserts", vec![cond(test), self.define(after.ok)]),
            Command::Alloc(x) => (
                "Allocates",
                vec![name(x), self.allocation(trace), target(self)],
            ),
            Command::Read { target: y, address } => (
                "Reads",
                vec![name(y), name(address), self.access(after), target(self)],
            ),
            Command::Write { address, value } => (
                "Writes",
                vec![
                    name(address),
                    expr(value),
                    self.access(after),
                    self.define(after.content),
                ],
            ),
            Command::Free(address) => (
                "Frees",
                vec![name(address), self.access(after), self.define(after.freed)],
            ),
            Command::AllocBlock(it) => (
                "AllocatesBlock",
                vec![
                    self.block_variables(it, trace),
                    self.allocation(trace),
                    self.assigned(&[&it.address, &it.counter, &it.cell], trace),
                ],
            ),
            Command::FreeBlock(it) => (
                "FreesBlock",
                vec![
                    self.block_variables(it, trace),
                    self.release(trace),
                    self.assigned(&[&it.counter, &it.cell], trace),
                    self.access(after),
                ],
            ),
            Command::If(test, first, second) => (
                "Tests",
                vec![cond(test), self.branches([first, second], trace)],
            ),
            Command::Choice(first, second) => {
                ("Chooses", vec![self.branches([first, second], trace)])
            }
            Command::Repeat(_) | Command::While(..) | Command::Call(_) => {
                unreachable!("the kernel executes no loop and no call")
            }
        };
        let step = format!("{head} {}", parts.join(" "));
        if trace.operands.is_empty() {
            return step;
        }
        format!("OnBlock ({step})")
    }
}
