//! Prints for people or for scripts. Text from packages and servers never steers the terminal.

use std::{
    fmt::Display,
    io::{self, Write},
};

use console::{Alignment, Term, measure_text_width, pad_str, style, truncate_str};
use ic_protocol::text;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::Value;

pub(crate) struct Output {
    pub(crate) json: bool,
}

/// Writes a warning or an error to standard error.
pub(crate) fn report(level: &str, message: impl Display) {
    let level = style(level).for_stderr().bold();
    let _ = writeln!(io::stderr(), "{level}: {}", text::printable(&message.to_string()));
}

/// `1 package`, `2 packages`.
pub(crate) fn counted(count: impl Into<u64>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

impl Output {
    pub(crate) fn new(json: bool) -> Self {
        Self { json }
    }

    /// One fact, as `object` or as `sentence`.
    pub(crate) fn event(&self, object: Value, sentence: impl Display) -> io::Result<()> {
        line(if self.json { object.to_string() } else { text::printable(&sentence.to_string()) })
    }

    /// A remark that scripts do not get.
    pub(crate) fn note(&self, sentence: impl Display) -> io::Result<()> {
        if self.json { Ok(()) } else { line(text::printable(&sentence.to_string())) }
    }

    /// Rows, each as an object or as cells under `headings`. The last column shrinks to fit.
    pub(crate) fn table<const N: usize>(
        &self,
        headings: [&str; N],
        rows: Vec<(Value, [String; N])>,
    ) -> io::Result<()> {
        self.rows(
            headings.map(str::to_owned).into(),
            rows.into_iter().map(|(object, cells)| (object, cells.into())).collect(),
        )
    }

    /// The same, where the columns are not known beforehand.
    pub(crate) fn rows(
        &self,
        headings: Vec<String>,
        rows: Vec<(Value, Vec<String>)>,
    ) -> io::Result<()> {
        if self.json || rows.is_empty() {
            return rows.iter().try_for_each(|(object, _)| line(object));
        }
        let mut cells = vec![headings];
        cells.extend(
            rows.into_iter()
                .map(|(_, cells)| cells.iter().map(|cell| text::one_line(cell)).collect()),
        );
        let widest = |column| {
            cells
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| measure_text_width(cell))
                .max()
        };
        let widths: Vec<_> = (0..cells[0].len()).map(widest).collect();
        let screen =
            Term::stdout().size_checked().map_or(usize::MAX, |(_, columns)| columns.into());
        for (index, row) in cells.iter().enumerate() {
            let padded = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| pad_str(cell, width.unwrap_or(0), Alignment::Left, None));
            let row = padded.collect::<Vec<_>>().join("  ");
            let row = truncate_str(row.trim_end(), screen.max(40), "…");
            if index == 0 { line(style(row).bold()) } else { line(row) }?;
        }
        Ok(())
    }

    /// A bar on standard error that clears itself. It is hidden without a terminal.
    pub(crate) fn progress_bar(&self, label: impl Display) -> ProgressBar {
        if self.json {
            return ProgressBar::hidden();
        }
        let template =
            "{prefix:.bold} {bar:24.cyan/blue} {decimal_bytes}/{decimal_total_bytes} {wide_msg}";
        let style = ProgressStyle::with_template(template)
            .expect("the template is valid")
            .progress_chars("━╸─");
        ProgressBar::new(0).with_style(style).with_prefix(text::one_line(&label.to_string()))
    }
}

fn line(text: impl Display) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    writeln!(stdout, "{text}").and_then(|()| stdout.flush())
}
