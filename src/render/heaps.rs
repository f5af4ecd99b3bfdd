//! The geometry of a state's picture: variables on the left, cells on the right, and arrows.

use serde::Serialize;

use crate::refute::{Entry, Picture};

/// The width of a character, the height of a box and the space between two, in pixels.
const CHARACTER: usize = 8;
const HEIGHT: usize = 22;
const SPACE: usize = 8;
/// The room for the arrows from the variables to the cells.
const CHANNEL: usize = 44;
/// How far an arrow from a cell to a cell swings out, at most.
const SWING: usize = 52;
/// Longer contents are cut short, and a larger heap is left to the table.
const MAX_CHARACTERS: usize = 32;
const MAX_CELLS: usize = 80;

/// The states of the executions at one time, side by side.
#[derive(Serialize)]
pub(super) struct Gallery {
    is_final: bool,
    drawings: Vec<Drawing>,
}

#[derive(Serialize)]
struct Drawing {
    execution: usize,
    label: String,
    width: usize,
    height: usize,
    boxes: Vec<Frame>,
    /// SVG paths, each with its head.
    arrows: Vec<Arrow>,
}

/// A box, with its name to the left of it.
#[derive(Serialize)]
struct Frame {
    x: usize,
    y: usize,
    width: usize,
    height: usize,
    name: String,
    content: String,
    is_absent: bool,
    differs: bool,
}

#[derive(Serialize)]
struct Arrow {
    line: String,
    head: String,
}

/// The widths of the names and of the boxes of one column.
#[derive(Clone, Copy)]
struct Column {
    names: usize,
    boxes: usize,
}

impl Gallery {
    pub fn new(pictures: &[Picture], is_final: bool) -> Option<Self> {
        pictures.first().filter(|it| it.cells.len() <= MAX_CELLS)?;
        let variables = Column::new(pictures.iter().flat_map(|it| &it.variables));
        let cells = Column::new(pictures.iter().flat_map(|it| &it.cells));
        let drawings = pictures.iter().map(|it| Drawing::new(it, variables, cells));
        Some(Self {
            is_final,
            drawings: drawings.collect(),
        })
    }
}

impl Column {
    fn new<'a>(entries: impl Iterator<Item = &'a Entry> + Clone) -> Self {
        let widest = |text: fn(&Entry) -> String| {
            let lengths = entries.clone().map(|it| text(it).chars().count());
            lengths.max().map_or(0, |it| it * CHARACTER + SPACE)
        };
        Self {
            names: widest(|it| it.name.clone()),
            boxes: widest(content) + SPACE,
        }
    }

    fn frames(self, entries: &[Entry], left: usize) -> Vec<Frame> {
        let mut bottom = 0;
        let frame = |entry: &Entry| {
            let y = bottom + if entry.is_adjacent { 0 } else { SPACE };
            bottom = y + HEIGHT;
            Frame {
                x: left + self.names,
                y,
                width: self.boxes,
                height: HEIGHT,
                name: entry.name.clone(),
                content: content(entry),
                is_absent: entry.content.is_none(),
                differs: entry.differs,
            }
        };
        entries.iter().map(frame).collect()
    }
}

fn content(entry: &Entry) -> String {
    let mut text = entry.content.clone().unwrap_or_default();
    if text.chars().count() > MAX_CHARACTERS {
        text = text.chars().take(MAX_CHARACTERS - 1).chain(['…']).collect();
    }
    text
}

impl Drawing {
    fn new(picture: &Picture, left: Column, right: Column) -> Self {
        let channel_end = left.names + left.boxes + CHANNEL;
        let variables = left.frames(&picture.variables, 0);
        let cells = right.frames(&picture.cells, channel_end);
        let links = |entries: &[Entry],
                     frames: &[Frame],
                     arrow: &dyn Fn(&Frame, &Frame) -> Arrow|
         -> Vec<Arrow> {
            let sources = entries.iter().zip(frames);
            let pairs =
                sources.flat_map(|(entry, from)| entry.targets.iter().map(move |it| (from, *it)));
            pairs
                .map(|(from, target)| arrow(from, &cells[target]))
                .collect()
        };
        let mut arrows = links(&picture.variables, &variables, &|from, to| {
            Arrow::across(from, to, channel_end)
        });
        let between_cells = links(&picture.cells, &cells, &Arrow::around);
        let margin = if between_cells.is_empty() {
            SPACE
        } else {
            SWING
        };
        arrows.extend(between_cells);
        let boxes: Vec<Frame> = variables.into_iter().chain(cells).collect();
        Self {
            execution: picture.execution,
            label: picture.label.clone(),
            width: channel_end + right.names + right.boxes + margin,
            height: boxes
                .iter()
                .map(|it| it.y + HEIGHT + SPACE)
                .max()
                .unwrap_or(0),
            boxes,
            arrows,
        }
    }
}

impl Arrow {
    /// From a variable to the address of a cell, which starts at `end`.
    fn across(from: &Frame, to: &Frame, end: usize) -> Self {
        let (start, [y1, y2]) = (from.x + from.width, [from, to].map(|it| it.y + HEIGHT / 2));
        let middle = (start + end) / 2;
        Self {
            line: format!("M{start} {y1}C{middle} {y1} {middle} {y2} {} {y2}", end - 6),
            head: format!("M{end} {y2}l-7 -4v8z"),
        }
    }

    /// From the right side of a cell to that of another, or to its own.
    fn around(from: &Frame, to: &Frame) -> Self {
        let (x, y1, y2) = (
            from.x + from.width,
            from.y + 3 * HEIGHT / 4,
            to.y + HEIGHT / 4,
        );
        let outer = x + (24 + y1.abs_diff(y2) / 4).min(SWING);
        Self {
            line: format!("M{x} {y1}C{outer} {y1} {outer} {y2} {} {y2}", x + 6),
            head: format!("M{x} {y2}l7 -4v8z"),
        }
    }
}
