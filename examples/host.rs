//! A Rust program that marks homework written in three languages. Run it with `cargo run --example host`.

use cellisp::{Data, Engine, Error, Limits, Script};

/// The task is a function `hypotenuse`, which may use the host's `root`.
const SUBMISSIONS: [(&str, &str); 3] = [
    ("ada.cell", "hypotenuse = {:(a, b) aa = a * a; root(aa + b * b);};"),
    ("bo.sld", "(define hypotenuse (lambda (a b) (hypotenuse b a)))"),
    ("cy.lisp", "(func 'hypotenuse 'a 'b {(number (read (open \"answers.txt\")))})"),
];
const TRIANGLES: [[f64; 3]; 3] = [[3.0, 4.0, 5.0], [5.0, 12.0, 13.0], [8.0, 15.0, 17.0]];

fn right_answers(script: &Script) -> Result<usize, Error> {
    let mut engine = Engine::new(script.language());
    engine.set_limits(Limits { steps: Some(100_000), memory: 16 << 20, ..Limits::default() });
    engine.register("root", |arguments| match arguments {
        [Data::Float(number)] => Ok(number.sqrt().into()),
        _ => Err("`root` expects one number".into()),
    })?;
    engine.run(script)?;
    let mut right = 0;
    for [a, b, c] in TRIANGLES {
        right += usize::from(engine.call("hypotenuse", &[a.into(), b.into()])? == Data::Float(c));
    }
    Ok(right)
}

pub fn grade() -> Vec<String> {
    let verdict = |(name, text)| match right_answers(&Script::new(name, text)) {
        Ok(right) => format!("{name}: {right} of {}", TRIANGLES.len()),
        Err(error) => format!("{name}: {}", error.message()),
    };
    SUBMISSIONS.map(verdict).into()
}

fn main() {
    grade().iter().for_each(|line| println!("{line}"));
}
