//! Documentation of a prologue, gathered from its definitions for help, the manual and the tests.

use cellisp_core::eval::Native;

pub struct Topic {
    pub title: String,
    pub entries: Vec<Help>,
}

pub struct Help {
    pub name: String,
    pub signature: String,
    pub about: String,
    /// Code, and its value as the prompt echoes it.
    pub examples: Vec<(String, String)>,
}

impl Help {
    pub fn example(text: &str) -> Option<(String, String)> {
        text.rsplit_once(" -> ").map(|(code, value)| (code.trim().into(), value.trim().into()))
    }

    pub fn of_native(native: &Native) -> Help {
        let examples = native.examples.iter().copied().filter_map(Help::example).collect();
        Help {
            name: native.name().into(),
            signature: native.signature.into(),
            about: native.about.into(),
            examples,
        }
    }

    /// For the prompt.
    pub fn text(&self) -> String {
        let examples = self.examples.iter().map(|(code, value)| format!("    {code}  ⇒  {value}\n"));
        format!("{}\n  {}\n{}", self.signature, self.about, examples.collect::<String>())
    }
}

impl Topic {
    pub fn of_natives(title: &str, natives: &[&Native]) -> Topic {
        Topic { title: title.into(), entries: natives.iter().copied().map(Help::of_native).collect() }
    }

    /// For the manual.
    pub fn markdown(&self) -> String {
        let mut text = format!("## {}\n", self.title);
        for Help { signature, about, examples, .. } in &self.entries {
            text += &format!("\n### `{signature}`\n\n{about}\n");
            text += if examples.is_empty() { "" } else { "\n" };
            text.extend(examples.iter().map(|(code, value)| format!("    {code}  ⇒  {value}\n")));
        }
        text
    }
}
