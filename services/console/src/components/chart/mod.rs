//! The two drawings, as SVG: the backlog over time, and the calendar of bookings.

mod backlog;
mod calendar;

use askama::Template;

pub use self::backlog::backlog;
pub use self::calendar::{Bar, Months, calendar};
use crate::address::Address;

// All lengths are in the units of the SVG's `viewBox`, whose y runs downwards.
const WIDTH: i64 = 960;
const MARGIN: i64 = 24;
const LEGEND_LEFT: i64 = 2 * MARGIN;
const LEGEND_ENTRY_WIDTH: i64 = 190;
const SWATCH_SIDE: i64 = 12;
const SWATCH_GAP: i64 = 6;
/// From the bottom of the drawing up to the top of a swatch.
const SWATCH_RISE: i64 = 27;
/// From the bottom of the drawing up to the baseline of the legend's words.
const LEGEND_RISE: i64 = 16;

/// A drawing that scales with its page.
#[derive(Template)]
#[template(path = "components/chart.html")]
pub struct Chart {
    class: &'static str,
    /// What a screen reader says in its place.
    description: &'static str,
    height: i64,
    figures: Vec<Figure>,
    captions: Vec<Caption>,
}

struct Figure {
    /// The stylesheet has the colour of each.
    class: &'static str,
    /// SVG path data.
    outline: String,
}

struct Caption {
    x: i64,
    y: i64,
    anchor: Anchor,
    text: String,
    address: Option<Address>,
}

/// The part of a caption that stands at its x.
#[derive(Clone, Copy)]
enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    fn keyword(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Middle => "middle",
            Self::End => "end",
        }
    }
}

impl Chart {
    fn new(class: &'static str, description: &'static str, height: i64) -> Self {
        Self {
            class,
            description,
            height,
            figures: Vec::new(),
            captions: Vec::new(),
        }
    }

    fn draw(&mut self, class: &'static str, outline: String) {
        self.figures.push(Figure { class, outline });
    }

    fn write(&mut self, x: i64, y: i64, anchor: Anchor, text: impl ToString) {
        self.captions.push(Caption {
            x,
            y,
            anchor,
            text: text.to_string(),
            address: None,
        });
    }

    /// Along the bottom, a swatch of each class with what it means.
    fn add_legend(&mut self, meanings: &[(&'static str, &str)]) {
        let top = self.height - SWATCH_RISE;
        let baseline = self.height - LEGEND_RISE;
        let mut left = LEGEND_LEFT;
        for (class, meaning) in meanings {
            let square = format!("M{left} {top} h{SWATCH_SIDE} v{SWATCH_SIDE} h-{SWATCH_SIDE}z");
            self.draw(class, square);
            let words_left = left + SWATCH_SIDE + SWATCH_GAP;
            self.write(words_left, baseline, Anchor::Start, meaning);
            left += LEGEND_ENTRY_WIDTH;
        }
    }
}
