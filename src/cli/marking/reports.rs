//! The results as files for other programs: JUnit XML and CSV.

use super::verdict::{Fault, harmless};
use std::time::Duration;

pub struct Mark {
    pub fault: Option<Fault>,
    pub time: Duration,
}

/// A row for each submission, with a mark for each case.
pub struct Results {
    pub submissions: Vec<String>,
    pub cases: Vec<String>,
    pub marks: Vec<Mark>,
}

pub fn failures(marks: &[Mark]) -> usize {
    marks.iter().filter(|mark| mark.fault.is_some()).count()
}

fn xml(text: &str) -> String {
    harmless(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A spreadsheet would take many names for a formula, a number, a date or a truth value.
fn csv_text(name: &str) -> String {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    let (name, lower) = (harmless(name), name.to_lowercase());
    let letters = lower.trim_end_matches(|c: char| !c.is_alphabetic());
    let is_date =
        letters.len() >= 3 && letters != lower && MONTHS.split(' ').any(|month| month.starts_with(letters));
    let is_text = name.starts_with(char::is_alphabetic) && !is_date && lower != "true" && lower != "false";
    let marked = if is_text { name } else { format!("'{name}") };
    if marked.contains([',', ';', '"']) { format!("\"{}\"", marked.replace('"', "\"\"")) } else { marked }
}

impl Results {
    pub fn rows(&self) -> impl Iterator<Item = (&String, &[Mark])> {
        self.submissions.iter().zip(self.marks.chunks(self.cases.len()))
    }

    pub fn junit(&self) -> String {
        let counts = |marks: &[Mark]| format!(r#"tests="{}" failures="{}""#, marks.len(), failures(marks));
        let mut text =
            format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n", counts(&self.marks));
        for (submission, marks) in self.rows() {
            let suite = xml(submission);
            text += &format!("  <testsuite name=\"{suite}\" {}>\n", counts(marks));
            for (case, Mark { fault, time }) in self.cases.iter().zip(marks) {
                text += &format!(
                    r#"    <testcase classname="{suite}" name="{}" time="{:.3}""#,
                    xml(case),
                    time.as_secs_f64()
                );
                text += &fault.as_ref().map_or("/>\n".into(), |Fault { summary, details }| {
                    let details: Vec<String> = details.iter().map(|line| xml(line)).collect();
                    format!(
                        "><failure message=\"{}\">{}</failure></testcase>\n",
                        xml(summary),
                        details.join("\n")
                    )
                });
            }
            text += "  </testsuite>\n";
        }
        text + "</testsuites>\n"
    }

    pub fn csv(&self) -> String {
        let cases: String = self.cases.iter().map(|case| format!(",{}", csv_text(case))).collect();
        let mut text = format!("submission,passed,failed{cases}\r\n");
        for (submission, marks) in self.rows() {
            let scores: String =
                marks.iter().map(|mark| if mark.fault.is_none() { ",1" } else { ",0" }).collect();
            text += &format!(
                "{},{},{}{scores}\r\n",
                csv_text(submission),
                marks.len() - failures(marks),
                failures(marks)
            );
        }
        // Without a byte-order mark, Excel reads other characters in the system's old encoding.
        if text.is_ascii() { text } else { format!("\u{feff}{text}") }
    }
}
