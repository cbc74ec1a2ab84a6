//! What a benchmark has measured, over its runs.

use std::{cell::RefCell, fmt, ops::Range};

pub(crate) struct Figures {
    runs: usize,
    rows: RefCell<Vec<Row>>,
}

struct Row {
    name: String,
    values: Vec<f64>,
    target: Option<Target>,
}

#[derive(Clone, Copy)]
pub(crate) enum Target {
    AtMost(f64),
    AtLeast(f64),
}

impl Figures {
    pub(crate) fn new(runs: usize) -> Self {
        Self { runs, rows: RefCell::default() }
    }

    pub(crate) fn runs(&self) -> Range<usize> {
        0..self.runs
    }

    pub(crate) fn note(&self, name: &str, value: f64) {
        self.add(name, value, None);
    }

    pub(crate) fn judge(&self, name: &str, value: f64, target: Target) {
        self.add(name, value, Some(target));
    }

    fn add(&self, name: &str, value: f64, target: Option<Target>) {
        let mut rows = self.rows.borrow_mut();
        match rows.iter_mut().find(|row| row.name == name) {
            Some(row) => row.values.push(value),
            None => rows.push(Row { name: name.to_owned(), values: vec![value], target }),
        }
    }
}

pub(crate) fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() * percent / 100).min(sorted.len() - 1)]
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Row { name, values, target } in self.rows.borrow().iter() {
            let [least, median, most] = [0, 50, 100].map(|percent| percentile(values, percent));
            write!(f, "  {name:<52}{median:>10.2}  ({least:.2} to {most:.2})")?;
            let verdict = |is_met| if is_met { "met" } else { "MISSED" };
            match *target {
                Some(Target::AtMost(bound)) => {
                    writeln!(f, "  at most {bound:.2}: {}", verdict(median <= bound))
                }
                Some(Target::AtLeast(bound)) => {
                    writeln!(f, "  at least {bound:.2}: {}", verdict(median >= bound))
                }
                None => writeln!(f),
            }?;
        }
        Ok(())
    }
}
